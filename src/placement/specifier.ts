// How a file spells its import of the helper file.
import { dirname } from "node:path";
import { importsOf } from "../analysis/packages/import-graph.js";
import type { Program } from "../analysis/program/program.js";
import { relativePath } from "../project/paths.js";
import type { File } from "../syntax/file.js";
import { Memo } from "../syntax/memo.js";
import { type Home, homeOf } from "./home.js";
import { moduleSystemOf } from "./module-system.js";
import type { HelperPlace } from "./place-helpers.js";

/** Of an imported file: no extension, the one that it has when it runs, or TypeScript's own. */
type Ending = "none" | "js" | "ts";

const endings = new Memo<File, Ending>();
const usualEndings = new Memo<Home, Map<string, Ending | undefined>>();

export function specifierOf(program: Program, from: File, place: HelperPlace): string {
  const path = relativePath(dirname(from.path), place.path).replace(/^(?!\.\.\/)/, "./");
  const ending = endings.of(from, () => endingFor(program, from));
  if (ending === "ts") return path;
  // Only .js and .ts are found without their extension.
  return ending === "none" && /\.[jt]s$/.test(path) ? path.slice(0, -".js".length) : path.replace(/ts$/, "js");
}

function endingFor(program: Program, file: File): Ending {
  const { flavour, isNativeModule } = moduleSystemOf(program, file);
  const own = endingsIn(program, file);
  // Node itself needs the extension, so it goes only where the file shows that a bundler loads it.
  if (flavour === "module" && isNativeModule)
    return own.length > 0 && own.every((each) => each === "none") ? "none" : "js";
  if (own.length > 0) return commonest(own)!;
  const home = homeOf(program, file.path);
  const usual = usualEndings.of(home, () => new Map());
  const key = `${flavour} ${isNativeModule}`;
  const isAlike = (other: File): boolean => {
    const system = moduleSystemOf(program, other);
    return system.flavour === flavour && system.isNativeModule === isNativeModule;
  };
  if (!usual.has(key))
    usual.set(key, commonest(home.files.filter(isAlike).flatMap((other) => endingsIn(program, other))));
  return usual.get(key) ?? (isNativeModule ? "js" : "none");
}

function endingsIn(program: Program, file: File): Ending[] {
  return importsOf(program, file).flatMap(({ specifier, target }): Ending[] => {
    const hasChoice = specifier.startsWith(".") && target !== undefined && /\.[jt]sx?$/.test(target.path);
    if (!hasChoice) return [];
    return [/\.tsx?$/.test(specifier) ? "ts" : /\.jsx?$/.test(specifier) ? "js" : "none"];
  });
}

function commonest(list: readonly Ending[]): Ending | undefined {
  const count = (ending: Ending): number => list.filter((each) => each === ending).length;
  return [...new Set(list)].sort((a, b) => count(b) - count(a))[0];
}
