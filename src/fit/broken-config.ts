// Notes on manifests and tsconfig files that cannot be used. The analysis goes on without them.
import { dirname, join } from "node:path";
import type { Note, Workspace } from "../model/engine-io.js";
import { causeOf } from "../model/errors.js";
import { relativePath } from "../project/paths.js";
import { ts } from "../syntax/nodes.js";
import { noteOn, rewrittenFolders } from "./project-files.js";

/** The compiler's codes for an `extends` that cannot be read, is not found, or is circular. */
const EXTENDS_ERRORS = new Set([5083, 6053, 18000]);
const LAST_SYNTAX_ERROR = 1999;

export function brokenConfigNotes(workspace: Workspace): Note[] {
  const notes = rewrittenFolders(workspace).flatMap((folder) => [
    ...checkManifest(workspace, join(folder, "package.json")),
    ...["tsconfig.json", "jsconfig.json"].flatMap((name) => checkCompilerConfig(workspace, join(folder, name))),
  ]);
  // Several files may extend the same broken one.
  return [...new Map(notes.map((note) => [JSON.stringify(note), note])).values()];
}

function checkManifest(workspace: Workspace, path: string): Note[] {
  const text = workspace.reader.readText(path);
  const broken = (cause: string): Note[] => [
    noteOn(
      workspace,
      path,
      "broken-config",
      `${cause}, so its module type is unknown and every export counts as public`,
    ),
  ];
  if (text === undefined) return workspace.reader.isFile(path) ? [unreadable(workspace, path)] : [];
  try {
    const manifest: unknown = JSON.parse(text);
    return typeof manifest === "object" && manifest && !Array.isArray(manifest)
      ? []
      : broken("it is not a JSON object");
  } catch (error) {
    return broken(`it is not valid JSON (${causeOf(error).replace(/\s+/g, " ")})`);
  }
}

function checkCompilerConfig(workspace: Workspace, path: string): Note[] {
  const { reader, cwd } = workspace;
  const text = reader.readText(path);
  if (text === undefined) return reader.isFile(path) ? [unreadable(workspace, path)] : [];
  const host: ts.ParseConfigHost = {
    useCaseSensitiveFileNames: true,
    readDirectory: () => [],
    fileExists: (each) => reader.isFile(each),
    readFile: (each) => reader.readText(each),
  };
  const { config, error } = ts.parseConfigFileTextToJson(path, text);
  const problem =
    error ??
    ts
      .parseJsonConfigFileContent(config, host, dirname(path), undefined, path)
      .errors.find(({ code }) => code <= LAST_SYNTAX_ERROR || EXTENDS_ERRORS.has(code));
  if (!problem) return [];
  const cause = ts
    .flattenDiagnosticMessageText(problem.messageText, " ")
    .replace(/'(\/[^']*)'/g, (_, absolute: string) => `'${relativePath(cwd, absolute)}'`)
    .replace(/\.$/, "");
  const fault = EXTENDS_ERRORS.has(problem.code) ? "its `extends` cannot be followed" : "it does not parse";
  const line = (problem.file?.getLineAndCharacterOfPosition(problem.start ?? 0).line ?? 0) + 1;
  const message = `${fault} (${cause}), so path aliases and compiler options may be missed`;
  return [noteOn(workspace, problem.file?.fileName ?? path, "broken-config", message, line)];
}

function unreadable(workspace: Workspace, path: string): Note {
  return noteOn(workspace, path, "broken-config", "it cannot be read, so what it sets is missed");
}
