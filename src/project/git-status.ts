// What git holds of a file, and so what it could bring back.
import { dirname, join } from "node:path";
import { causeOf, UncallbackError } from "../model/errors.js";
import { askGit, gitBytes, listFromGit } from "./git.js";
import { commonFolder, gitRootOf, relativePath } from "./paths.js";

interface IndexEntry {
  blob: string;
  /** Marked `skip-worktree` or `assume-unchanged`, so `git status` does not look at it. */
  isUnwatched: boolean;
}

/** The files of one repository that a question is about. */
export class GitFiles {
  readonly #folder: string;
  readonly #index = new Map<string, IndexEntry>();

  constructor(
    private readonly repository: string,
    readonly paths: readonly string[],
  ) {
    this.#folder = commonFolder([...new Set(paths.map((path) => dirname(path)))]);
    const entries = this.#ask(() => listFromGit(repository, ["ls-files", "-z", "-v", "--stage", "--", this.#folder]));
    for (const entry of entries) {
      const tab = entry.indexOf("\t");
      const [tag, , blob] = entry.slice(0, tab).split(" ");
      this.#index.set(join(repository, entry.slice(tab + 1)).normalize(), { blob, isUnwatched: /[Sa-z]/.test(tag) });
    }
  }

  uncommitted(): string[] {
    const status = ["status", "--porcelain", "-z", "--no-renames", "--untracked-files=no", "--", this.#folder];
    const entries = this.#ask(() => listFromGit(this.repository, status));
    const changed = new Set(entries.map((entry) => join(this.repository, entry.slice("XY ".length)).normalize()));
    return this.paths.filter((path) => {
      const entry = this.#index.get(path.normalize());
      if (!entry || changed.has(path.normalize())) return true;
      return (
        entry.isUnwatched && this.#ask(() => askGit(this.repository, ["hash-object", "--", path])).trim() !== entry.blob
      );
    });
  }

  /** The file as it is staged or committed, in the bytes that a checkout would give. */
  indexed(path: string): Buffer | undefined {
    const entry = this.#index.get(path.normalize());
    const name = `--path=${relativePath(this.repository, path)}`;
    return entry && this.#ask(() => gitBytes(this.repository, ["cat-file", "--filters", name, entry.blob]));
  }

  /** Whether the repository has this version of the file, in any commit. */
  hasVersion(path: string, content: Buffer): boolean {
    const name = `--path=${relativePath(this.repository, path)}`;
    return this.#ask(() => {
      const blob = askGit(this.repository, ["hash-object", "--stdin", name], content);
      return askGit(this.repository, ["cat-file", "--batch-check"], blob).includes(" blob ");
    });
  }

  #ask<Answer>(question: () => Answer): Answer {
    try {
      return question();
    } catch (error) {
      const cause = (error as { stderr?: Buffer }).stderr?.toString().trim().split("\n")[0] || causeOf(error);
      throw new UncallbackError(
        "uncommitted",
        `cannot ask git about uncommitted changes in ${this.repository} (${cause}). Use --force to write without asking.`,
      );
    }
  }
}

/** Files outside any repository are left out. */
export function byRepository(paths: readonly string[]): GitFiles[] {
  const roots = new Map([...new Set(paths.map((path) => dirname(path)))].map((folder) => [folder, gitRootOf(folder)]));
  return [...new Set(roots.values())].flatMap((root) =>
    root === undefined
      ? []
      : new GitFiles(
          root,
          paths.filter((path) => roots.get(dirname(path)) === root),
        ),
  );
}

/** Those of the files that git could not bring back: modified, staged, untracked or ignored. */
export function uncommittedFiles(paths: readonly string[]): string[] {
  const uncommitted = new Set(byRepository(paths).flatMap((files) => files.uncommitted()));
  return paths.filter((path) => uncommitted.has(path));
}
