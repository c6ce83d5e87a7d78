// The compiler's parser, kept from a look-ahead that the `async` library makes very slow.
import { withLeanNodes } from "./lean-nodes.js";
import { forEachChild, isIdentifier, ts } from "./nodes.js";

const OPTIONS = { languageVersion: ts.ScriptTarget.Latest, jsDocParsingMode: ts.JSDocParsingMode.ParseNone };
/** As long as `async`, and no keyword. */
const MASK = "a$_$c";
const LIBRARY_CALL = /(?<=[\s(,=>])async(?=\.\w+\()/g;

/**
 * At `async.waterfall([…])` the parser reads the whole call once to see whether it is an arrow function, and then again,
 * which doubles the work at each level of nesting. So it gets the text with another name there.
 */
export function parseText(path: string, text: string, kind: ts.ScriptKind): ts.SourceFile {
  const masked = text.includes(MASK) ? text : text.replace(LIBRARY_CALL, MASK);
  const tree = withLeanNodes(kind, () => ts.createSourceFile(path, masked, OPTIONS, false, kind));
  // Only the checker and the emitter ask which names a file has.
  if (kind === ts.ScriptKind.JS) Object.assign(tree, { identifiers: undefined });
  if (masked === text) return tree;

  const places = [...text.matchAll(LIBRARY_CALL)].map(({ index }) => index);
  let next = 0;
  const restore = (node: ts.Node): void => {
    while (places[next] < node.pos) next++;
    if (!(places[next] < node.end)) return;
    if (isIdentifier(node)) Object.assign(node, { escapedText: node.text.replace(MASK, "async") });
    else if (ts.isLiteralExpression(node) || ts.isTemplateLiteralToken(node) || ts.isJsxText(node))
      node.text = node.text.replaceAll(MASK, "async");
    else forEachChild(node, restore);
  };
  forEachChild(tree, restore);
  return Object.assign(tree, { text });
}
