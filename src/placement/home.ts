// One package, or the files that have none: the folders that could hold its helper file, and whom each would serve.
import { basename, dirname, join, sep } from "node:path";
import type { Package } from "../analysis/packages/packages.js";
import type { Program } from "../analysis/program/program.js";
import { ancestry, commonFolder, isWithin } from "../project/paths.js";
import type { File } from "../syntax/file.js";
import { Memo } from "../syntax/memo.js";
import { Builds } from "./compiled.js";
import { foldersDeployedAlone } from "./deployed.js";
import { isDevelopmentFile, isNoPlaceForCode, isTakenAlone, namesBetween, SOURCE_ROOTS } from "./folder-names.js";
import { isHelperFile } from "./helper-file.js";
import { importedFiles, loadedWith } from "../analysis/packages/import-graph.js";
import { ListedFolders } from "./listed-folders.js";
import { Shipping } from "./published.js";

const homes = new Memo<Program, Map<string | undefined, Home>>();

export function homeOf(program: Program, path: string): Home {
  const known = homes.of(program, () => new Map());
  const owner = program.packages.ownerOf(path);
  if (!known.has(owner?.folder)) known.set(owner?.folder, new Home(program, owner));
  return known.get(owner?.folder)!;
}

export class Home {
  readonly root: string;
  readonly files: File[];
  readonly #entries: Set<File>;
  readonly #imported: Set<File>;
  readonly #listed: ListedFolders;
  readonly #shipping: Shipping;
  readonly #builds: Builds;
  readonly #deployedAlone: string[];
  // Review and verification place the helpers again for every subset of the changes.
  readonly #isListed = new Map<string, boolean>();
  readonly #isEntered = new Map<string, boolean>();

  constructor(
    private readonly program: Program,
    private readonly owner: Package | undefined,
  ) {
    const { packages, workspace } = program;
    const { scripts, files, bin } = (owner?.manifest ?? {}) as { scripts?: unknown; files?: unknown; bin?: unknown };
    this.root = owner?.folder ?? workspace.root;
    this.files = program.files.filter((file) => packages.ownerOf(file.path)?.folder === owner?.folder);
    const commands = stringsOf(bin).flatMap((name) => packages.fileAt(join(this.root, name)) ?? []);
    this.#entries = new Set([...((owner && packages.entriesOf(owner)) ?? []), ...commands]);
    const shipped = this.files.filter((file) => !this.isDevelopment(file));
    this.#imported = new Set(shipped.flatMap((file) => importedFiles(program, file)));
    this.#listed = new ListedFolders(this.root, this.files, stringsOf(scripts));
    this.#shipping = new Shipping(workspace.reader, this.root, files);
    this.#builds = new Builds(program, this.root, stringsOf(scripts));
    this.#deployedAlone = foldersDeployedAlone(program, this.root);
  }

  isDevelopment(file: File): boolean {
    return isDevelopmentFile(this.root, file.path);
  }

  /** Whether `paths` took in the folder, rather than single files in it. */
  isGiven(folder: string): boolean {
    return this.files.some((file) => file.rewritable && !file.namedAlone && dirname(file.path) === folder);
  }

  /** The folders to try for these files' helper, the best first. */
  foldersFor(users: readonly File[]): string[] {
    const shipped = users.some((file) => !this.isDevelopment(file))
      ? users.filter((file) => !this.isDevelopment(file))
      : users;
    const shared = commonFolder([...new Set(shipped.map((file) => dirname(file.path)))]);
    const holdsUser = (folder: string): boolean => shipped.some((file) => isWithin(folder, file.path));
    const rank = (folder: string): number => {
      const isSourceRoot = this.#isSourceRoot(folder);
      if (isSourceRoot && isWithin(folder, shared)) return 0;
      if (isSourceRoot && holdsUser(folder)) return 1;
      if (this.#hasEntryIn(folder) && holdsUser(folder)) return 2;
      if (folder === this.root) return 3;
      return isWithin(folder, shared) ? 4 : isSourceRoot ? 5 : holdsUser(folder) ? 6 : 7;
    };
    const held = (folder: string): number => shipped.filter((file) => isWithin(folder, file.path)).length;
    const folders = new Set(this.files.map((file) => dirname(file.path)).flatMap(ancestry));
    return [...folders]
      .filter((folder) => isWithin(this.root, folder))
      .map((folder) => ({ folder, rank: rank(folder), held: held(folder), depth: folder.split(sep).length }))
      .sort((a, b) => a.rank - b.rank || b.held - a.held || a.depth - b.depth || (a.folder < b.folder ? -1 : 1))
      .map(({ folder }) => folder);
  }

  /** Whether a loader, a framework or a test runner might take a file at this path for one of its own. */
  isListed(path: string): boolean {
    if (!this.#isListed.has(path)) this.#isListed.set(path, this.#looksListed(path));
    return this.#isListed.get(path)!;
  }

  #looksListed(path: string): boolean {
    const folder = dirname(path);
    // Loose files may have been named by the very folder that is listed.
    const names = namesBetween(this.owner ? this.root : dirname(this.root), folder);
    if (names.some(isNoPlaceForCode) || this.#listed.lists(path)) return true;
    if (folder === this.root || this.#isSourceRoot(folder) || this.#hasEntryIn(folder)) return false;
    const files = this.files.filter((file) => dirname(file.path) === folder && !isHelperFile(file));
    const unimported = files.filter((file) => !this.#imported.has(file) && !this.isDevelopment(file));
    return this.#listed.isHandedOver(folder) || unimported.length * 2 > files.length;
  }

  /** Whether the file at `path` would be there, and compiled, wherever `user` runs. */
  serves(path: string, user: File): boolean {
    return (
      this.#shipping.goesWith(path, user.path, this.#entries.has(user)) &&
      this.#builds.compilesWith(path, user) &&
      this.#staysTogether(path, user) &&
      (this.owner !== undefined || this.#isDeployedWith(dirname(path), user))
    );
  }

  /** A folder that is built, served or deployed on its own imports nothing from outside, and lends only to its users. */
  #staysTogether(path: string, user: File): boolean {
    const [helperPart, userPart] = [this.#partOf(path), this.#partOf(user.path)];
    if (helperPart === userPart) return true;
    if (userPart !== undefined) return false;
    return this.isDevelopment(user) || this.#loads(user, (file) => this.#partOf(file.path) === helperPart);
  }

  #partOf(path: string): string | undefined {
    const folders = ancestry(dirname(path)).filter((folder) => folder.startsWith(this.root + sep));
    const alone = folders.findLast((folder) => isTakenAlone(basename(folder)) && !this.#isImportedFromOutside(folder));
    return folders.find((folder) => this.#deployedAlone.includes(folder)) ?? alone ?? this.#builds.sourceFolderOf(path);
  }

  #isImportedFromOutside(folder: string): boolean {
    const enters = (file: File): boolean =>
      !isWithin(folder, file.path) &&
      !this.isDevelopment(file) &&
      importedFiles(this.program, file).some(({ path }) => isWithin(folder, path));
    if (!this.#isEntered.has(folder)) this.#isEntered.set(folder, this.files.some(enters));
    return this.#isEntered.get(folder)!;
  }

  /** Without a manifest, any folder may be deployed alone. Only the imports show which ones go together. */
  #isDeployedWith(folder: string, user: File): boolean {
    const isInFolder = (file: File): boolean => dirname(file.path) === folder;
    if (this.#loads(user, isInFolder)) return true;
    if (folder === this.root || !isWithin(folder, user.path)) return false;
    const owners = this.files.filter((file) => isInFolder(file) && !this.isDevelopment(file));
    return loadedWith(this.program, owners).has(user);
  }

  #loads(user: File, accepts: (file: File) => boolean): boolean {
    return [...loadedWith(this.program, [user])].some(accepts);
  }

  #isSourceRoot(folder: string): boolean {
    const isBuilt = this.#builds.sourceFolderOf(join(folder, "index.js")) === folder;
    return isBuilt || (dirname(folder) === this.root && SOURCE_ROOTS.has(basename(folder)));
  }

  #hasEntryIn(folder: string): boolean {
    return [...this.#entries].some((file) => dirname(file.path) === folder);
  }
}

function stringsOf(value: unknown): string[] {
  const values: unknown[] = typeof value === "object" && value ? Object.values(value) : [value];
  return values.filter((each) => typeof each === "string");
}
