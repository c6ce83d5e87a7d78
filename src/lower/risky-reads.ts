// Code that throws when data is missing, and whether that was survived.
import { isCallbackName } from "../analysis/callbacks/callbacks.js";
import { matchBoundTask } from "../analysis/contracts/combinators.js";
import { isInsideTry } from "../analysis/contracts/guards.js";
import { catcherAt, isSeenToBeCaught } from "../analysis/hazards/catchers.js";
import { handlerOf } from "../analysis/hazards/frameworks.js";
import { lastArgumentOf } from "../syntax/arguments.js";
import { isThisAt } from "../syntax/file.js";
import { importedBy } from "../syntax/imports.js";
import { collect, enclosingFunction, isCall, isFunctionLiteral, isMember, lastName, ts } from "../syntax/nodes.js";
import { bindingOf } from "../syntax/scopes.js";
import { isSurelyThere } from "./early-arguments.js";

/** A call that is no step. */
export function isComputation(node: ts.Node): boolean {
  const last = isCall(node) ? lastArgumentOf(node) : undefined;
  const isStep = last !== undefined && (isFunctionLiteral(last) || isCallbackName(lastName(last) ?? ""));
  return isCall(node) && !isStep && !matchBoundTask(node) && !isCallbackName(lastName(node.expression) ?? "");
}

/** The members that the code looks up in data, which may be missing. The path to a step's callee is no data. */
export function readsIn(code: ts.Node): ts.AccessExpression[] {
  return collect(code, isAccess).filter((read) => !isThere(read.expression) && !leadsToStep(read));
}

function leadsToStep(read: ts.Node): boolean {
  let end = read;
  while ((end.parent as ts.CallExpression).expression === end && !(isCall(end) && !isComputation(end)))
    end = end.parent;
  return (isCall(end) && !isComputation(end)) || (isCall(end.parent) && matchBoundTask(end.parent)?.callee === end);
}

function isThere(owner: ts.Expression): boolean {
  const isOptionalPart =
    isMember(owner) && isInRequest(owner) && !/^(params|query|headers|locals|app)$/.test(owner.name.text);
  let root = owner;
  while (isMember(root)) root = root.expression;
  // What hangs on the object itself or on a module is its set-up, not data.
  const isSetUp = isThisAt(root) || importedBy(root) !== undefined;
  return isSetUp || (isSurelyThere(owner) && !isOptionalPart);
}

function isInRequest({ expression }: ts.PropertyAccessExpression): boolean {
  return bindingOf(expression)?.kind === "parameter";
}

function isAccess(node: ts.Node): node is ts.AccessExpression {
  return isMember(node) || ts.isElementAccessExpression(node);
}

/** A `try` of the package, or a framework that answers with an error. */
export function hasKnownCatcher(node: ts.Node): boolean {
  return isSeenToBeCaught(node) || isInHandler(node);
}

/** The same, where the handler may be any number of calls further up. */
export function leadsToKnownCatcher(node: ts.Node): boolean {
  return catcherAt(node, new Set(), (each) => isInsideTry(each) || isInHandler(each)) === "seen";
}

function isInHandler(node: ts.Node): boolean {
  const host = enclosingFunction(node);
  return host !== undefined && handlerOf(host) !== undefined;
}
