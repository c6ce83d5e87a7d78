// Which files of the workspace import which.
import type { Program } from "../program/program.js";
import type { File } from "../../syntax/file.js";
import { isRequire } from "../../syntax/imports.js";
import { Memo } from "../../syntax/memo.js";
import { K, stringValue, ts } from "../../syntax/nodes.js";

export interface Import {
  specifier: string;
  /** Undefined for a built-in, a dependency or an asset. */
  target?: File;
}

const imports = new Memo<File, Import[]>();

function specifierIn(statement: ts.Statement): ts.Node | undefined {
  if (ts.isImportDeclaration(statement) || ts.isExportDeclaration(statement)) return statement.moduleSpecifier;
  const reference = ts.isImportEqualsDeclaration(statement) ? statement.moduleReference : undefined;
  return reference && ts.isExternalModuleReference(reference) ? reference.expression : undefined;
}

export function isImportCall(call: ts.CallExpression): boolean {
  return call.expression.kind === K.ImportKeyword || isRequire(call);
}

export function importsOf(program: Program, file: File): Import[] {
  return imports.of(file, () => {
    const called = file.scopes.calls.filter(isImportCall).map((call) => call.arguments[0]);
    return [...file.tree.statements.map(specifierIn), ...called].flatMap((node) => {
      const specifier = stringValue(node);
      if (specifier === undefined) return [];
      const resolved = program.packages.resolve(specifier, file);
      return [{ specifier, target: resolved && "file" in resolved ? resolved.file : undefined }];
    });
  });
}

export function importedFiles(program: Program, file: File): File[] {
  return importsOf(program, file).flatMap(({ target }) => target ?? []);
}

/** The files, and all that they load directly or through others. */
export function loadedWith(program: Program, files: readonly File[]): Set<File> {
  const loaded = new Set(files);
  for (const file of loaded) for (const target of importedFiles(program, file)) loaded.add(target);
  return loaded;
}

/** In a cycle of ES modules, a hoisted function can be used before the constants of its file are set. */
export function isInImportCycle(program: Program, file: File): boolean {
  return file.usesImports && loadedWith(program, importedFiles(program, file)).has(file);
}
