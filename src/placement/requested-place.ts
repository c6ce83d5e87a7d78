// The helper file that `--helper` names. The user vouches for its place.
import type { Program } from "../analysis/program/program.js";
import { UncallbackError } from "../model/errors.js";
import { isWithin, relativePath } from "../project/paths.js";
import type { File } from "../syntax/file.js";
import { holdsOnlyHelpers } from "./helper-file.js";
import { type Flavour, isNativeModule, moduleSystemOf } from "./module-system.js";
import type { HelperPlace } from "./place-helpers.js";

/** With the users that can import it: those of its own package and module system. */
export function requestedPlace(
  program: Program,
  path: string,
  users: readonly File[],
): { place: HelperPlace; users: File[] } | undefined {
  const { packages, workspace } = program;
  const fail = (cause: string): never => {
    throw new UncallbackError("usage", `--helper ${relativePath(workspace.cwd, path)}: ${cause}`);
  };
  if (!/(?<!\.d)\.[cm]?[jt]s$/.test(path)) fail("the name must end in .js, .cjs, .mjs, .ts, .cts or .mts");
  const owner = packages.ownerOf(path);
  const isInReach = isWithin(workspace.root, path) || isWithin(workspace.cwd, path);
  const neighbours = users.filter((file) => isInReach && packages.ownerOf(file.path)?.folder === owner?.folder);
  if (neighbours.length === 0) return undefined;

  const existing = packages.fileAt(path);
  const isForeign = existing ? !holdsOnlyHelpers(existing) : workspace.reader.isFile(path);
  if (isForeign) fail("the file exists and holds other code; name a new file");
  const flavour = existing ? moduleSystemOf(program, existing).flavour : flavourFor(program, path, neighbours);
  const isNative = isNativeModule(program, path);
  const canUse = (file: File): boolean => {
    const system = moduleSystemOf(program, file);
    // Node's ES modules can import CommonJS, but not a file that needs a compiler to become a module.
    if (system.flavour === "module" && system.isNativeModule)
      return flavour === "commonjs" || (flavour === "module" && isNative);
    return system.flavour === flavour && (!isNative || system.isNativeModule || flavour === "module");
  };
  return { place: { path, flavour, ...(existing && { existing }) }, users: neighbours.filter(canUse) };
}

function flavourFor(program: Program, path: string, users: readonly File[]): Flavour {
  if (path.endsWith("ts")) return "typescript";
  if (isNativeModule(program, path)) return "module";
  const systems = users.map((file) => moduleSystemOf(program, file));
  const compiled = systems.filter((system) => system.flavour === "module" && !system.isNativeModule);
  const required = systems.filter((system) => system.flavour === "commonjs");
  return path.endsWith(".js") && compiled.length > required.length ? "module" : "commonjs";
}
