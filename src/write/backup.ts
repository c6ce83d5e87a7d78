// The file that lets a later run undo a write that was killed half way.
import { createHash } from "node:crypto";
import { readFileSync, realpathSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { causeOf } from "../model/errors.js";
import { relativePath } from "../project/paths.js";
import { type Backup, type BackupEntry, formatBackup, parseBackup } from "./backup-format.js";
import { currentOwner, isRunning, type Owner } from "./owner.js";
import { discardStaged, isSameContent, readContent, replaceFile, type Content } from "./staging.js";

export const BACKUP_NAME = ".uncallback-backup";

/** Roots whose backup this process is using. One that it failed to restore is free for its next run to try. */
const inUse = new Set<string>();

export function isInUse(root: string, owner: Owner): boolean {
  return owner.pid === process.pid ? inUse.has(root) : isRunning(owner);
}

export function hashOf(content: Content): string {
  return content === null ? "none" : createHash("sha256").update(content).digest("hex");
}

export function saveBackup(root: string, entries: BackupEntry[]): void {
  replaceFile(join(root, BACKUP_NAME), Buffer.from(formatBackup(root, { owner: currentOwner(), entries })));
  inUse.add(root);
}

export function readBackup(root: string): Backup {
  return parseBackup(root, readFileSync(join(root, BACKUP_NAME), "utf8"));
}

export function removeBackup(root: string): void {
  inUse.delete(root);
  rmSync(join(root, BACKUP_NAME), { force: true });
}

/** Saves the original beside the file, never over one that an earlier run saved, and returns its path. */
export function setOriginalAside(path: string, original: Buffer): string {
  for (let number = 1; ; number++) {
    const copy = `${path}${number === 1 ? "" : `.${number}`}.uncallback-original`;
    const present = readContent(copy);
    if (present === null) replaceFile(copy, original);
    if (present === null || present.equals(original)) return copy;
  }
}

/** Returns a warning when the file had been edited, and so was left. */
function restoreFile({ path, original, written }: BackupEntry, cwd: string): string | undefined {
  const current = readContent(path);
  const file = relativePath(cwd, path);
  if (current === null && original !== null) return `${file} was deleted meanwhile and is left so`;
  if (current !== null && realpathSync(dirname(path)) !== dirname(path)) throw new Error("its folder is now a link");
  discardStaged(path);
  if (isSameContent(current, original)) return undefined;
  if (written.includes(hashOf(current))) {
    replaceFile(path, original);
    return undefined;
  }
  if (original === null) return `${file} was edited meanwhile and is left as it is`;
  const copy = relativePath(cwd, setOriginalAside(path, original));
  return `${file} was edited meanwhile and is left as it is; its original is in ${copy}`;
}

/** Puts the originals back. The backup stays for the next run unless that worked for every file. */
export function restoreBackup(
  root: string,
  entries: readonly BackupEntry[],
  cwd: string,
): { warnings: string[]; failures: string[] } {
  const warnings: string[] = [];
  const failures: string[] = [];
  for (const entry of entries) {
    try {
      const warning = restoreFile(entry, cwd);
      if (warning) warnings.push(warning);
    } catch (error) {
      failures.push(
        `cannot restore ${relativePath(cwd, entry.path)}: ${causeOf(error)}; the next run with --write tries again`,
      );
    }
  }
  if (failures.length === 0) removeBackup(root);
  else inUse.delete(root);
  return { warnings, failures };
}
