// Where new statements meet the old ones in a file without semicolons.
import { type File, fileOf, nextTokenAt } from "../syntax/file.js";
import { forEachChild, isDirective, isOpenEnded, statementsIn, ts } from "../syntax/nodes.js";
import { styleOf } from "./style.js";

/** A line that starts so would continue the one above. `++` and `--` would not. */
export const CONTINUES_LINE = /^([([`/]|\+(?!\+)|-(?!-))/;

/** Before a `;` that starts the next line, and is there for the statement on that line. */
export function ownEndOf(statement: ts.Node): number {
  const guard = /\s*\n[ \t]*;$/.exec(statement.getText());
  return statement.end - (guard?.[0].length ?? 0);
}

/** A declaration needs no `;` before a line that starts with a bracket, but a statement in its place does. */
export function separatorAt(file: File, position: number): string {
  return styleOf(file).semicolon === "" && looseStatementAfter(file, position) ? ";" : "";
}

/** The statement that starts with the next token, if that token could also continue the line above. */
export function looseStatementAfter({ text, tree }: File, position: number): ts.Node | undefined {
  const start = nextTokenAt(text, position);
  if (!CONTINUES_LINE.test(text.slice(start, start + 2))) return undefined;
  const find = (node: ts.Node): ts.Node | undefined => {
    if (start < node.pos || node.end <= start) return undefined;
    return ts.isExpressionStatement(node) && node.getStart(tree) === start ? node : forEachChild(node, find);
  };
  return find(tree);
}

/** Without it, a `"use strict"` below would take effect, or the line below would continue the one above. */
export function keepsNeighboursApart(statement: ts.Statement): boolean {
  const siblings = statementsIn(statement.parent)!;
  const [previous, next] = [-1, 1].map((step) => siblings[siblings.indexOf(statement) + step]);
  if (next && isDirective(next)) return true;
  const isGuarded = ownEndOf(statement) < statement.end;
  return (
    previous !== undefined &&
    isOpenEnded(previous) &&
    !isGuarded &&
    looseStatementAfter(fileOf(statement), statement.end) !== undefined
  );
}
