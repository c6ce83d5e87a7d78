// What a later run does about the backup that a killed one left.
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { causeOf, UncallbackError } from "../model/errors.js";
import type { WorkspaceFiles } from "../project/discover.js";
import { byRepository, type GitFiles } from "../project/git-status.js";
import { ancestry, isSharedFolder, relativePath } from "../project/paths.js";
import type { Note } from "../model/engine-io.js";
import type { Backup, BackupEntry } from "./backup-format.js";
import { BACKUP_NAME, hashOf, isInUse, readBackup, removeBackup, restoreBackup, setOriginalAside } from "./backup.js";
import { discardStaged, isSameContent, readContent } from "./staging.js";

interface RecoveryOptions {
  write?: boolean;
  force?: boolean;
}

const KILLED = "An earlier run was killed while writing";

/**
 * Undoes what killed runs left in these workspaces, whichever paths those runs were given. Without `write`, it only
 * reports them.
 */
export function recoverBackups(workspaces: readonly WorkspaceFiles[], cwd: string, options: RecoveryOptions): Note[] {
  const files = workspaces.flatMap(({ targets, others }) => [...targets.map(({ path }) => path), ...others]);
  const folders = new Set([...new Set(files.map((path) => dirname(path)))].flatMap(ancestry));
  // A backup in a shared folder above the workspaces belongs to some other project, or user.
  const isOurs = (folder: string): boolean => !isSharedFolder(folder) || workspaces.some(({ root }) => root === folder);
  return [...folders]
    .filter((folder) => existsSync(join(folder, BACKUP_NAME)) && isOurs(folder))
    .flatMap((root) => recover(root, cwd, options));
}

function recover(root: string, cwd: string, { write, force }: RecoveryOptions): Note[] {
  const name = relativePath(cwd, join(root, BACKUP_NAME));
  const { owner, entries } = readOrExplain(root, name);
  if (isInUse(root, owner)) return [];
  if (!write) {
    const advice = "A run with --write first restores them, unless they have been committed since.";
    const message = `${KILLED}, so files may be half migrated. Their originals are in ${name}. ${advice}`;
    return [{ code: "backup-left", message }];
  }

  const inGit = askingGit(entries, force);
  const committed = entries.find((entry) => wasCommitted(entry, inGit.get(entry.path)));
  if (committed) {
    // The files of one run need each other, so none goes back when one cannot.
    const cause = `${relativePath(cwd, committed.path)} has been committed or staged since`;
    const messages = [
      `${KILLED}. Nothing was restored from ${name}, because ${cause}.`,
      ...retire(root, entries, inGit, cwd),
    ];
    return messages.map((message) => ({ code: "backup-outdated", message }));
  }
  const { warnings, failures } = restoreBackup(root, entries, cwd);
  if (failures.length > 0) throw new UncallbackError("file", [...failures, ...warnings].join("\n"));
  const restored = `${KILLED}. The original files were restored from ${name}.`;
  return [restored, ...warnings].map((message) => ({ code: "backup-restored", message }));
}

function readOrExplain(root: string, name: string): Backup {
  try {
    return readBackup(root);
  } catch (error) {
    const advice =
      "It is kept, since it may hold the only copy of files that a killed run was rewriting. " +
      "Check those files, and move it to a safe place outside the project to go on.";
    throw new UncallbackError("file", `${name}: cannot use this backup (${causeOf(error)}). ${advice}`);
  }
}

function askingGit(entries: readonly BackupEntry[], force = false): Map<string, GitFiles> {
  try {
    const repositories = byRepository(entries.map(({ path }) => path));
    return new Map(repositories.flatMap((files) => files.paths.map((path) => [path, files])));
  } catch (error) {
    if (force) return new Map();
    throw error;
  }
}

function wasCommitted({ path, original, written }: BackupEntry, git: GitFiles | undefined): boolean {
  const indexed = git?.indexed(path);
  if (!git || !indexed || isSameContent(indexed, original)) return false;
  if (written.includes(hashOf(indexed))) return true;
  // It was edited and then committed. An original that git never had means a forced run, and perhaps only a checkout.
  return isSameContent(indexed, readContent(path)) && (original === null || git.hasVersion(path, original));
}

/** Removes the backup, once every original is safe elsewhere. Says where those are that git does not have. */
function retire(root: string, entries: readonly BackupEntry[], inGit: Map<string, GitFiles>, cwd: string): string[] {
  const messages = entries.flatMap(({ path, original }) => {
    discardStaged(path);
    if (original === null || isSameContent(readContent(path), original)) return [];
    if (inGit.get(path)?.hasVersion(path, original)) return [];
    const file = relativePath(cwd, path);
    if (!existsSync(dirname(path))) return [`${file} was deleted meanwhile and is left so`];
    return [`the original of ${file} is in ${relativePath(cwd, setOriginalAside(path, original))}`];
  });
  removeBackup(root);
  return messages;
}
