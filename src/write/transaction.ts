import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Edit } from "./draft.js";
import { causeOf, UncallbackError } from "../model/errors.js";
import { encode } from "../project/encoding.js";
import { relativePath } from "../project/paths.js";
import { BACKUP_NAME, hashOf, removeBackup, restoreBackup, saveBackup } from "./backup.js";
import type { BackupEntry } from "./backup-format.js";
import * as staging from "./staging.js";

interface TrackedFile extends BackupEntry {
  root: string;
  /** What the file should hold now. */
  current: staging.Content;
}

interface Step {
  file: TrackedFile;
  content: staging.Content;
}

/** Writes sets of files whole or not at all. It is synchronous, so no signal handler runs half way through. */
export class Transaction {
  readonly #cwd: string;
  readonly #files = new Map<string, TrackedFile>();
  readonly #backedUp = new Set<string>();

  constructor(cwd: string) {
    this.#cwd = cwd;
  }

  /** Throws what `apply` would for a read-only or edited file, without writing. */
  check(edits: readonly Edit[]): void {
    this.#checkedSteps(edits);
  }

  /** Makes the disk hold the originals plus these edits, whatever was applied before. After a throw, roll back. */
  apply(edits: readonly Edit[]): void {
    const steps = this.#checkedSteps(edits);
    try {
      // The backup comes first, so that it also names the staged copies that a kill would leave.
      for (const { file, content } of steps) file.written = [hashOf(file.current), hashOf(content)];
      for (const root of new Set(steps.map(({ file }) => file.root))) this.#backUp(root);
      for (const { file, content } of steps) this.#attempt(file.path, () => staging.stage(file.path, content));
      for (const { file, content } of steps) {
        this.#attempt(file.path, () => staging.promoteStaged(file.path, content));
        file.current = content;
      }
    } catch (error) {
      for (const { file } of steps) staging.discardStaged(file.path);
      throw error;
    }
  }

  commit(): void {
    for (const root of this.#backedUp) removeBackup(root);
  }

  /** Restores the originals, and returns the error to throw, which now says how that went. */
  rollBack(error: unknown): unknown {
    const outcomes = [...this.#backedUp].map((root) => restoreBackup(root, this.#entriesIn(root), this.#cwd));
    const problems = outcomes.flatMap(({ failures, warnings }) => [...failures, ...warnings]);
    if (!(error instanceof UncallbackError) && problems.length === 0) return error;
    const state = problems.length === 0 ? ["No file was changed."] : [...problems, "All other files are as they were."];
    const code = error instanceof UncallbackError ? error.code : "file";
    return new UncallbackError(code, [causeOf(error), ...state].join("\n"));
  }

  #checkedSteps(edits: readonly Edit[]): Step[] {
    for (const { path, root, before, encoding } of edits) {
      if (this.#files.has(path)) continue;
      const original = before === null ? null : encode(before, encoding);
      this.#files.set(path, { path, root, original, current: original, written: [] });
    }
    const wanted = new Map(edits.map(({ path, after, encoding }) => [path, encode(after, encoding)]));
    const steps = [...this.#files.values()]
      .map((file) => ({ file, content: wanted.get(file.path) ?? file.original }))
      .filter(({ file, content }) => !staging.isSameContent(file.current, content));
    for (const { file } of steps) {
      this.#attempt(file.path, () => {
        if (!staging.isSameContent(staging.readContent(file.path), file.current)) {
          throw new Error(
            file.current === null ? "a file of that name is in the way" : "it was edited after it was read",
          );
        }
        staging.checkWritable(file.path);
      });
    }
    return steps;
  }

  #entriesIn(root: string): TrackedFile[] {
    return [...this.#files.values()].filter((file) => file.root === root && file.written.length > 0);
  }

  #backUp(root: string): void {
    const path = join(root, BACKUP_NAME);
    this.#attempt(path, () => {
      if (!this.#backedUp.has(root) && existsSync(path)) throw new Error("another run of uncallback is writing here");
      saveBackup(root, this.#entriesIn(root));
    });
    this.#backedUp.add(root);
  }

  #attempt(path: string, action: () => void): void {
    try {
      action();
    } catch (error) {
      throw new UncallbackError("file", `cannot write ${relativePath(this.#cwd, path)}: ${causeOf(error)}`);
    }
  }
}
