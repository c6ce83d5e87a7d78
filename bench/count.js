// Counts what a migration should remove and what it should not add, without asking the tool.
import { ts } from "ts-morph";

const ERROR_NAME = /^_?(e|er|err|error)[_\d]*$|^(er|err|error)[A-Z_]|[a-z](Er|Err|Error)\d*$/;
const TAKES_NO_CONTINUATION = /^(on|once|addListener|addEventListener|catch|then)$/;
const ARRAY_METHOD = /^(forEach|map|filter|some|every|find|sort|reduce)$/;
const BRIDGE_NAME = /^_?(promisify|callbackify|asCallback)\w*$/;

const calleeName = ({ expression }) =>
  ts.isPropertyAccessExpression(expression) ? expression.name.text : (expression.text ?? "");

function isContinuation(node) {
  if (ts.isCallExpression(node)) return calleeName(node) === "then";
  if (!ts.isFunctionLike(node) || !node.body) return false;
  const first = node.parameters.find((parameter) => parameter.name.text !== "this")?.name.text;
  if (!ERROR_NAME.test(first ?? "")) return false;
  const call = node.parent;
  if (!ts.isCallExpression(call)) return true;
  const visitsArray = ARRAY_METHOD.test(calleeName(call)) && call.arguments[0] === node;
  if (visitsArray && (node.parameters.length === 1 || first === "e")) return false;
  return !TAKES_NO_CONTINUATION.test(calleeName(call));
}

function isBridge(node) {
  if (ts.isNewExpression(node)) return calleeName(node) === "Promise";
  if (!ts.isCallExpression(node)) return false;
  const callee = ts.skipParentheses(node.expression);
  if (ts.isFunctionLike(callee)) return Boolean(ts.getCombinedModifierFlags(callee) & ts.ModifierFlags.Async);
  return BRIDGE_NAME.test(calleeName(node));
}

export function count(files) {
  const total = { continuations: 0, bridges: 0, syntaxErrors: 0 };
  const visit = (node) => {
    if (isContinuation(node)) total.continuations++;
    if (isBridge(node)) total.bridges++;
    ts.forEachChild(node, visit);
  };
  for (const [name, text] of Object.entries(files)) {
    const tree = ts.createSourceFile(name, text, ts.ScriptTarget.Latest, true);
    total.syntaxErrors += tree.parseDiagnostics.length;
    visit(tree);
  }
  return total;
}
