// Exposes the exports that code outside the analysis may use.
import { dirname, join, resolve } from "node:path";
import type { FileText, Workspace } from "../../model/engine-io.js";
import { type File, fileOf } from "../../syntax/file.js";
import type { Package } from "../packages/packages.js";
import type { Flows } from "./flows.js";
import {
  codeStringsIn,
  FOLDER_LOADERS,
  loadsUnnamedFiles,
  membersReplacedIn,
  Mentions,
  packagesRequiredIn,
  relativeImportsIn,
} from "./unseen-importers.js";
import { ESCAPED, isThing, lineage, PUBLIC, type Thing } from "./values.js";

const TEST_PATH =
  /[\\/](tests?|specs?|__tests__|__mocks__|e2e)[\\/]|[\\/._-](tests?|spec)\.\w+$|[\\/]test[._-][^\\/]*$/i;
const MANUAL_MOCK = /[\\/]__mocks__[\\/](.+?)(?:[\\/]index)?\.\w+$/;

export class Exposure {
  /** Files that load others in a way that no import shows. */
  unnamedLoaders: File[] = [];
  private readonly mentions: Mentions;
  private readonly entries = new Map<string, Set<File> | undefined>();
  private isSettled = false;

  constructor(
    private readonly flows: Flows,
    private readonly workspace: Workspace,
  ) {
    this.mentions = new Mentions(workspace.foreignTexts ?? []);
  }

  isTest({ path }: File): boolean {
    return TEST_PATH.test(path.slice(this.workspace.root.length));
  }

  /** Whether the texts that cannot be parsed have the word. */
  isMentioned(word: string | undefined): boolean {
    return word !== undefined && this.mentions.words.has(word);
  }

  exposeFiles(): void {
    const { heap, modules, files, packages } = this.flows;
    this.unnamedLoaders = files.filter(loadsUnnamedFiles);
    const isLoadedUnseen =
      this.unnamedLoaders.length > 0 || [...modules.dependencies.keys()].some((name) => FOLDER_LOADERS.test(name));
    const globalNames = new Set(files.flatMap((file) => [...file.scopes.unbound.keys()]));
    for (const file of files) {
      const owner = packages.ownerOf(file.path);
      const { exports } = modules.of(file);
      if (!owner || this.isPublished(file, owner)) heap.leak(exports, PUBLIC);
      else if (isLoadedUnseen || !this.isImportedForUse(file) || this.mentions.namesFile(file.path)) heap.leak(exports);
      for (const binding of isScript(file) ? file.scopes.top.bindings.values() : []) {
        if (globalNames.has(binding.name) || this.mentions.words.has(binding.name))
          heap.leak(this.flows.cellOf(binding));
      }
      // Jest puts such a file in the place of the dependency without being asked.
      const mocked = MANUAL_MOCK.exec(file.path.slice(this.workspace.root.length))?.[1];
      if (mocked) heap.patchedForeign.add(mocked.replaceAll("\\", "/"));
    }
    for (const text of [...(this.workspace.foreignTexts ?? []), ...this.embeddedTexts()]) this.exposeImportsOf(text);
  }

  /** Scripts of `package.json`, and code in strings, which may run from the package's folder or the file's. */
  private embeddedTexts(): FileText[] {
    const { files, packages } = this.flows;
    const inPackage = ({ folder }: Package, text: string): FileText => ({ path: join(folder, "package.json"), text });
    const owners = new Map(
      files.flatMap(({ path }) => packages.ownerOf(path) ?? []).map((each) => [each.folder, each]),
    );
    const scripts = [...owners.values()].flatMap((owner) =>
      Object.values(owner.manifest.scripts ?? {}).map((script) => inPackage(owner, String(script))),
    );
    const strings = files.flatMap((file) =>
      codeStringsIn(file).flatMap((text) => {
        const owner = packages.ownerOf(file.path);
        return [{ path: file.path, text }, ...(owner ? [inPackage(owner, text)] : [])];
      }),
    );
    return [...scripts, ...strings];
  }

  /** A text that cannot be parsed may use what it loads in any way, and replace its members. */
  private exposeImportsOf({ path, text }: FileText): void {
    const { heap, modules, packages, patches } = this.flows;
    const targets = relativeImportsIn(text).map((specifier) => resolve(dirname(path), specifier));
    const assigned = targets.length > 0 ? membersReplacedIn(text) : new Set<string>();
    for (const module of assigned.size > 0 ? packagesRequiredIn(text) : [])
      for (const name of assigned) heap.patchedForeign.add(`${module}.${name}`);
    for (const target of targets) {
      const file = packages.find(target);
      if (file) heap.leak(modules.of(file).exports);
      // Another such text may pass on the objects of any file.
      else if (!this.workspace.foreignTexts?.some((other) => other.path.startsWith(target))) continue;
      for (const name of assigned) patches.add(name, file?.tree);
    }
  }

  /** Once the callers are known: an export that no other file needs is there for someone out of sight. */
  settleExports(): boolean {
    if (this.isSettled) return false;
    const { heap, modules, files } = this.flows;
    for (const file of files) {
      const exported = new Set(modules.of(file).exports.values.filter(isThing));
      for (const thing of exported) {
        if (thing.reach & (ESCAPED | PUBLIC)) continue;
        if (thing.callable && !this.isCalledElsewhere(thing)) heap.expose(thing, ESCAPED);
        for (const [name, member] of [thing, thing.instance].flatMap(membersOf)) {
          if (this.mentions.words.has(name) && member.callable) heap.expose(member, ESCAPED);
        }
        // The methods of an instance are no exports: the module may well keep them to itself.
        if (thing.kind !== "instance") for (const [, member] of membersOf(thing)) exported.add(member);
      }
    }
    return (this.isSettled = true);
  }

  /** A file that nothing imports, or only tests, may be loaded by its name by a framework or a platform. */
  private isImportedForUse(file: File): boolean {
    const importers = [...(this.flows.modules.imported.get(file) ?? [])];
    return importers.some((importer) => this.isOtherUser(importer, file));
  }

  private isCalledElsewhere({ node, callable }: Thing): boolean {
    const home = fileOf(node);
    return [...callable!.uses].some((use) => this.isOtherUser(fileOf(use), home));
  }

  private isOtherUser(user: File, home: File): boolean {
    return user !== home && (this.isTest(home) || !this.isTest(user));
  }

  private isPublished(file: File, owner: Package): boolean {
    const { packages, modules } = this.flows;
    if (!this.entries.has(owner.folder)) {
      const found = owner.manifest.private ? [] : packages.entriesOf(owner);
      this.entries.set(owner.folder, found && new Set(found));
      for (const swapped of packages.swappedFiles(owner)) modules.replace(swapped.path, swapped, true);
    }
    return this.entries.get(owner.folder)?.has(file) ?? true;
  }
}

function isScript({ usesImports, scopes }: File): boolean {
  return !usesImports && !["require", "module", "exports"].some((name) => scopes.unbound.has(name));
}

function membersOf(thing: Thing | undefined): [string, Thing][] {
  const cells = thing ? lineage(thing).flatMap((each) => [...each.properties]) : [];
  return cells.flatMap(([name, cell]) => cell.values.filter(isThing).map((member): [string, Thing] => [name, member]));
}
