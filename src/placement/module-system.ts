// How a file imports, and so what kind of helper file it can import.
import { join } from "node:path";
import type { Program } from "../analysis/program/program.js";
import type { File } from "../syntax/file.js";
import { K } from "../syntax/nodes.js";

export type Flavour = "commonjs" | "module" | "typescript";

export interface ModuleSystem {
  flavour: Flavour;
  /** Node would load it as an ES module. Any other file that uses `import` goes through a compiler or a bundler. */
  isNativeModule: boolean;
}

export function isNativeModule({ packages }: Program, path: string): boolean {
  return /\.m[jt]s$/.test(path) || (!/\.c[jt]s$/.test(path) && packages.isModuleFolder(path));
}

export function moduleSystemOf(program: Program, file: File): ModuleSystem {
  const isNative = isNativeModule(program, file.path);
  const flavour = file.isTypeScript ? "typescript" : isNative || file.usesImports ? "module" : "commonjs";
  return { flavour, isNativeModule: isNative };
}

/** The extension that gives a new file in the folder this module system. */
export function extensionIn(program: Program, folder: string, system: ModuleSystem): string {
  const language = system.flavour === "typescript" ? "ts" : "js";
  const isModuleFolder = program.packages.isModuleFolder(join(folder, "index.js"));
  if (system.isNativeModule) return isModuleFolder ? `.${language}` : `.m${language}`;
  return isModuleFolder && system.flavour !== "module" ? `.c${language}` : `.${language}`;
}

function testsFor(file: File, name: string): boolean {
  return file.scopes.unbound.get(name)?.some(({ parent }) => parent.kind === K.TypeOfExpression) ?? false;
}

/** A UMD module or an AMD one, which may be loaded where there is no `require`. */
export function isPortableScript(file: File): boolean {
  const { unbound } = file.scopes;
  const isAmd = unbound.has("define") && !unbound.has("module") && !unbound.has("exports");
  return !file.usesImports && (isAmd || ["module", "exports", "define"].some((name) => testsFor(file, name)));
}

export function usesCommonJs({ scopes }: File): boolean {
  return ["require", "module", "exports", "__dirname", "__filename"].some((name) => scopes.unbound.has(name));
}

/** A plain script shares its top level with others, and may have no way to import. */
export function canImport(program: Program, file: File): boolean {
  if (file.usesImports || /\.[cm][jt]s$/.test(file.path)) return true;
  if (isPortableScript(file)) return false;
  return isNativeModule(program, file.path) || (!file.isTypeScript && usesCommonJs(file));
}
