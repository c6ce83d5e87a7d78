import { execFileSync } from "node:child_process";
import { dirname, join } from "node:path";
import { causeOf, UncallbackError } from "../model/errors.js";
import { commonFolder, gitRootOf } from "./paths.js";

function uncommittedUnder(repository: string, folder: string): string[] {
  // The options keep git from writing the index and from running a monitor that the repository configures.
  const git = ["--no-optional-locks", "--literal-pathspecs", "-c", "core.fsmonitor=false"];
  const status = ["status", "--porcelain", "-z", "--no-renames", "--untracked-files=all", "--", folder];
  try {
    const output = execFileSync("git", [...git, ...status], { cwd: repository, stdio: "pipe", maxBuffer: Infinity });
    return output
      .toString()
      .split("\0")
      .filter(Boolean)
      .map((entry) => join(repository, entry.slice("XY ".length)));
  } catch (error) {
    const cause = (error as { stderr?: Buffer }).stderr?.toString().trim().split("\n")[0] || causeOf(error);
    throw new UncallbackError(
      "uncommitted",
      `cannot ask git about uncommitted changes in ${repository} (${cause}). Use --force to write without asking.`,
    );
  }
}

/** Those of the files that git could not bring back: modified, staged or untracked. */
export function uncommittedFiles(paths: readonly string[]): string[] {
  const folders = [...new Set(paths.map((path) => dirname(path)))].map((folder) => ({
    folder,
    repository: gitRootOf(folder),
  }));
  const uncommitted = new Set(
    [...new Set(folders.map(({ repository }) => repository))].flatMap((repository) => {
      const inside = folders.filter((each) => each.repository === repository).map(({ folder }) => folder);
      return repository === undefined ? [] : uncommittedUnder(repository, commonFolder(inside));
    }),
  );
  return paths.filter((path) => uncommitted.has(path));
}
