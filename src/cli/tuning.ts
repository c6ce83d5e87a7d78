// V8's settings for the command. The library leaves those of its host alone.
import { setFlagsFromString } from "node:v8";
import type { WorkspaceFiles } from "../project/discover.js";

/** With this many files in one workspace, the heap nears a gigabyte. */
const LARGE_WORKSPACE = 1500;

export function tuneForStart(): void {
  // Left alone, V8 lets the heap grow to four times what is live.
  setFlagsFromString("--heap-growing-percent=100");
  // Node 20 optimises so early and so thoroughly that compiling costs a run more than it saves.
  if (process.versions.node.startsWith("20.")) setFlagsFromString("--interrupt-budget=500000 --no-turbo-inlining");
}

/** Collecting more often costs about a tenth more time. */
export function tuneForSize(workspaces: readonly WorkspaceFiles[]): void {
  if (workspaces.some(({ targets, others }) => targets.length + others.length >= LARGE_WORKSPACE))
    setFlagsFromString("--heap-growing-percent=15");
}
