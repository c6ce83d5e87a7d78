import type { AlignedLine, Alignment } from "../alignment.js";
import { count } from "../wording.js";
import { highlighter } from "./highlight.js";
import { markup, type Markup } from "./markup.js";

interface Row {
  left?: AlignedLine;
  right?: AlignedLine;
}

/** Draws some lines of one file. The old lines whose indexes are in `marked` stand out, and are never folded. */
export type DrawDiff = (lines: readonly AlignedLine[], marked?: ReadonlySet<number>) => Markup;

const CONTEXT = 3;

/** Added lines stand beside the removed lines that they follow. */
function rowsOf(lines: readonly AlignedLine[]): Row[] {
  const rows: Row[] = [];
  let nextOnRight = 0;
  for (const line of lines) {
    if (line.kind === "removed") rows.push({ left: line });
    else if (line.kind === "added") (rows[nextOnRight++] ??= {}).right = line;
    else nextOnRight = rows.push({ left: line, right: line });
  }
  return rows;
}

/** The stretches worth showing: edits with their context, split wherever lines are passed over. */
function hunksIn(lines: readonly AlignedLine[], marked: ReadonlySet<number>): AlignedLine[][] {
  const matters = ({ kind, oldIndex }: AlignedLine): boolean => kind !== "kept" || marked.has(oldIndex);
  const follows = (line: AlignedLine, last: AlignedLine): boolean =>
    line.oldIndex === last.oldIndex + Number(last.kind !== "added") &&
    line.newIndex === last.newIndex + Number(last.kind !== "removed");
  const isNear = (line: AlignedLine, index: number): boolean =>
    lines
      .slice(Math.max(0, index - CONTEXT), index + CONTEXT + 1)
      .some((other) => matters(other) && Math.abs(other.oldIndex - line.oldIndex) <= CONTEXT);
  const hunks: AlignedLine[][] = [];
  for (const line of lines.filter(isNear)) {
    const last = hunks.at(-1);
    if (last && follows(line, last[last.length - 1])) last.push(line);
    else hunks.push([line]);
  }
  return hunks;
}

export function sideBySide({ before, after }: Alignment): DrawDiff {
  const code = { oldIndex: highlighter(before.join("")), newIndex: highlighter(after.join("")) };
  const isNewFile = before.length === 0;

  return (lines, marked = new Set()) => {
    const cells = (line: AlignedLine | undefined, side: "oldIndex" | "newIndex"): Markup => {
      if (!line) return markup`<td class="blank" colspan="2"></td>`;
      const mark = side === "oldIndex" && marked.has(line.oldIndex) && " marked";
      return markup`<th class="${line.kind}${mark}">${line[side] + 1}</th><td class="${line.kind}">${code[side](line[side])}</td>`;
    };
    const row = ({ left, right }: Row): Markup =>
      markup`<tr>${!isNewFile && cells(left, "oldIndex")}${cells(right, "newIndex")}</tr>`;
    const hunks = hunksIn(lines, marked).map((hunk, index, all) => {
      const last = all[index - 1]?.at(-1);
      const between = last ? hunk[0].oldIndex - last.oldIndex - Number(last.kind !== "added") : 0;
      const fold = between > 0 && markup`<tr><td class="fold" colspan="4">${count(between, "line")} between</td></tr>`;
      return markup`${fold}${rowsOf(hunk).map(row)}`;
    });
    const side = markup`<col class="gutter"><col>`;
    return markup`<table class="diff">${!isNewFile && side}${side}${hunks}</table>`;
  };
}
