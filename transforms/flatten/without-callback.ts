// A call that leaves out an optional callback gave `undefined` and hid a failure. From a face it gets the promise.
import { type Callback, isCallbackName, isPreparation, receivingCall } from "../../src/analysis/callbacks/callbacks.js";
import { matchBoundTask, placeOfTask } from "../../src/analysis/contracts/combinators.js";
import { continuationArgument } from "../../src/analysis/contracts/continuations.js";
import { outcomesOf } from "../../src/analysis/contracts/outcomes.js";
import { isPromiseHandler } from "../../src/analysis/contracts/surroundings.js";
import { isReachable } from "../../src/analysis/facts/conditions.js";
import { CurrentFacts } from "../../src/analysis/facts/facts.js";
import { callableOf, functionsOf, thingOf } from "../../src/analysis/flow/query.js";
import { ESCAPED } from "../../src/analysis/flow/values.js";
import { isRunByTestRunner } from "../../src/analysis/hazards/crashes.js";
import { interestInResult } from "../../src/analysis/hazards/results.js";
import { programOf } from "../../src/analysis/program-of.js";
import { assume, type Context } from "../../src/lower/context.js";
import { lastArgumentOf } from "../../src/syntax/arguments.js";
import { shapeOf } from "../../src/syntax/call-shape.js";
import { fileOf, usesOfLocal } from "../../src/syntax/file.js";
import {
  enclosingFunction,
  functionName,
  type FunctionNode,
  isAsync,
  isCall,
  K,
  lastName,
  parametersOf,
  ts,
  wrapped,
} from "../../src/syntax/nodes.js";
import { bindingOf, isWritten } from "../../src/syntax/scopes.js";
import { quoteWithPlace, refuse } from "../../src/tree/refusal.js";

function callsWithout(node: FunctionNode, { index }: Callback): ts.Node[] {
  return [...callableOf(node).uses].filter(
    (use) => isCall(use) && shapeOf(use).args.length <= index && !passesCallback(use),
  );
}

/** Where only some paths allow for a missing callback, the others crash, which an optional face would hide. */
export function checkAlwaysOptional(node: FunctionNode, callback: Callback, context: Context): void {
  const absent = new CurrentFacts([[callback.binding, "undefined"]]);
  const needsIt = (use: ts.Identifier): boolean => {
    if (isPreparation(use, callback) || isWritten(use) || !isReachable(use, node, absent)) return false;
    const { whenAbsent, escapeAt } = outcomesOf([use], node);
    return whenAbsent !== "silent" && !escapeAt;
  };
  const needed = callback.binding.references.find(needsIt);
  if (!needed) return;
  const [call] = callsWithout(node, callback);
  if (call)
    refuse("callback-optional", needed, `${quoteWithPlace(call)} passes no callback, which only some paths allow for`);
  if (thingOf(node).exposure) assume(context, "callback-is-given", node);
}

export function checkCallsWithoutCallback(node: FunctionNode, callback: Callback): void {
  const { index, parameter } = callback;
  const name = functionName(node);
  const values = [...usesOfLocal(node), ...(name ? programOf(fileOf(node)).takenMembers(name, node) : [])];
  const isOwn = (value: ts.Node): boolean => functionsOf(value as ts.Expression).includes(node);
  const taken =
    callsWithout(node, callback).find(takesResult) ?? values.find((value) => isPromiseHandler(value) && isOwn(value));
  if (taken)
    refuse("return-value-used", node, `${quoteWithPlace(taken)} passes no callback, and would take up its promise`);
  // A test runner or a hook library passes a callback only to a function that declares one.
  if (parameter.initializer && index === 0 && thingOf(node).exposure & ESCAPED)
    refuse("callback-optional", node, "it is handed on as a function without parameters, which its face would not be");
}

function passesCallback(call: ts.CallExpression): boolean {
  const last = lastArgumentOf(call);
  const isFunction = last !== undefined && (functionsOf(last).length > 0 || isCallbackName(lastName(last) ?? ""));
  return (
    isFunction || shapeOf(call).bridge !== undefined || /^(apply|bind)$/.test(lastName(shapeOf(call).callee) ?? "")
  );
}

function takesResult(call: ts.Node): boolean {
  const { parent } = wrapped(call);
  const owner = enclosingFunction(call);
  if (parent.kind !== K.ReturnStatement && parent !== owner) return interestInResult(call) === "used";
  return (
    owner !== undefined &&
    (isAsync(owner) ||
      isTestBody(owner) ||
      usesOfLocal(owner).some(isPromiseHandler) ||
      interestInResult(call) === "used")
  );
}

function isTestBody(node: FunctionNode): boolean {
  return isRunByTestRunner(fileOf(node)) && receivingCall(node) !== undefined && node.parameters.length === 0;
}

/** A callback in an earlier place works where that parameter is handed on to a callee that looks for it there. */
export function checkShortCalls(node: FunctionNode, { index, handling }: Callback): void {
  const isHandedOn = (place: number): boolean =>
    bindingOf(parametersOf(node)[place]?.name)?.references.some((use) => receivingCall(use)) ?? false;
  const passesItEarly = (use: ts.Node): boolean => {
    if (!isCall(use) || placeOfTask(use) || matchBoundTask(use)) return false;
    const { callee, args, bridge } = shapeOf(use);
    if (functionsOf(callee).length > 1) return false;
    const place = bridge ? args.length : args.length - 1;
    const isGiven = bridge !== undefined || (place >= 0 && continuationArgument(use) === args[place]);
    return isGiven && place < index && !args.some(ts.isSpreadElement) && isHandedOn(place);
  };
  const short = handling.length === 0 ? [...callableOf(node).uses].find(passesItEarly) : undefined;
  if (short) refuse("callback-optional", node, `${quoteWithPlace(short)} passes its callback in an earlier place`);
}
