// Recognises callbacks and bridges by their names and shapes, without asking the tool.
import { ts } from "ts-morph";

const ERROR_NAME = /^_?(e|er|err|error)[_\d]*$|^(er|err|error)[A-Z_]|[a-z](Er|Err|Error)\d*$/;
const TAKES_NO_CONTINUATION = /^(on|once|addListener|addEventListener|catch|then)$/;
const ARRAY_METHOD = /^(forEach|map|filter|some|every|find|sort|reduce)$/;
export const CALLBACK_NAME = /^_?(cb|callback|done|next|fn)\d*$|(Cb|Callback|Done|Next)$/;
export const TO_PROMISE = /^_?(promisify|fromCallback)\w*$/;
export const TO_CALLBACK = /^_?(callbackify|asCallback|withCallback)\w*$/;

const isBridgeName = (name) => TO_PROMISE.test(name) || TO_CALLBACK.test(name);

export const calleeName = ({ expression }) =>
  ts.isPropertyAccessExpression(expression) ? expression.name.text : (expression.text ?? "");
export const lastParameterName = ({ parameters }) => parameters.at(-1)?.name.text ?? "";

export const isCallOf = (node, name) => ts.isCallExpression(node) && name.test(calleeName(node));
export const isFunction = (node) => ts.isFunctionLike(node) && Boolean(node.body);
export const isAsync = (node) =>
  isFunction(node) && Boolean(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Async);
export const isNewPromise = (node) => ts.isNewExpression(node) && calleeName(node) === "Promise";
export const isCombinator = (callee) => /^async\.\w+$/.test(callee.getText());
export const isHelper = (node) =>
  ts.isFunctionDeclaration(node) && isFunction(node) && isBridgeName(node.name?.text ?? "");

/** Every node below `node`. The body of a helper is not the project's code, so nothing in it counts. */
export function descendants(node, found = []) {
  ts.forEachChild(node, (child) => {
    found.push(child);
    if (!isHelper(child)) descendants(child, found);
  });
  return found;
}

/** The innermost first. */
export function functionsAround(node) {
  const around = [];
  for (let outer = node.parent; outer; outer = outer.parent) if (isFunction(outer)) around.push(outer);
  return around;
}

export function isErrorFirst(node) {
  const first = isFunction(node) && node.parameters.find(({ name }) => name.text !== "this")?.name.text;
  if (!first || !ERROR_NAME.test(first)) return false;
  const call = node.parent;
  if (!ts.isCallExpression(call)) return true;
  const visitsArray = ARRAY_METHOD.test(calleeName(call)) && call.arguments[0] === node;
  if (visitsArray && (node.parameters.length === 1 || first === "e")) return false;
  return !TAKES_NO_CONTINUATION.test(calleeName(call));
}

const COLLECTION_PARTS = [ts.isArrayLiteralExpression, ts.isObjectLiteralExpression, ts.isPropertyAssignment];

/** A function that takes a callback and is handed to the `async` library. */
function isTask(node) {
  if (!isFunction(node) || !CALLBACK_NAME.test(lastParameterName(node))) return false;
  const holder = ts.findAncestor(node.parent, (outer) => !COLLECTION_PARTS.some((isPart) => isPart(outer)));
  return ts.isCallExpression(holder) && isCombinator(holder.expression);
}

export const isCallback = (node) => isErrorFirst(node) || isCallOf(node, /^then$/) || isTask(node);

export function isBridge(node) {
  if (!ts.isCallExpression(node)) return isNewPromise(node);
  const callee = ts.skipParentheses(node.expression);
  return ts.isFunctionLike(callee) ? isAsync(callee) : isBridgeName(calleeName(node));
}
