// A task that throws while `Promise.all`'s list is being built leaves the failures of the earlier ones unhandled, which
// ends the process. That is new only where the exception used to be caught.
import { isCallbackName, isCallee } from "../../src/analysis/callbacks/callbacks.js";
import { matchBoundTask } from "../../src/analysis/contracts/combinators.js";
import { isSeenToBeCaught, mayBeCaught } from "../../src/analysis/hazards/catchers.js";
import { handlerOf } from "../../src/analysis/hazards/frameworks.js";
import { throwsOnPurpose } from "../../src/analysis/hazards/throws.js";
import type { Context } from "../../src/lower/context.js";
import { isSurelyThere } from "../../src/lower/early-arguments.js";
import {
  collect,
  enclosingFunction,
  isCall,
  isFunction,
  isFunctionLiteral,
  isIdentifier,
  isMember,
  lastArgumentOf,
  lastName,
  some,
  ts,
} from "../../src/syntax/nodes.js";
import { bindingOf } from "../../src/syntax/scopes.js";
import type { Closure } from "../../src/tree/code.js";

/** For the task of a `map` or an `each`, which stays an async function at no cost. */
export function asOneOfMany(closure: Closure, task: ts.Node): Closure {
  const code = isFunction(task) ? task.body! : undefined;
  const mayThrow = code !== undefined && (throwsOnPurpose(code, 0) || readsIn(code).length > 0);
  return { ...closure, staysAsync: mayThrow && mayBeCaught(task) };
}

/** For a task in a list. Keeping its async function costs more, so an ordinary argument is assumed to be safe. */
export function afterSiblings(
  closure: Closure,
  task: ts.Node,
  earlier: readonly ts.Node[],
  { lowering }: Context,
): Closure {
  const code = isFunction(task) ? task.body! : task;
  if (earlier.length === 0 || !mayBeCaught(task)) return closure;
  if (some(code, (node) => isComputation(node) && throwsOnPurpose(node, 0))) return { ...closure, staysAsync: true };

  const tried = new Set(earlier.flatMap((each) => readsIn(isFunction(each) ? each.body! : each)).map(ownerOf));
  const reads = readsIn(code).filter((read) => !tried.has(ownerOf(read)));
  const risky = reads.find((read) => !isIdentifier(read.expression) || isCallee(read));
  const host = enclosingFunction(task);
  const isCatcherKnown = isSeenToBeCaught(task) || (host !== undefined && handlerOf(host) !== undefined);
  if (lowering.options.strict ? reads.length > 0 : risky && isCatcherKnown) return { ...closure, staysAsync: true };
  return { ...closure, assumesSafe: risky };
}

function ownerOf(read: ts.AccessExpression): string {
  return read.expression.getText();
}

/** A call that is no step. */
function isComputation(node: ts.Node): boolean {
  const last = isCall(node) ? lastArgumentOf(node) : undefined;
  const isStep = last !== undefined && (isFunctionLiteral(last) || isCallbackName(lastName(last) ?? ""));
  return isCall(node) && !isStep && !matchBoundTask(node) && !isCallbackName(lastName(node.expression) ?? "");
}

/** The members that the code looks up in data, which may be missing. The path to a step's callee is no data. */
function readsIn(code: ts.Node): ts.AccessExpression[] {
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
  return isSurelyThere(owner) && !isOptionalPart;
}

function isInRequest({ expression }: ts.PropertyAccessExpression): boolean {
  return bindingOf(expression)?.kind === "parameter";
}

function isAccess(node: ts.Node): node is ts.AccessExpression {
  return isMember(node) || ts.isElementAccessExpression(node);
}
