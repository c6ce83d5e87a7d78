import { type File, fileOf, firstEndingAfter } from "./file.js";
import { Memo } from "./memo.js";
import type { ts } from "./nodes.js";

export interface Comment extends ts.TextRange {
  text: string;
}

const cache = new Memo<File, Comment[]>();

export function commentsOf(file: File): Comment[] {
  return cache.of(file, scan);
}

export function commentsIn(file: File, range: ts.TextRange): Comment[] {
  const comments = commentsOf(file);
  return comments.slice(firstEndingAfter(comments, range.pos), firstEndingAfter(comments, range.end));
}

/** Outside literals, `//` and `/*` can only open a comment, so the parser's literals are all the context needed. */
function scan({ text, scopes: { withSlash: literals } }: File): Comment[] {
  const comments: Comment[] = [];
  const opening = /\/[/*]/g;
  const lineEnd = /[\r\n\u2028\u2029]|$/g;
  if (text.startsWith("#!")) opening.lastIndex = text.search(/\n|$/);
  for (let match = opening.exec(text); match; match = opening.exec(text)) {
    const pos = match.index;
    const literal = literals[firstEndingAfter(literals, pos)];
    if (literal && literal.pos <= pos) {
      opening.lastIndex = literal.end;
      continue;
    }
    lineEnd.lastIndex = pos;
    const end = match[0] === "//" ? lineEnd.exec(text)!.index : text.indexOf("*/", pos + 2) + 2;
    if (end < pos) break;
    comments.push({ pos, end, text: text.slice(pos, end) });
    opening.lastIndex = end;
  }
  return comments;
}

/** After the statement and a comment that ends its line. A `;` that starts the next line belongs to that line. */
export function endOfLine(statement: ts.Statement): number {
  const { text } = fileOf(statement);
  const end = statement.end - (/\s*\n\s*;$/.exec(text.slice(statement.pos, statement.end))?.[0].length ?? 0);
  const isOwnSemicolon = end < statement.end && /^[ \t]*(\r?\n|$)/.test(text.slice(statement.end, statement.end + 80));
  const from = isOwnSemicolon ? statement.end : end;
  return (
    from + /^[ \t]*(\/\/[^\r\n]*|\/\*.*\*\/(?=[ \t]*\r?\n))?/.exec(text.slice(from, from + 2000))![0].trimEnd().length
  );
}
