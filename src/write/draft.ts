// The plans of all workspaces, seen as one.
import type { ChangedFile, SkippedFile, Verdicts } from "../model/migrate-api.js";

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
