import { availableParallelism } from "node:os";
import { setImmediate } from "node:timers/promises";
import type { PlanOptions } from "../model/engine-io.js";
import { UncallbackError } from "../model/errors.js";
import type { MigrateOptions, SkippedFile } from "../model/migrate-api.js";
import type { WorkspaceFiles } from "../project/discover.js";
import { isWithin, relativePath } from "../project/paths.js";
import { type Draft, mergeDrafts, type Replan } from "../write/draft.js";
import type { PlannedWorkspace, Settings } from "./plan-workspace.js";
import { SecondThread } from "./second-thread.js";

/** Fewer files than this are planned before a second thread has started. */
const MIN_SHARED_FILES = 20;

export interface Planned {
  draft: Draft;
  /** Narrows the draft only when the options ask for rejection, review or verification. */
  replan: Replan;
  skipped: SkippedFile[];
  fileCount: number;
}

/** Each package needs helpers of its own, so one named file can serve only one workspace. */
function checkHelperFile(helper: string | undefined, workspaces: readonly WorkspaceFiles[], cwd: string): void {
  if (helper === undefined || helper === "inline") return;
  const roots = workspaces.filter(({ targets }) => targets.length > 0).map(({ root }) => root);
  const problem = (text: string): Error => new UncallbackError("usage", `helper ${relativePath(cwd, helper)}: ${text}`);
  if (roots.length > 1) throw problem(`the paths are in ${roots.length} separate packages; migrate them one by one`);
  if (roots.some((root) => !isWithin(root, helper))) throw problem("it is outside the package that is being migrated");
}

/** One workspace at a time on each thread. */
export async function planWorkspaces(
  workspaces: readonly WorkspaceFiles[],
  cwd: string,
  options: PlanOptions,
  { aliases, reject, reviewed, review, verify, onProgress, signal }: MigrateOptions,
): Promise<Planned> {
  checkHelperFile(options.helper, workspaces, cwd);
  const settings: Settings = { cwd, options, aliases, mayReplan: [reject, reviewed, review, verify].some(Boolean) };
  const second = isWorthSharing(workspaces, settings) ? SecondThread.start(workspaces, settings) : undefined;
  const all: PlannedWorkspace[] = [];
  try {
    // Loaded late, so that the second thread loads its own copy meanwhile.
    const { planWorkspace } = await import("./plan-workspace.js");
    for (const [index, files] of workspaces.entries()) {
      await setImmediate();
      if (signal?.aborted) throw new UncallbackError("interrupted", "interrupted; nothing was written");
      const place =
        workspaces.length > 1 ? ` in ${relativePath(cwd, files.root)} (${index + 1}/${workspaces.length})` : "";
      onProgress?.({ phase: "plan", message: `Analysing ${files.targets.length + files.others.length} files${place}` });
      all.push((await second?.resultFor(index)) ?? planWorkspace(files, settings));
    }
  } finally {
    second?.stop();
  }

  const skipped = new Map(all.flatMap((each) => each.skipped).map((file) => [file.location.file, file]));
  return {
    draft: mergeDrafts(all.flatMap(({ draft }) => draft ?? [])),
    replan: (only) => mergeDrafts(all.flatMap(({ draft, replan }) => replan?.(only) ?? draft ?? [])),
    skipped: [...skipped.values()],
    fileCount: all.reduce((sum, { fileCount }) => sum + fileCount, 0),
  };
}

/** Planning again needs the syntax trees, which cannot leave their thread. */
function isWorthSharing(workspaces: readonly WorkspaceFiles[], { mayReplan }: Settings): boolean {
  const [, ...smaller] = workspaces.map(({ targets }) => targets.length).sort((a, b) => b - a);
  const shareable = smaller.reduce((sum, count) => sum + count, 0);
  return !mayReplan && shareable >= MIN_SHARED_FILES && availableParallelism() > 1;
}
