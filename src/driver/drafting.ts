// Turns the plan of one workspace into a draft.
import { fitNotes } from "../fit/index.js";
import type { FileText, Plan, Planner } from "../model/engine-io.js";
import { UncallbackError } from "../model/errors.js";
import { canEncode } from "../project/encoding.js";
import type { LoadedWorkspace } from "../project/load.js";
import { relativePath } from "../project/paths.js";
import { type Draft, type Edit, idsOf, type Replan } from "../write/draft.js";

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
