import { Memo } from "../../syntax/memo.js";
import { commentsOf } from "../../syntax/comments.js";
import { type File, fileOf } from "../../syntax/file.js";
import { contains, forEachChild, type ts } from "../../syntax/nodes.js";

const cache = new Memo<File, ts.TextRange[]>();

/** Whether an `uncallback-ignore` comment stands before the node or before something around it, or ends its first line. */
export function isIgnored(node: ts.Node): boolean {
  return cache.of(fileOf(node), ignoredRanges).some((range) => contains(range, node));
}

function ignoredRanges(file: File): ts.TextRange[] {
  const { text, tree } = file;
  if (!text.includes("uncallback-ignore")) return [];
  return commentsOf(file).flatMap((comment): ts.TextRange[] => {
    const marker = /^\/[/*][\s*]*uncallback-ignore(-file)?(?![\w-])/.exec(comment.text);
    if (!marker) return [];
    if (marker[1]) return [tree];
    const lineStart = text.lastIndexOf("\n", comment.pos) + 1;
    const endsLine = /\S/.test(text.slice(lineStart, comment.pos)) && /^[ \t]*(\r?\n|$)/.test(text.slice(comment.end));
    const from = endsLine ? lineStart : comment.end;
    const first = (node: ts.Node): ts.Node | undefined =>
      node.end <= from ? undefined : node.getStart(tree) >= from ? node : forEachChild(node, first);
    const marked = forEachChild(tree, first);
    return marked ? [marked] : [];
  });
}
