// Tells a helper file that this tool wrote from someone else's file of the same name.
import { basename, join } from "node:path";
import type { Program } from "../analysis/program/program.js";
import type { File } from "../syntax/file.js";
import { ts } from "../syntax/nodes.js";

export const HELPER_STEM = "async-bridge";

const CURRENT_NAME = /^(withCallback|fromCallback|besideError$)/;
/** The first release's helpers, whose names are common, each with a piece of its text. */
const EARLIER_HELPERS = new Map([
  ["asCallback", "several results"],
  ["promisifyResults", "resolve(results)"],
]);
const SAME_STEM = [".js", ".cjs", ".mjs", ".jsx", ".ts", ".cts", ".mts", ".tsx", ".json", "/index.js", "/index.ts"];

export function holdsOnlyHelpers(file: File): boolean {
  const isHelper = ({ name }: ts.FunctionDeclaration): boolean => {
    const mark = name && EARLIER_HELPERS.get(name.text);
    return mark ? file.text.includes(mark) : CURRENT_NAME.test(name?.text ?? "");
  };
  const functions = file.tree.statements.filter(ts.isFunctionDeclaration);
  return !file.problem && functions.length > 0 && functions.every(isHelper);
}

export function isHelperFile(file: File): boolean {
  return basename(file.path).replace(/\.[cm]?[jt]s$/, "") === HELPER_STEM && holdsOnlyHelpers(file);
}

/** The files in the folder that have the helper file's name, whatever their extension. */
export function namesakesIn({ workspace }: Program, folder: string): string[] {
  return SAME_STEM.map((ending) => join(folder, HELPER_STEM + ending)).filter((path) => workspace.reader.isFile(path));
}

/** Whether one import could mean either file, or one would be compiled over the other. */
export function clashes(first: string, second: string): boolean {
  const compiled = (path: string): string => path.replace(/\.([cm]?)[jt]sx?$/, ".$1js");
  return compiled(first) === compiled(second);
}
