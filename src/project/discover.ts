// Groups the files to rewrite into workspaces, and lists what else each one reads. No source is loaded yet.
import { dirname } from "node:path";
import { groupBy } from "../model/group-by.js";
import type { SkippedFile } from "../model/migrate-api.js";
import { SOURCE_EXTENSIONS } from "./file-kinds.js";
import { PackageFinder } from "./packages.js";
import { commonFolder, gitRootOf, isSharedFolder, relativePath } from "./paths.js";
import { findTargets, type Selection, type Target } from "./targets.js";
import { type Readable, Walker } from "./walker.js";

export interface WorkspaceFiles {
  root: string;
  isPackage: boolean;
  targets: Target[];
  /** Read for callers, stubs and overrides. */
  others: string[];
  /** Not parsed, but searched for names. */
  texts: string[];
}

/** Loose files get their neighbours read only while these are few enough to be one project. */
const MAX_LOOSE_FOLDERS = 1000;
const MAX_LOOSE_FILES = 5000;
const NOTHING: Readable = { sources: [], texts: [] };

export function skippedFile(cwd: string, path: string, code: SkippedFile["code"], message: string): SkippedFile {
  return { code, location: { file: relativePath(cwd, path), line: 1, column: 1 }, message };
}

function workspaceOf(
  root: string,
  isPackage: boolean,
  targets: Target[],
  { sources, texts }: Readable,
): WorkspaceFiles {
  const taken = new Set(targets.map(({ path }) => path));
  return { root, isPackage, targets, others: sources.filter((path) => !taken.has(path)), texts };
}

function looseWorkspaces(targets: Target[], walker: Walker, packages: PackageFinder): WorkspaceFiles[] {
  const byRepository = groupBy(targets, ({ base }) => {
    const root = gitRootOf(base);
    return root && !isSharedFolder(root) ? root : undefined;
  });
  return [...byRepository].map(([repository, group]) => {
    const root = repository ?? commonFolder(group.map(({ base }) => base));
    let folders = 0;
    const mayEnter = (folder: string): boolean => ++folders <= MAX_LOOSE_FOLDERS && !packages.rootOf(folder);
    const files = isSharedFolder(root) ? NOTHING : walker.readableUnder(root, mayEnter);
    const isOneProject = folders <= MAX_LOOSE_FOLDERS && files.sources.length <= MAX_LOOSE_FILES;
    return workspaceOf(root, false, group, isOneProject ? files : NOTHING);
  });
}

export function discover(selection: Selection): { workspaces: WorkspaceFiles[]; skipped: SkippedFile[] } {
  const { cwd } = selection;
  const walker = new Walker([...SOURCE_EXTENSIONS, ...selection.extensions]);
  const { targets, notSource } = findTargets(selection, walker);
  const packages = new PackageFinder(new Set(targets.filter(({ namedAlone }) => !namedAlone).map(({ base }) => base)));
  const byPackage = groupBy(targets, ({ path }) => packages.rootOf(dirname(path)));

  const workspaces = [...byPackage].flatMap(([root, group]) =>
    root === undefined ? [] : [workspaceOf(root, true, group, walker.readableUnder(root))],
  );
  // Taken before the neighbours of loose files are listed: those are no part of what the user asked for.
  const skipped = [
    ...notSource.map((path) => skippedFile(cwd, path, "not-source", "not a kind of file to rewrite; see --extensions")),
    ...[...walker.unreadable].map(([path, cause]) => skippedFile(cwd, path, "unreadable", `cannot list it: ${cause}`)),
  ];
  workspaces.push(...looseWorkspaces(byPackage.get(undefined) ?? [], walker, packages));
  return { workspaces: workspaces.sort((a, b) => (a.root < b.root ? -1 : 1)), skipped };
}
