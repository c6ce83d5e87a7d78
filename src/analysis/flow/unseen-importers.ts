// Ways of loading a file that no import shows. What they may reach keeps its callbacks.
import { dirname, resolve } from "node:path";
import type { File } from "../../syntax/file.js";
import type { FileReader } from "../../model/engine-io.js";

export const FOLDER_LOADERS =
  /^(require-?(dir|all|directory|index|tree|glob)|consign|express-load|auto-?load(er)?|include-all|@fastify\/autoload)$/;

const REACHES_ANY_MODULE =
  /\b(module\.parent|require\.main|process\.mainModule)\.(exports|children)\b|\brequire\.cache\[[^\]]*\]\.exports/;
const UNREAD_EXTENSIONS = ["", ".js", ".cjs", ".mjs", ".es6", ".es", ".coffee", ".ls", ".vue", "/index.js"];

export function mayLoadAnyFile(files: readonly File[], dependencies: Iterable<string>): boolean {
  return (
    [...dependencies].some((name) => FOLDER_LOADERS.test(name)) ||
    files.some(({ text }) => REACHES_ANY_MODULE.test(text))
  );
}

/** The paths that an imported file, which discovery passed over, imports in its turn. */
export function importsOfUnread(path: string, reader: FileReader, visited: Set<string>): string[] {
  const found = /\.(json|node|css|html)$/.test(path)
    ? undefined
    : UNREAD_EXTENSIONS.map((extension) => path + extension).find((each) => reader.isFile(each));
  if (!found || visited.has(found)) return [];
  visited.add(found);
  const specifiers = reader.readText(found)?.matchAll(/\b(?:require|import|from)\s*\(?\s*["'](\.[^"'\n]*)["']/g) ?? [];
  return [...specifiers].map(([, specifier]) => resolve(dirname(found), specifier));
}
