import { ts } from "ts-morph";
import { missingFrom } from "./missing-from.js";

/** Every comment of a file, found without the engine's help. */
export function commentsOf(name, text) {
  const tree = ts.createSourceFile(name, text, ts.ScriptTarget.Latest, true);
  const byPosition = new Map();
  const visit = (node) => {
    if (ts.isJSDoc(node)) return;
    if (ts.isToken(node) && !ts.isJsxText(node)) {
      const trailing = ts.getTrailingCommentRanges(text, node.pos) ?? [];
      const leading = ts.getLeadingCommentRanges(text, node.pos) ?? [];
      for (const { pos, end } of [...trailing, ...leading]) byPosition.set(pos, text.slice(pos, end));
    }
    node.getChildren(tree).forEach(visit);
  };
  visit(tree);
  return [...byPosition.values()].map(comparable);
}

// Doc comments are only counted, because their callback tags are meant to change.
const comparable = (comment) => (comment.startsWith("/**") ? "a doc comment" : comment.replace(/\s+/g, " ").trim());

/** The comments that `before` has and `after` lacks; both are records from path to text. */
export function lostComments(before, after) {
  const edited = Object.keys({ ...before, ...after }).filter((name) => before[name] !== after[name]);
  const commentsIn = (files) => edited.flatMap((name) => commentsOf(name, files[name] ?? ""));
  return missingFrom(commentsIn(after), commentsIn(before));
}
