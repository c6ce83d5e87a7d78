// Where a crash goes. An exception that becomes an unhandled rejection has to end up in the same place.
import { type File, fileOf } from "../../syntax/file.js";
import { importedBy } from "../../syntax/imports.js";
import { Memo } from "../../syntax/memo.js";
import {
  collect,
  isFunctionLiteral,
  isIdentifier,
  lastName,
  receiverOf,
  stringValue,
  type ts,
} from "../../syntax/nodes.js";
import { append } from "../../syntax/scopes.js";
import { functionsOf } from "../flow/query.js";
import { importedFiles } from "../packages/import-graph.js";
import { programOf } from "../program-of.js";
import type { Program } from "../program/program.js";

const listeners = new Memo<Program, ts.Node[]>();

/** The code, if any, that treats a rejection otherwise than an uncaught exception in this file's process. */
export function rejectionListenerFor(file: File): ts.Node | undefined {
  const program = programOf(file);
  const found = listeners.of(program, ({ files }) =>
    files.flatMap((each) => [...listenersIn(each), ...capturesIn(each)]),
  );
  return found.find((listener) => sharesProcess(fileOf(listener), file, program));
}

function listenersIn(file: File): ts.Node[] {
  // A domain needs no care: Node hands it the rejections of its own code.
  if (!/unhandledRejection|uncaughtException/.test(file.text)) return [];
  return file.scopes.calls.filter(({ expression, arguments: [event, listener] }) => {
    if (!listener || !/^(on|once|addListener|prependListener)$/.test(lastName(expression) ?? "")) return false;
    const name = stringValue(event);
    if (name === undefined)
      return lastName(receiverOf(expression) ?? expression) === "process" && file.text.includes("unhandledRejection");
    // Its second parameter says that the exception was a rejection.
    return name === "uncaughtException"
      ? functionsOf(listener).some(({ parameters }) => parameters.length > 1)
      : name === "unhandledRejection";
  });
}

/** An emitter with `captureRejections` takes an async listener's failure for its own error. */
function capturesIn({ text, tree }: File): ts.Node[] {
  const names = text.includes("captureRejections") ? collect(tree, isIdentifier, true) : [];
  return names.filter((name) => name.text === "captureRejections").map(({ parent }) => parent);
}

/** Node wraps a rejection that is no `Error` before it hands it to such a listener. */
export function hasExceptionListener(program: Program): boolean {
  return program.filesMatching(/uncaughtException/).length > 0;
}

/** Whether the file runs under a test runner, which tells an exception in a test from a stray rejection. */
export function isRunByTestRunner(file: File): boolean {
  return tests.of(file, declaresTests);
}

const tests = new Memo<File, boolean>();

function declaresTests({ scopes }: File): boolean {
  return scopes.calls.some(
    ({ expression, arguments: args }) =>
      /^(describe|it|test|suite)$/.test(lastName(expression) ?? "") &&
      (scopes.unbound.has(expression.getText()) ||
        (importedBy(expression) !== undefined && args.some(isFunctionLiteral))),
  );
}

const importers = new Memo<Program, Map<File, File[]>>();
const entries = new Memo<File, Set<File>>();

/** Whether some file loads both. A file that nothing is seen to load may be loaded by any. */
function sharesProcess(listening: File, file: File, program: Program): boolean {
  const loadersOf = (start: File): Set<File> =>
    entries.of(start, () => {
      const reached = new Set([start]);
      for (const each of reached)
        for (const importer of importers.of(program, findImporters).get(each) ?? []) reached.add(importer);
      return reached;
    });
  const [first, second] = [loadersOf(listening), loadersOf(file)];
  const isLoadedUnseen = second.size === 1 && /\bexports?\b/.test(file.text);
  return isLoadedUnseen || [...first].some((each) => second.has(each));
}

function findImporters(program: Program): Map<File, File[]> {
  const found = new Map<File, File[]>();
  for (const file of program.files) for (const target of importedFiles(program, file)) append(found, target, file);
  return found;
}
