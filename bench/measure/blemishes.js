// What no maintainer would write. docs/benchmark.md describes each kind.
import { ts } from "ts-morph";
import {
  CALLBACK_NAME,
  calleeName,
  descendants,
  functionsAround,
  isAsync,
  isCallOf,
  isCombinator,
  isErrorFirst,
  isFunction,
  isHelper,
  isNewPromise,
  lastParameterName,
  TO_CALLBACK,
  TO_PROMISE,
} from "./shapes.js";

const withParentheses = (node) => (ts.isParenthesizedExpression(node.parent) ? withParentheses(node.parent) : node);

/** An async function inside another function, started on the spot or handed to an adapter along with a callback. */
function isIsland(node) {
  const call = isAsync(node) && withParentheses(node).parent;
  const around = call && ts.isCallExpression(call) ? functionsAround(node) : [];
  if (around.length === 0) return false;

  const [host] = around;
  const inside = descendants(node);
  const ownNames = inside.filter(ts.isParameter).map(({ name }) => name.text);
  const callbacks = around
    .map(lastParameterName)
    .filter((name) => CALLBACK_NAME.test(name) && !ownNames.includes(name));
  const usesCallback = (nodes) => nodes.some((each) => ts.isIdentifier(each) && callbacks.includes(each.text));

  if (call.expression === withParentheses(node)) {
    const loops = inside.some((each) => ts.isIterationStatement(each, false));
    const flattensNothing = !loops && inside.filter(ts.isAwaitExpression).length < 2;
    return usesCallback(inside) || flattensNothing || isErrorFirst(host);
  }
  if (!TO_CALLBACK.test(calleeName(call)) || !usesCallback(descendants(call))) return false;
  const hostIsTask = ts.isCallExpression(host.parent) || ts.isArrayLiteralExpression(host.parent);
  return hostIsTask || isErrorFirst(host) || usesCallback(inside);
}

function isHalfConverted(node) {
  const around = isErrorFirst(node) ? functionsAround(node) : [];
  return around.some(isAsync) && !around.some(({ parent }) => isNewPromise(parent));
}

function copiesErrorToVariable(node) {
  if (!ts.isCatchClause(node) || !node.variableDeclaration || node.block.statements.length !== 1) return false;
  const [{ expression }] = node.block.statements;
  if (!expression || !ts.isBinaryExpression(expression) || !ts.isIdentifier(expression.left)) return false;
  const [withoutCast] = expression.right.getText().split(" as ");
  return withoutCast === node.variableDeclaration.name.getText();
}

/** The `f` of `promisify(f)`, `promisify(f.bind(x))` and `fromCallback((cb) => f(a, cb))`. */
function bridgedCallee({ arguments: [first] }) {
  if (!first) return undefined;
  if (isFunction(first)) return descendants(first).find(ts.isCallExpression)?.expression;
  return isCallOf(first, /^bind$/) ? first.expression.expression : first;
}

function hasAsyncTwin(callee, asyncNames) {
  const isOwnMethod =
    ts.isPropertyAccessExpression(callee) && /^(this|self|that|_this|me)$/.test(callee.expression.getText());
  const name = isOwnMethod ? callee.name : callee;
  return ts.isIdentifier(name) && asyncNames.has(`${name.text}Async`);
}

function blemishOfBridge(call, asyncNames) {
  const callee = bridgedCallee(call);
  if (callee && isCombinator(callee)) return "wrapped-combinator";
  if (callee && hasAsyncTwin(callee, asyncNames)) return "round-trip";
  const isRebound = ts.isPropertyAccessExpression(call.parent) && ["call", "apply"].includes(call.parent.name.text);
  return isRebound ? "promisify-call" : undefined;
}

const defaultsToFunction = (node) =>
  ts.isBinaryExpression(node) && /\|\|\s*\(?\s*(\(\)\s*=>|function)/.test(node.getText());

function blemishOfAdapter({ arguments: given }) {
  const [work] = given;
  if (work && ts.isCallExpression(work) && /^(promisify|fromCallback)/.test(work.getText())) return "round-trip";
  return given.some((each) => ts.isStringLiteralLike(each) || defaultsToFunction(each)) ? "odd-face" : undefined;
}

function nameOf({ name, parent }) {
  const target = name ?? parent.name ?? (ts.isBinaryExpression(parent) ? parent.left : undefined);
  return target && ts.isPropertyAccessExpression(target) ? target.name.text : target?.text;
}

/** The blemishes among `nodes`, which are all those of one project, as `{ kind, node }`. */
export function findBlemishes(nodes) {
  const asyncNames = new Set(nodes.filter(isAsync).map(nameOf));
  const helpers = nodes.filter(isHelper);
  const isCopy = (helper) => helpers.find(({ name }) => name.text === helper.name.text) !== helper;

  function kindOf(node) {
    if (isHelper(node)) return isCopy(node) ? "helper-copy" : undefined;
    if (isIsland(node)) return "island";
    if (isHalfConverted(node)) return "half-converted";
    if (copiesErrorToVariable(node)) return "error-in-variable";
    if (isCallOf(node, TO_PROMISE)) return blemishOfBridge(node, asyncNames);
    return isCallOf(node, TO_CALLBACK) ? blemishOfAdapter(node) : undefined;
  }
  return nodes.map((node) => ({ kind: kindOf(node), node })).filter(({ kind }) => kind);
}
