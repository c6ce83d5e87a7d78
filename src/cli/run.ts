import { findConfig } from "../config/find.js";
import { migrateWith } from "../driver/migrate.js";
import type { MigrateOptions, MigrateResult, Progress, Proposal } from "../model/migrate-api.js";
import { renderDetails, renderDetections, renderNotes, renderSkippedFiles } from "../report/details.js";
import { printable } from "../report/printable.js";
import { renderSummary } from "../report/summary.js";
import { completeFlags, repeatCommand } from "./flags.js";
import { checkOutputFile, isDetectOnly, printOutput } from "./output.js";
import type { Flags } from "./program.js";
import { ProgressLine } from "./progress-line.js";
import { Prompt } from "./prompt.js";
import { colorsFor } from "./terminal.js";
import { tuneForSize } from "./tuning.js";

const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

async function migrateAtTerminal(paths: string[], flags: Flags): Promise<MigrateResult> {
  const progressLine = new ProgressLine();
  const prompt = new Prompt();
  const stop = new AbortController();
  const abort = (): void => stop.abort();

  const onProgress = ({ phase, message }: Progress): void => {
    // Until there is something to restore, a signal is left to end the process at once, even mid-analysis.
    if (phase === "write") for (const name of STOP_SIGNALS) process.on(name, abort);
    if (flags.verbose) process.stderr.write(`${printable(message)}\n`);
    else if (!flags.quiet) progressLine.show(message);
  };
  const review = (proposal: Proposal): ReturnType<Prompt["ask"]> => {
    progressLine.clear();
    return prompt.ask(proposal);
  };

  try {
    const options: MigrateOptions = {
      paths: paths.length > 0 ? paths : undefined,
      transforms: flags.transform,
      public: flags.public,
      strict: flags.strict,
      once: flags.once,
      many: flags.many,
      helper: flags.helper,
      repair: flags.repair,
      config: flags.config,
      reject: flags.reject,
      reviewed: flags.reviewed,
      ignore: flags.ignore,
      extensions: flags.extensions,
      write: flags.write,
      force: flags.force,
      verify: flags.verify,
      verifyTimeout: flags.verifyTimeout,
      review: flags.interactive ? review : undefined,
      onProgress,
      signal: stop.signal,
    };
    return await migrateWith(options, tuneForSize);
  } finally {
    for (const name of STOP_SIGNALS) process.off(name, abort);
    progressLine.clear();
    prompt.close();
  }
}

function renderMessages(result: MigrateResult, flags: Flags): string {
  const colors = colorsFor(process.stderr);
  const options = { detectOnly: isDetectOnly(flags), verbose: flags.verbose === true };
  if (flags.quiet) {
    // A leftover backup means that files on disk may be half migrated, which is too grave to keep quiet.
    const backups = result.notes.filter(({ code }) => code.includes("backup"));
    return renderSkippedFiles(failures(result), colors) + renderNotes(backups, colors);
  }
  const summary = renderSummary(result, colors, options);
  // The other formats hold the lists themselves.
  if (flags.format !== "diff" && !flags.verbose) {
    return renderSkippedFiles(failures(result), colors) + renderNotes(result.notes, colors) + summary;
  }
  const detections = options.detectOnly ? "" : renderDetections(result, colors);
  return (detections && `${detections}\n`) + renderDetails(result, colors, options) + summary;
}

function failures({ skippedFiles }: MigrateResult): MigrateResult["skippedFiles"] {
  return skippedFiles.filter(({ code }) => code === "unreadable" || code === "tool-fault");
}

export async function run(paths: string[], given: Flags): Promise<void> {
  const config = given.config ? findConfig(process.cwd(), paths.length > 0 ? paths : undefined) : undefined;
  const flags = completeFlags(given, config?.settings);
  if (flags.output !== undefined) checkOutputFile(flags.output);
  if (config && flags.verbose) process.stderr.write(`Configured by ${printable(config.source)}\n`);
  const result = await migrateAtTerminal(paths, flags);
  if (failures(result).length > 0) process.exitCode = 2;
  else if (flags.check && result.files.length > 0) process.exitCode = 1;

  await printOutput(result, flags, repeatCommand(paths, given));
  process.stderr.write(renderMessages(result, flags));
}
