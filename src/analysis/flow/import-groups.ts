// Which files can get at each other's objects. It keeps the same-named members of unrelated programs apart.
import { type File, fileOf } from "../../syntax/file.js";
import { isRequire } from "../../syntax/imports.js";
import { Memo } from "../../syntax/memo.js";
import { isMember, type ts } from "../../syntax/nodes.js";
import { append, isWritten } from "../../syntax/scopes.js";
import type { Flows } from "./flows.js";

export class ImportGroups {
  private readonly leaders = new Map<File, File>();
  /** The groups that hold more than tests. */
  private readonly programs = new Set<File>();
  /** Files with a computed import, each with the start of the paths that it can load. */
  private readonly loaders: [File, string][] = [];
  /** Files with an import that can lead anywhere. */
  private readonly loadersOfAnything = new Set<File>();
  /** Files that something in the workspace other than a test is seen to load. */
  private readonly loaded = new Set<File>();

  private readonly answers = new Memo<readonly ts.Node[], Map<string, readonly ts.Node[]>>();

  constructor(private readonly flows: Flows) {}

  noteLoader(file: File, prefix: string): void {
    this.loaders.push([file, prefix]);
  }

  noteLoaderOfAnything(file: File): void {
    this.loadersOfAnything.add(file);
  }

  /** To be called once all imports are known. */
  connect(): void {
    const { modules, files, exposure } = this.flows;
    for (const [imported, importers] of modules.imported)
      for (const importer of importers) this.link(importer, imported);
    for (const [loader, prefix] of this.loaders)
      for (const file of files) if (file.path.startsWith(prefix)) this.link(loader, file);
    for (const file of exposure.unnamedLoaders) this.noteLoaderOfAnything(file);
    this.linkThroughGlobals();
    for (const file of files) if (!exposure.isTest(file)) this.programs.add(this.groupOf(file));
  }

  /** Code gets at another file's objects through imports, or because a loader or a test runner brings them together. */
  mayReach(user: File, owner: File): boolean {
    const group = this.groupOf(user);
    if (group === this.groupOf(owner) || this.loadersOfAnything.has(user)) return true;
    if (this.flows.exposure.isTest(user)) return !this.programs.has(group);
    return exportsAnything(user) ? !this.loaded.has(user) : !exportsAnything(owner);
  }

  /** Those of the places that may reach the owner. The list must not change, because the answer is kept with it. */
  reaching<Place extends ts.Node>(places: readonly Place[], owner: File): readonly Place[] {
    const answers = this.answers.of(places, () => new Map());
    const key = `${exportsAnything(owner)} ${this.groupOf(owner).path}`;
    if (!answers.has(key))
      answers.set(
        key,
        places.filter((place) => this.mayReach(fileOf(place), owner)),
      );
    return answers.get(key) as readonly Place[];
  }

  /** A file that sets a global shares it with all that name it. */
  private linkThroughGlobals(): void {
    const { files } = this.flows;
    const setters = new Map<string, File[]>();
    for (const file of files)
      for (const member of globalsIn(file).filter(isWritten)) append(setters, member.name.text, file);
    for (const file of setters.size > 0 ? files : []) {
      const names = [...file.scopes.unbound.keys(), ...globalsIn(file).map(({ name }) => name.text)];
      for (const setter of names.flatMap((name) => (isProvided(name) ? [] : (setters.get(name) ?? []))))
        this.join(file, setter);
    }
  }

  private link(importer: File, imported: File): void {
    const { modules, exposure } = this.flows;
    if (!exposure.isTest(importer)) this.loaded.add(imported);
    if (onlyReexports(importer) && !modules.imported.has(importer)) return;
    this.join(importer, imported);
  }

  private join(one: File, other: File): void {
    const [first, second] = [this.groupOf(one), this.groupOf(other)];
    if (first !== second) this.leaders.set(first, second);
  }

  private groupOf(file: File): File {
    let group = file;
    while (this.leaders.has(group)) group = this.leaders.get(group)!;
    if (group !== file) this.leaders.set(file, group);
    return group;
  }
}

/** The runtime or a test runner defines it for everyone, so a file that sets it only stands in for them. */
function isProvided(name: string): boolean {
  return name in globalThis || /^(describe|context|suite|it|test|(before|after)(Each|All)?)$/.test(name);
}

function globalsIn({ scopes }: File): ts.PropertyAccessExpression[] {
  return ["global", "globalThis"]
    .flatMap((name) => scopes.unbound.get(name) ?? [])
    .map(({ parent }) => parent)
    .filter(isMember);
}

/** It runs no code that could pass what one import gives to another. */
function onlyReexports(file: File): boolean {
  return file.scopes.functions.length === 0 && file.scopes.calls.every(isRequire) && globalsIn(file).length === 0;
}

function exportsAnything({ usesImports, scopes }: File): boolean {
  return usesImports || scopes.unbound.has("module") || scopes.unbound.has("exports");
}
