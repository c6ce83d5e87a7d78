// Loads and plans one workspace.
import type { PlanOptions } from "../model/engine-io.js";
import { causeOf, UncallbackError } from "../model/errors.js";
import type { MigrateOptions, SkippedFile } from "../model/migrate-api.js";
import { createPlanner } from "../pipeline.js";
import { skippedFile, type WorkspaceFiles } from "../project/discover.js";
import { loadWorkspace } from "../project/load.js";
import { isOwnReport } from "../report/own-report.js";
import type { Draft, Replan } from "../write/draft.js";
import { replanner, toDraft } from "./drafting.js";

export interface Settings {
  cwd: string;
  options: PlanOptions;
  aliases: MigrateOptions["aliases"];
  mayReplan: boolean;
}

export interface PlannedWorkspace {
  fileCount: number;
  skipped: SkippedFile[];
  draft?: Draft;
  /** It keeps the syntax trees alive, so it is there only when it may be needed. */
  replan?: Replan;
}

export function planWorkspace(files: WorkspaceFiles, { cwd, options, aliases, mayReplan }: Settings): PlannedWorkspace {
  const loaded = loadWorkspace(files, cwd);
  const { workspace, skipped } = loaded;
  const fileCount = workspace.sources.filter((source) => source.rewritable).length;
  if (fileCount === 0) return { fileCount, skipped };

  try {
    const foreignTexts = workspace.foreignTexts?.filter(({ text }) => !isOwnReport(text));
    const planner = createPlanner({ ...workspace, foreignTexts, aliases }, options);
    const draft = toDraft(planner.plan(), loaded);
    const replan = mayReplan && draft.changes.length > 0 ? replanner(planner, loaded, draft) : undefined;
    return { fileCount, skipped, draft, replan };
  } catch (error) {
    if (error instanceof UncallbackError) throw error;
    const detail = (error instanceof Error && error.stack?.split("\n", 4).join("\n")) || causeOf(error);
    const message = `left whole because of a fault in uncallback; please report it: ${detail}`;
    return { fileCount, skipped: [...skipped, skippedFile(cwd, files.root, "tool-fault", message)] };
  }
}
