import type { ChangedFile } from "../../model/migrate-api.js";
import { hunksOf, type DiffLine, type Hunk } from "../hunks.js";
import { highlighter } from "./highlight.js";
import { markup, type Markup } from "./markup.js";

interface Row {
  left?: DiffLine;
  right?: DiffLine;
}

/** Added lines stand beside the removed lines that they follow. */
function rowsOf(hunk: Hunk): Row[] {
  const rows: Row[] = [];
  let nextOnRight = 0;
  for (const line of hunk) {
    if (line.sign === "-") rows.push({ left: line });
    else if (line.sign === "+") (rows[nextOnRight++] ??= {}).right = line;
    else nextOnRight = rows.push({ left: line, right: line });
  }
  return rows;
}

export function sideBySide({ before, after }: ChangedFile): Markup {
  const code = { oldIndex: highlighter(before ?? ""), newIndex: highlighter(after) };
  const cells = (line: DiffLine | undefined, side: "oldIndex" | "newIndex"): Markup => {
    if (!line) return markup`<td class="blank"></td><td class="blank"></td>`;
    const style = { " ": "kept", "-": "removed", "+": "added" }[line.sign];
    return markup`<td class="number ${style}">${line[side] + 1}</td><td class="${style}">${code[side](line[side])}</td>`;
  };
  const row = ({ left, right }: Row): Markup => markup`<tr>${cells(left, "oldIndex")}${cells(right, "newIndex")}</tr>`;
  const hunks = hunksOf(before ?? "", after).map((hunk) => markup`<tbody>${rowsOf(hunk).map(row)}</tbody>`);
  return markup`<table class="diff"><col class="gutter"><col><col class="gutter"><col>${hunks}</table>`;
}
