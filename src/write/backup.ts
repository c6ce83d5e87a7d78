// The file that lets a later run undo a write that was killed half way.
import { createHash } from "node:crypto";
import { readFileSync, realpathSync, rmSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { causeOf } from "../model/errors.js";
import { isWithin, relativePath } from "../project/paths.js";
import { currentOwner, isRunning, type Owner } from "./owner.js";
import { discardStaged, isSameContent, readContent, replaceFile, type Content } from "./staging.js";

export const BACKUP_NAME = ".uncallback-backup";

export interface BackupEntry {
  path: string;
  original: Content;
  /** Hashes of what the tool may have left in the file. Any other content is someone's edit. */
  written: string[];
}

interface SavedBackup {
  about: string;
  owner: Owner;
  files: { file: string; original: string | null; written: string[] }[];
}

/** Roots whose backup this process is using. One that it failed to restore is free for its next run to try. */
const inUse = new Set<string>();

export function isInUse(root: string, owner: Owner): boolean {
  return owner.pid === process.pid ? inUse.has(root) : isRunning(owner);
}

export function hashOf(content: Content): string {
  return content === null ? "none" : createHash("sha256").update(content).digest("hex");
}

export function saveBackup(root: string, entries: readonly BackupEntry[]): void {
  const saved: SavedBackup = {
    about: "Originals of the files that uncallback is rewriting. If it was killed, run it again to restore them.",
    owner: currentOwner(),
    files: entries.map(({ path, original, written }) => ({
      file: relativePath(root, path),
      original: original?.toString("base64") ?? null,
      written,
    })),
  };
  replaceFile(join(root, BACKUP_NAME), Buffer.from(JSON.stringify(saved)));
  inUse.add(root);
}

export function readBackup(root: string): { owner: Owner; entries: BackupEntry[] } {
  const { owner, files } = JSON.parse(readFileSync(join(root, BACKUP_NAME), "utf8")) as SavedBackup;
  const entries = files.map(({ file, original, written }) => {
    const path = resolve(root, file);
    if (!isWithin(root, path) || path.includes("/.git/"))
      throw new Error(`it names ${file}, which is not a source file`);
    return { path, original: original === null ? null : Buffer.from(original, "base64"), written };
  });
  return { owner, entries };
}

export function removeBackup(root: string): void {
  inUse.delete(root);
  rmSync(join(root, BACKUP_NAME), { force: true });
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
  replaceFile(`${path}.uncallback-original`, original);
  return `${file} was edited meanwhile and is left as it is; its original is in ${file}.uncallback-original`;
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
      failures.push(`cannot restore ${relativePath(cwd, entry.path)}: ${causeOf(error)}; the next run tries again`);
    }
  }
  if (failures.length === 0) removeBackup(root);
  else inUse.delete(root);
  return { warnings, failures };
}
