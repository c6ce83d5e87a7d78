// Whether a migration fits the project that it lands in.
import type { Note, Plan, Workspace } from "../model/engine-io.js";
import { Memo } from "../syntax/memo.js";
import { brokenConfigNotes } from "./broken-config.js";
import { notInstalledNotes } from "./not-installed.js";
import { OutgrownTargets } from "./outgrown-targets.js";

const surveys = new Memo<Workspace, { broken: Note[]; notInstalled: Note[]; targets: OutgrownTargets }>();

export function fitNotes(workspace: Workspace, { files, changes, refusals, detections }: Plan): Note[] {
  const { broken, notInstalled, targets } = surveys.of(workspace, () => ({
    broken: brokenConfigNotes(workspace),
    notInstalled: notInstalledNotes(workspace),
    targets: new OutgrownTargets(workspace),
  }));
  const hasCallbacks = changes.length + refusals.length + detections.length > 0;
  return [...broken, ...(hasCallbacks ? notInstalled : []), ...targets.notesOn(files)];
}
