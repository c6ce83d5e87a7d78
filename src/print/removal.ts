// The ranges to delete so that declarations go without leaving a gap or a stray comma.
import { commentsIn } from "../syntax/comments.js";
import { fileOf } from "../syntax/file.js";
import { ts } from "../syntax/nodes.js";
import { append } from "../syntax/scopes.js";

/** `withComments`: the comments above a statement go with it, because its body is moving. */
export function removalRanges(nodes: Iterable<ts.Node>, withComments: boolean): ts.TextRange[] {
  const ranges: ts.TextRange[] = [];
  const lists = new Map<ts.Node, ts.Node[]>();
  for (const node of new Set(nodes)) {
    if (ts.isStatement(node)) ranges.push(statementRange(node, withComments));
    else if (ts.isNamedImports(node)) ranges.push({ pos: node.parent.name!.end, end: node.end });
    else append(lists, node.parent, node);
  }
  for (const [list, removed] of lists) {
    const items: readonly ts.Node[] =
      (list as ts.VariableDeclarationList).declarations ?? (list as ts.NamedImports).elements;
    const lastKept = items.findLastIndex((item) => !removed.includes(item));
    if (lastKept < 0) ranges.push(statementRange(list.parent, withComments));
    else if (lastKept < items.length - 1) ranges.push({ pos: items[lastKept].end, end: items.at(-1)!.end });
    items
      .slice(0, Math.max(lastKept, 0))
      .forEach(
        (item, index) =>
          removed.includes(item) && ranges.push({ pos: item.getStart(), end: items[index + 1].getStart() }),
      );
  }
  return ranges;
}

function statementRange(node: ts.Node, withComments: boolean): ts.TextRange {
  const file = fileOf(node);
  const { text } = file;
  const start = node.getStart();
  const above = commentsIn(file, { pos: node.pos, end: start });
  const kept = withComments ? above.filter((comment) => !text.slice(node.pos, comment.pos).includes("\n")) : above;
  const pos = kept.at(-1)?.end ?? node.pos;
  // A semicolon at the start of a later line is there for the statement that follows it.
  const guard = /\s*\n[ \t]*;$/.exec(text.slice(start, node.end));
  const end = guard ? start + guard.index : node.end;
  const restOfLine = /^[ \t]*\r?\n/.exec(text.slice(end, end + 200))?.[0];
  const lineStart = text.lastIndexOf("\n", start) + 1;
  if (!withComments && restOfLine !== undefined && !/\S/.test(text.slice(lineStart, start))) {
    const isBetweenGaps =
      /(^|\n\r?\n)$/.test(text.slice(Math.max(0, lineStart - 3), lineStart)) &&
      /^\r?\n/.exec(text.slice(end + restOfLine.length));
    return { pos: lineStart, end: end + restOfLine.length + (isBetweenGaps ? isBetweenGaps[0].length : 0) };
  }
  return { pos: withComments ? pos : start, end };
}
