import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { gitRootOf } from "./paths.js";

// These keep git from writing the index and from running a monitor that the repository configures.
const READ_ONLY = ["--no-optional-locks", "--literal-pathspecs", "-c", "core.fsmonitor=false"];

/** Throws when git fails or is missing. */
export function gitBytes(cwd: string, args: readonly string[], input?: string | Buffer): Buffer {
  return execFileSync("git", [...READ_ONLY, ...args], { cwd, input, stdio: "pipe", maxBuffer: Infinity });
}

export function askGit(cwd: string, args: readonly string[], input?: string | Buffer): string {
  return gitBytes(cwd, args, input).toString();
}

/** The entries that a command prints under `-z`. */
export function listFromGit(cwd: string, args: readonly string[]): string[] {
  return askGit(cwd, args).split("\0").filter(Boolean);
}

/** Files that were committed although an ignore rule matches them. They are part of the project. */
export function trackedDespiteRules(folder: string): string[] {
  if (!gitRootOf(folder)) return [];
  try {
    const names = listFromGit(folder, ["ls-files", "-z", "--cached", "--ignored", "--exclude-standard"]);
    return names.map((name) => join(folder, name));
  } catch {
    // Reading needs no git. Writing asks it again, and reports the failure.
    return [];
  }
}
