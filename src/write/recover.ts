import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { causeOf, UncallbackError } from "../model/errors.js";
import type { WorkspaceFiles } from "../project/discover.js";
import { ancestry, isSharedFolder, relativePath } from "../project/paths.js";
import type { Note } from "../model/engine-io.js";
import { BACKUP_NAME, isInUse, readBackup, restoreBackup } from "./backup.js";

function recover(root: string, cwd: string): Note[] {
  const name = relativePath(cwd, join(root, BACKUP_NAME));
  let backup: ReturnType<typeof readBackup>;
  try {
    backup = readBackup(root);
    if (isInUse(root, backup.owner)) return [];
  } catch (error) {
    throw new UncallbackError("file", `${name}: cannot use this backup (${causeOf(error)}). Delete it to go on.`);
  }
  const { warnings, failures } = restoreBackup(root, backup.entries, cwd);
  if (failures.length > 0) throw new UncallbackError("file", [...failures, ...warnings].join("\n"));
  const restored = `An earlier run was killed while writing. The original files were restored from ${name}.`;
  return [restored, ...warnings].map((message) => ({ code: "backup-restored", message }));
}

/** Undoes what killed runs left in these workspaces, whichever paths those runs were given. */
export function recoverBackups(workspaces: readonly WorkspaceFiles[], cwd: string): Note[] {
  const files = workspaces.flatMap(({ targets, others }) => [...targets.map(({ path }) => path), ...others]);
  const folders = new Set([...new Set(files.map((path) => dirname(path)))].flatMap(ancestry));
  // A backup in a shared folder above the workspaces belongs to some other project, or user.
  const isOurs = (folder: string): boolean => !isSharedFolder(folder) || workspaces.some(({ root }) => root === folder);
  return [...folders]
    .filter((folder) => existsSync(join(folder, BACKUP_NAME)) && isOurs(folder))
    .flatMap((root) => recover(root, cwd));
}
