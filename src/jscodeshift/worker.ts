// The engine's side of the jscodeshift bridge.
import { isUtf8 } from "node:buffer";
import { existsSync, readFileSync } from "node:fs";
import { parentPort, type MessagePort } from "node:worker_threads";
import { causeOf } from "../model/errors.js";
import type { TransformOptions } from "../model/migrate-api.js";
import { isDeclarationFile, isGenerated, isMinified } from "../project/file-kinds.js";
import { printable } from "../report/printable.js";
import { transformSource } from "../driver/transform-source.js";

export interface Job {
  path: string;
  source: string;
  options: TransformOptions;
}

/** No text means that the file is passed over. */
export type Answer = { text?: string; messages: string[] } | { error: string };

function answer({ path, source, options }: Job): Answer {
  if (isDeclarationFile(path) || isMinified(path, source) || isGenerated(source)) return { messages: [] };
  // jscodeshift decodes every file as UTF-8, and would write back the damage.
  if (source.includes("\uFFFD") && existsSync(path) && !isUtf8(readFileSync(path))) {
    return { error: "the file is not UTF-8; the uncallback command keeps its encoding, jscodeshift cannot" };
  }
  const result = transformSource(source, { ...options, filename: path });
  const { text, helperFile, detections, refusals, findings, changes } = result;
  if (helperFile) {
    return {
      error: `it needs helpers that ${options.helper} lacks, and jscodeshift writes no second file; use the uncallback command`,
    };
  }
  const messages = [
    ...detections.map((each) => `line ${each.location.line}: ${each.subject} ${each.name}: ${each.verdict}`),
    ...refusals.map((each) => `line ${each.location.line}: ${each.code}: ${each.cause} Next: ${each.nextStep}`),
    ...findings.map((each) => `line ${each.location.line}: bug, ${each.code}: ${each.message}`),
    ...changes.flatMap(({ location, assumptions, repairs, signature }) => [
      ...assumptions.map((each) => `line ${each.location.line}: assumed of ${each.callee}: ${each.name}`),
      ...repairs.map((each) => `line ${each.location.line}: repaired ${each.code}: ${each.message}`),
      ...(signature ? [`line ${location.line}: breaking: ${signature.before} is now ${signature.after}`] : []),
    ]),
  ];
  return { text, messages: messages.map(printable) };
}

parentPort?.on("message", ({ job, port }: { job: Job; port: MessagePort }) => {
  try {
    port.postMessage(answer(job));
  } catch (error) {
    port.postMessage({ error: printable(causeOf(error)) });
  }
});
