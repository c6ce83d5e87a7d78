import { existsSync, realpathSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { dirname, join, relative, sep } from "node:path";

export function relativePath(from: string, path: string): string {
  return relative(from, path).split(sep).join("/") || ".";
}

export function isWithin(folder: string, path: string): boolean {
  return path === folder || path.startsWith(folder.endsWith(sep) ? folder : folder + sep);
}

/** The folder itself, then each one above it. */
export function ancestry(folder: string): string[] {
  const parent = dirname(folder);
  return parent === folder ? [folder] : [folder, ...ancestry(parent)];
}

export function commonFolder(folders: readonly string[]): string {
  const candidates = ancestry(folders[0]);
  return candidates.find((candidate) => folders.every((folder) => isWithin(candidate, folder))) ?? folders[0];
}

export function gitRootOf(folder: string): string | undefined {
  return ancestry(folder).find((candidate) => existsSync(join(candidate, ".git")));
}

/** A folder that holds unrelated things: a stray `package.json` or `.git` there does not make it a project. */
export function isSharedFolder(folder: string): boolean {
  if (dirname(folder) === folder) return true;
  return [homedir(), tmpdir(), "/tmp"].some((shared) => existsSync(shared) && realpathSync(shared) === folder);
}
