// Cuts a finished plan into the part that each change accounts for, so that showing one needs no planning.
import { posix } from "node:path";
import type { ChangedFile } from "../model/migrate-api.js";
import type { Change } from "../model/verdicts.js";
import { align, textWith, type AlignedLine, type Alignment } from "../report/alignment.js";
import { groupBy } from "../model/group-by.js";
import { toChangedFile, type Draft } from "../write/draft.js";

interface CutFile {
  edit: ChangedFile;
  alignment: Alignment;
  /** The change that each edited line is shown with. */
  shownWith: Map<AlignedLine, string>;
}

/** Runs of edited lines that lie outside every change. */
function looseRuns(lines: readonly AlignedLine[]): AlignedLine[][] {
  const runs: AlignedLine[][] = [[]];
  for (const line of lines) {
    if (line.kind !== "kept" && !line.owner) runs[runs.length - 1].push(line);
    else if (runs[runs.length - 1].length > 0) runs.push([]);
  }
  return runs.filter((run) => run.length > 0);
}

function textOf({ before, after }: Alignment, line: AlignedLine): string {
  return line.kind === "removed" ? before[line.oldIndex] : after[line.newIndex];
}

export class Previews {
  readonly #files: CutFile[] = [];
  /** For each change, the lines that are certainly its own or that name it. */
  readonly #texts = new Map<string, string>();

  /** `order` has the changes of the draft as they will be offered. */
  constructor({ edits }: Draft, order: readonly Change[]) {
    const byFile = groupBy(order, ({ location }) => location.file);
    const byName = groupBy(order, ({ name }) => name);
    for (const edit of edits) {
      const own = byFile.get(edit.file) ?? [];
      const alignment = align(edit, own);
      const cut: CutFile = { edit: toChangedFile(edit), alignment, shownWith: new Map() };
      this.#files.push(cut);
      for (const line of alignment.lines) if (line.owner && line.kind !== "kept") this.#give(cut, [line], line.owner);

      for (const run of looseRuns(alignment.lines)) {
        const words = edit.before === null ? [] : run.flatMap((line) => textOf(alignment, line).match(/[\w$]+/g) ?? []);
        const named = words.flatMap((word) => byName.get(word) ?? []);
        const meant = named.find((change) => own.includes(change)) ?? (own.length === 0 ? named[0] : undefined);
        if (meant) this.#give(cut, run, meant);
        else {
          const first = own[0] ?? firstImporter(edit.file, edits, order) ?? order.at(-1);
          for (const line of run) cut.shownWith.set(line, first.id);
        }
      }
    }
  }

  /** Differs between two plans when the change is written differently in them. */
  textOf(id: string): string {
    return this.#texts.get(id) ?? "";
  }

  filesFor(group: readonly string[], accepted: ReadonlySet<string>): ChangedFile[] {
    return this.#files
      .filter(({ shownWith }) => [...shownWith.values()].some((id) => group.includes(id)))
      .map(({ edit, alignment, shownWith }) => {
        const isAccepted = (line: AlignedLine): boolean => accepted.has(shownWith.get(line) ?? "");
        const isOffered = (line: AlignedLine): boolean => group.includes(shownWith.get(line) ?? "");
        const before = textWith(alignment, (line) => isAccepted(line) && !isOffered(line));
        const after = textWith(alignment, (line) => isAccepted(line) || isOffered(line));
        return { ...edit, before: edit.before === null && before === "" ? null : before, after };
      });
  }

  #give({ alignment, shownWith }: CutFile, lines: readonly AlignedLine[], { id }: Change): void {
    for (const line of lines) {
      shownWith.set(line, id);
      // Which of several equal lines count as kept depends on the neighbours, so only new words are compared.
      const text = line.kind === "added" ? textOf(alignment, line).replace(/[^\w$]/g, "") : "";
      this.#texts.set(id, this.textOf(id) + text);
    }
  }
}

/** A helper file is shown with the first change in a file that names it. */
function firstImporter(file: string, edits: readonly ChangedFile[], order: readonly Change[]): Change | undefined {
  const { name } = posix.parse(file);
  const importers = new Set(edits.filter(({ after }) => after.includes(`/${name}`)).map((edit) => edit.file));
  return order.find(({ location }) => importers.has(location.file));
}
