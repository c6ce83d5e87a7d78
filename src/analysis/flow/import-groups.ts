// Which files can get at each other's objects. It keeps the same-named members of unrelated programs apart.
import type { File } from "../../syntax/file.js";
import { isRequire } from "../../syntax/imports.js";
import type { Flows } from "./flows.js";

export class ImportGroups {
  private readonly leaders = new Map<File, File>();
  /** The groups that hold more than tests. */
  private readonly programs = new Set<File>();

  constructor(private readonly flows: Flows) {}

  /** To be called once all imports are known. */
  connect(): void {
    const { modules, files, exposure } = this.flows;
    for (const [imported, importers] of modules.imported) {
      for (const importer of importers) {
        if (onlyReexports(importer) && !modules.imported.has(importer)) continue;
        const [first, second] = [this.groupOf(importer), this.groupOf(imported)];
        if (first !== second) this.leaders.set(first, second);
      }
    }
    for (const file of files) if (!exposure.isTest(file)) this.programs.add(this.groupOf(file));
  }

  /** Code gets at another file's objects through imports, or because a loader or a test runner brings them together. */
  mayReach(user: File, owner: File): boolean {
    const { exposure, modules } = this.flows;
    const group = this.groupOf(user);
    if (group === this.groupOf(owner)) return true;
    if (exposure.isTest(user)) return !this.programs.has(group);
    return exportsAnything(user) ? !modules.imported.has(user) : !exportsAnything(owner);
  }

  private groupOf(file: File): File {
    let group = file;
    while (this.leaders.has(group)) group = this.leaders.get(group)!;
    if (group !== file) this.leaders.set(file, group);
    return group;
  }
}

/** It runs no code that could pass what one import gives to another. */
function onlyReexports({ scopes }: File): boolean {
  return scopes.functions.length === 0 && scopes.calls.every(isRequire);
}

function exportsAnything({ usesImports, scopes }: File): boolean {
  return usesImports || scopes.unbound.has("module") || scopes.unbound.has("exports");
}
