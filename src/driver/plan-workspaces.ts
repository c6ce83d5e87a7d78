import { setImmediate } from "node:timers/promises";
import { mergeDrafts, replanner, toDraft, type Draft, type Replan } from "../write/draft.js";
import { causeOf, UncallbackError } from "../model/errors.js";
import type { MigrateOptions, SkippedFile } from "../model/migrate-api.js";
import { skippedFile, type WorkspaceFiles } from "../project/discover.js";
import { loadWorkspace } from "../project/load.js";
import { isWithin, relativePath } from "../project/paths.js";
import { isOwnReport } from "../report/own-report.js";
import type { PlanOptions } from "../model/engine-io.js";

export interface Planned {
  draft: Draft;
  /** Narrows the draft only when the options ask for rejection, review or verification. */
  replan: Replan;
  skipped: SkippedFile[];
  fileCount: number;
}

// A function of its own, so that the closure holds the draft and not the planner that made it.
function fixed(draft: Draft): Replan {
  return () => draft;
}

/** Each package needs helpers of its own, so one named file can serve only one workspace. */
function checkHelperFile(helper: string | undefined, workspaces: readonly WorkspaceFiles[], cwd: string): void {
  if (helper === undefined || helper === "inline") return;
  const roots = workspaces.filter(({ targets }) => targets.length > 0).map(({ root }) => root);
  const problem = (text: string): Error => new UncallbackError("usage", `helper ${relativePath(cwd, helper)}: ${text}`);
  if (roots.length > 1) throw problem(`the paths are in ${roots.length} separate packages; migrate them one by one`);
  if (roots.some((root) => !isWithin(root, helper))) throw problem("it is outside the package that is being migrated");
}

/** One workspace at a time. Its syntax trees are kept only when it may have to be planned again. */
export async function planWorkspaces(
  workspaces: readonly WorkspaceFiles[],
  cwd: string,
  planOptions: PlanOptions,
  { aliases, reject, reviewed, review, verify, onProgress, signal }: MigrateOptions,
): Promise<Planned> {
  checkHelperFile(planOptions.helper, workspaces, cwd);
  const drafts: Draft[] = [];
  const replans: Replan[] = [];
  const skipped = new Map<string, SkippedFile>();
  let fileCount = 0;

  for (const [index, files] of workspaces.entries()) {
    await setImmediate();
    if (signal?.aborted) throw new UncallbackError("interrupted", "interrupted; nothing was written");
    const place =
      workspaces.length > 1 ? ` in ${relativePath(cwd, files.root)} (${index + 1}/${workspaces.length})` : "";
    onProgress?.({ phase: "plan", message: `Analysing ${files.targets.length + files.others.length} files${place}` });

    const loaded = loadWorkspace(files, cwd);
    for (const file of loaded.skipped) skipped.set(file.location.file, file);
    const rewritable = loaded.workspace.sources.filter((source) => source.rewritable).length;
    fileCount += rewritable;
    if (rewritable === 0) continue;

    const { createPlanner } = await import("../pipeline.js");
    try {
      const foreignTexts = loaded.workspace.foreignTexts?.filter(({ text }) => !isOwnReport(text));
      const planner = createPlanner({ ...loaded.workspace, foreignTexts, aliases }, planOptions);
      const draft = toDraft(planner.plan(), loaded);
      const mayReplan = [reject, reviewed, review, verify].some(Boolean) && draft.changes.length > 0;
      drafts.push(draft);
      replans.push(mayReplan ? replanner(planner, loaded, draft) : fixed(draft));
    } catch (error) {
      if (error instanceof UncallbackError) throw error;
      const detail = (error instanceof Error && error.stack?.split("\n", 4).join("\n")) || causeOf(error);
      const message = `left whole because of a fault in uncallback; please report it: ${detail}`;
      skipped.set(files.root, skippedFile(cwd, files.root, "tool-fault", message));
    }
  }

  const replan: Replan = (only) => mergeDrafts(replans.map((each) => each(only)));
  return { draft: mergeDrafts(drafts), replan, skipped: [...skipped.values()], fileCount };
}
