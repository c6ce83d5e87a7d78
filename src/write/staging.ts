// A file is replaced by renaming a complete copy over it, so it is never seen half written.
import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { systemCode } from "../model/errors.js";

/** The bytes of a file, or null where there is none. */
export type Content = Buffer | null;

export function readContent(path: string): Content {
  try {
    return fs.readFileSync(path);
  } catch (error) {
    if (systemCode(error) === "ENOENT") return null;
    throw error;
  }
}

export function isSameContent(a: Content, b: Content): boolean {
  return a === null || b === null ? a === b : a.equals(b);
}

function stagedPath(path: string): string {
  return join(dirname(path), `.${basename(path)}.uncallback-tmp`);
}

export function discardStaged(path: string): void {
  fs.rmSync(stagedPath(path), { force: true });
}

function keepOwner(descriptor: number, { uid, gid }: fs.Stats): void {
  try {
    fs.fchownSync(descriptor, uid, gid);
  } catch {
    // Only root may give a file away; anyone else's copy is their own.
  }
}

/** Does all that can fail for lack of space or permission, without touching the file. */
export function stage(path: string, content: Content): void {
  if (content === null) return;
  const existing = fs.statSync(path, { throwIfNoEntry: false });
  discardStaged(path);
  const descriptor = fs.openSync(stagedPath(path), "wx", existing?.mode);
  try {
    fs.writeFileSync(descriptor, content);
    if (existing) {
      keepOwner(descriptor, existing);
      fs.fchmodSync(descriptor, existing.mode);
    }
    fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

export function promoteStaged(path: string, content: Content): void {
  if (content === null) fs.rmSync(path, { force: true });
  else fs.renameSync(stagedPath(path), path);
}

export function replaceFile(path: string, content: Content): void {
  try {
    stage(path, content);
    promoteStaged(path, content);
  } finally {
    discardStaged(path);
  }
}

/** A rename would replace a read-only file without complaint, so ask the system whether this user may write it. */
export function checkWritable(path: string): void {
  try {
    fs.accessSync(path, fs.constants.W_OK);
  } catch (error) {
    if (systemCode(error) === "EACCES") throw new Error("it is read-only", { cause: error });
    if (systemCode(error) !== "ENOENT") throw error;
  }
  if (!fs.existsSync(dirname(path))) throw new Error("its folder does not exist");
  fs.accessSync(dirname(path), fs.constants.W_OK);
}
