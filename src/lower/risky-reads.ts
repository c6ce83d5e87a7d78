// Code that throws when data is missing, and whether that was survived.
import { isCallbackName, isCallee } from "../analysis/callbacks/callbacks.js";
import { matchBoundTask } from "../analysis/contracts/combinators.js";
import { isInsideTry } from "../analysis/contracts/guards.js";
import { catcherAt, isSeenToBeCaught } from "../analysis/hazards/catchers.js";
import { handlerOf } from "../analysis/hazards/frameworks.js";
import { lastArgumentOf } from "../syntax/arguments.js";
import { isThisAt } from "../syntax/file.js";
import { importedBy } from "../syntax/imports.js";
import {
  collect,
  enclosingFunction,
  isCall,
  isFunctionLiteral,
  isIdentifier,
  isMember,
  lastName,
  ts,
} from "../syntax/nodes.js";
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

/** More than a member of a variable: `job.user.id`, or `job.name.trim()`. */
export function isDeepRead(read: ts.AccessExpression): boolean {
  return !isIdentifier(read.expression) || isCallee(read);
}

/** A read that malformed data makes throw, where something is seen to survive that. As a stray rejection it would be fatal. */
export function survivedReadIn(code: ts.Node, caughtAt: ts.Node = code): ts.AccessExpression | undefined {
  // A route that reads a body which nothing has parsed could never have worked.
  const read = readsIn(code).find((each) => isDeepRead(each) && lastName(each.expression) !== "body");
  return read && leadsToKnownCatcher(caughtAt) ? read : undefined;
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
