// The plans of all workspaces, seen as one.
import { fitNotes } from "../fit/index.js";
import { UncallbackError } from "../model/errors.js";
import type { ChangedFile, SkippedFile, Verdicts } from "../model/migrate-api.js";
import { canEncode } from "../project/encoding.js";
import type { LoadedWorkspace } from "../project/load.js";
import { relativePath } from "../project/paths.js";
import type { FileText, Plan, Planner } from "../model/engine-io.js";

export interface Edit extends ChangedFile {
  /** Absolute. */
  path: string;
  /** The root of the file's workspace, where its backup goes. */
  root: string;
}

export interface Draft extends Verdicts {
  edits: Edit[];
  unparsed: SkippedFile[];
}

/** Plans only the given changes. One that needs a change outside the set is left out. */
export type Replan = (only: ReadonlySet<string>) => Draft;

function toEdit({ path, text: migrated }: FileText, { workspace, originals, components }: LoadedWorkspace): Edit {
  const text = components.get(path)?.withScript(migrated) ?? migrated;
  const file = relativePath(workspace.cwd, path);
  const original = originals.get(path);
  if (!original) return { path, root: workspace.root, file, before: null, after: text, encoding: "utf8" };
  const { bom, encoding } = original;
  if (!canEncode(text, encoding)) {
    throw new UncallbackError("file", `${file}: the new text does not fit its encoding; save the file as UTF-8`);
  }
  return { path, root: workspace.root, file, before: bom + original.text, after: bom + text, encoding };
}

export function toDraft(plan: Plan, loaded: LoadedWorkspace): Draft {
  const { files, unparsed, ...verdicts } = plan;
  return {
    ...verdicts,
    notes: [...loaded.notes, ...fitNotes(loaded.workspace, plan), ...verdicts.notes],
    edits: files.map((file) => toEdit(file, loaded)),
    unparsed: unparsed.map(({ location, message }) => ({ code: "unparsable", location, message })),
  };
}

export function mergeDrafts(drafts: readonly Draft[]): Draft {
  return {
    changes: drafts.flatMap(({ changes }) => changes),
    refusals: drafts.flatMap(({ refusals }) => refusals),
    blockers: drafts.flatMap(({ blockers }) => blockers).sort((a, b) => b.holdsBack - a.holdsBack),
    findings: drafts.flatMap(({ findings }) => findings),
    detections: drafts.flatMap(({ detections }) => detections),
    notes: drafts.flatMap(({ notes }) => notes),
    edits: drafts.flatMap(({ edits }) => edits),
    unparsed: drafts.flatMap(({ unparsed }) => unparsed),
  };
}

export function idsOf({ changes }: Pick<Draft, "changes">): string[] {
  return changes.map(({ id }) => id);
}

export function toChangedFile({ file, before, after, encoding }: ChangedFile): ChangedFile {
  return { file, before, after, encoding };
}

/** Remembers its last answer, because a step of bisection or review leaves most workspaces as they were. */
export function replanner(planner: Planner, loaded: LoadedWorkspace, whole: Draft): Replan {
  const all = idsOf(whole);
  let last = { key: all.join("\n"), draft: whole };
  return (only) => {
    const ids = all.filter((id) => only.has(id));
    if (ids.length === all.length) return whole;
    const key = ids.join("\n");
    if (key !== last.key) last = { key, draft: toDraft(planner.plan(new Set(ids)), loaded) };
    return last.draft;
  };
}
