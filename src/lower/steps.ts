// A step is a call that takes a callback. This decides what becomes of the callback.
import { matchBoundContinuation } from "../analysis/callbacks/bound-continuations.js";
import {
  callbackOf,
  isCallbackName,
  isNoOperation,
  receivingCall,
  takesErrorFirst,
} from "../analysis/callbacks/callbacks.js";
import { matchRelay } from "../analysis/callbacks/relays.js";
import { type Callee, calleeOfCall, type Timer } from "../analysis/contracts/callees.js";
import { combinatorOf } from "../analysis/contracts/combinators.js";
import { continuationArgument, continuationIn } from "../analysis/contracts/continuations.js";
import { isAlwaysSync } from "../analysis/contracts/contract.js";
import { isTest } from "../analysis/contracts/outcomes.js";
import { functionsOf, valuesOf } from "../analysis/flow/query.js";
import { isThing } from "../analysis/flow/values.js";
import { interestInResult } from "../analysis/hazards/results.js";
import { appliedArgumentsOf } from "../syntax/arguments.js";
import { shapeOf } from "../syntax/call-shape.js";
import { chainOf } from "../syntax/chains.js";
import { fileOf, functionNamedBy, functionOf } from "../syntax/file.js";
import { helperNamedBy, matchFace } from "../syntax/helpers.js";
import {
  contains,
  type FunctionNode,
  isAsync,
  isFunctionLiteral,
  isOperator,
  K,
  lastName,
  literalIn,
  parametersOf,
  type ts,
  unwrap,
} from "../syntax/nodes.js";
import { bindingOf } from "../syntax/scopes.js";
import { quote, refuse, Refused } from "../tree/refusal.js";
import type { Statement } from "../tree/tree.js";
import { afterTimer, refuseBypass, sinkFor } from "./completions.js";
import { attempt, carries, type Context, type Operation } from "./context.js";
import { outsideTry } from "./early-arguments.js";
import { withoutEmptyError } from "./known-values.js";
import { isForwarded } from "./last-calls.js";
import { checkFree } from "./leftovers.js";
import { adaptResults } from "./library-results.js";
import { isLocalCarrier, lowerCallOf, lowerIntoLocal, repeatableIn, takeLocal } from "./local-functions.js";
import { lower, mattersIn } from "./lower.js";
import { merge } from "./merge.js";
import { operationFor, runInto } from "./operations.js";
import { usedParameters } from "./paths.js";
import { readBody } from "./read.js";
import { lowerRelay } from "./relays.js";
import { applyRules } from "./rules.js";
import { checkPosition } from "./step-checks.js";

/** `adapt` may change how the step is started, and then has to place what must run `before` that. */
export function lowerStep(
  call: ts.CallExpression,
  at: ts.Node | undefined,
  context: Context,
  adapt?: (operation: Operation, before: Statement[]) => Operation,
): Statement[] {
  checkPosition(call);
  if (chainOf(call))
    return (
      applyRules(context, "call", call, at, context) ??
      refuse("unsupported-syntax", call, "the callback is completed from a promise chain")
    );
  const { callee, receiver, args } = shapeOf(call);
  const work = matchFace(callee)?.work;
  if (helperNamedBy(callee) || isAsync(callee) || (work && isFunctionLiteral(work)))
    refuse("adapter-only", call, "it is an adapter already");
  const unfinished = carries(call, context) ? applyRules(context, "call", call, at, context) : undefined;
  if (unfinished) return unfinished;
  const isForwarding = !carries(call, context) && isForwarded(call, context);
  const argument = isForwarding ? args.at(-1) : callbackArgument(call, context);
  checkFree(callee, context);
  if (!argument) refuse("unsupported-syntax", call, "the callback is not one of the call's arguments");
  const others = args.filter((each) => each !== argument);
  const known = asTakenBy(argument, calleeOfCall(call, argument));
  if (appliedArgumentsOf(call)) checkApplied(call, argument, known, context);
  if (!known.combinator) for (const other of others) checkFree(other, context);
  if (known.timer) return lowerTimer(known.timer, call, at, context);

  const value = unwrap(argument);
  const passed = isOperator(value, K.BarBarToken) && isNoOperation(value.right) ? value.left : value;
  const round = roundOf(known, argument, passed, context);
  if (round) return round.again(context.loops.has(bindingOf(argument)!) ? [] : others, at);
  if (isAlwaysSync(known.contract) && !context.owed)
    refuse("always-synchronous", call, `${quote(callee)} always calls back before it returns`, { callee });

  const { before, values } = known.combinator ? { before: [], values: others } : outsideTry(others, argument, at);
  const given = values.map((value) => withoutEmptyError(value, context.facts));
  const plain = operationFor(call, argument, known, at, context, given);
  const operation = adapt?.(plain, before) ?? plain;
  const first = adapt ? [] : before;
  if (isForwarding || context.sinks.has(bindingOf(passed)!)) {
    const sink = isForwarding ? context.forwarding!.sink : sinkFor(passed, context);
    if (sink.onlySucceeds) refuseBypass(passed);
    if (sink.isForgiving) refuse("adapter-only", passed, `${quote(passed)} is the callback itself`);
    if (known.contract.valueFirstAt)
      refuse("not-error-first", call, `${quote(callee)} does not call back error first`, { callee });
    return operation.run(sink, context);
  }
  const relay = known.combinator ? undefined : matchRelay(argument);
  if (relay && context.sinks.has(relay.callback)) return [...first, ...lowerRelay(relay, operation, at, context)];
  // Its bound arguments have to be read before whatever runs while the step is pending.
  const bound = adapt ? undefined : matchBoundContinuation(argument);
  if (bound && context.sinks.has(bindingOf(bound.callback)!))
    return applyRules(context, "bound", bound, operation, at, context)!;
  const continuation = continuationIn(argument) ?? repeatableIn(argument, context);
  if (!continuation) return lowerIntoShared(call, argument, operation, at, context);
  const { node } = continuation;
  const adapted = adaptResults(operation, { callee, receiver, args: others }, known, continuation, context);
  merge({ node, boundTo: adapted.boundTo ?? continuation.boundTo }, context);
  if (!literalIn(argument)) takeLocal(node, context);
  return [
    ...first,
    ...(known.contract.valueFirstAt
      ? withoutError(operation, node, at, context)
      : applyRules(context, "continuation", adapted.operation, node, at, context)!),
  ];
}

/** Timers, combinators and loops are read from a call's own arguments, so only a plain step may have them in a list. */
function checkApplied(call: ts.CallExpression, argument: ts.Expression, known: Callee, context: Context): void {
  const isRecursive = known.definitions?.some((node) => contains(node, call) && fileOf(node) === fileOf(call));
  const isShared = isLocalCarrier(bindingOf(argument), context) && !continuationIn(argument);
  const isOwnMethod = functionsOf(call.expression).length > 0;
  // `concat` would spread a list, whatever its name.
  const mayBeList = valuesOf(argument).some((value) => isThing(value) && value.kind === "array");
  if (known.timer || known.combinator || isRecursive || isShared || isOwnMethod || mayBeList)
    refuse("unsupported-syntax", call, "the callback is in the list of an `.apply`");
}

/** `translate(key, function (text) {…})`: where the callee does not say, a lone parameter that is only used as a value is one. */
function asTakenBy(argument: ts.Expression, known: Callee): Callee {
  const node = continuationIn(argument)?.node;
  const [first, second] =
    node && !takesErrorFirst(node) && !known.combinator && !known.api && known.contract.isOpen
      ? parametersOf(node)
      : [];
  const uses = second ? [] : (bindingOf(first?.name)?.references ?? []);
  const isError = (use: ts.Node): boolean =>
    isTest(use) ||
    (isCallbackName(lastName(receivingCall(use)?.call.expression ?? (use as ts.Expression)) ?? "") &&
      receivingCall(use)?.call.arguments?.[0] === use);
  if (uses.length === 0 || uses.some(isError)) return known;
  return { ...known, contract: { ...known.contract, counts: [0], valueFirstAt: first } };
}

/** A combinator's tasks may reach the callback too, but its own is the last. */
function callbackArgument(call: ts.CallExpression, context: Context): ts.Expression | undefined {
  const { callee, args } = shapeOf(call);
  if (combinatorOf(callee) && calleeOfCall(call, args.at(-1)!).combinator) return args.at(-1);
  return args.findLast((each) => carries(each, context)) ?? continuationArgument(call);
}

/** The loop whose next round the call starts: it passes the loop's function, or calls it with the same callback. */
function roundOf(
  { definitions }: Callee,
  argument: ts.Expression,
  passed: ts.Expression,
  context: Context,
): ReturnType<Context["loops"]["get"]> {
  const isSelf = definitions?.length === 1 && callbackOf(definitions[0])?.binding === bindingOf(passed);
  const round = context.loops.get(isSelf ? definitions[0] : bindingOf(argument)!);
  return round?.guard === context.guard ? round : undefined;
}

function lowerIntoShared(
  call: ts.CallExpression,
  argument: ts.Expression,
  operation: Operation,
  at: ts.Node | undefined,
  context: Context,
): Statement[] {
  const local = bindingOf(unwrap(argument)) ?? bindingOf(literalIn(argument)?.node.name);
  if (isLocalCarrier(local, context) && !operation.contract.valueFirstAt) {
    const loop = attempt(context, () =>
      applyRules(context, "repeat", call, functionOf(local!)!, operation, at, context),
    );
    return loop && !(loop instanceof Refused) ? loop : lowerIntoLocal(local!, operation, at, context);
  }
  checkFree(argument, context);
  refuse(
    "unsupported-syntax",
    argument,
    "the callback is neither written in place nor a local function used only here",
  );
}

/** For a callback that gets a value and no error. */
function withoutError(
  operation: Operation,
  node: FunctionNode,
  at: ts.Node | undefined,
  context: Context,
): Statement[] {
  return [
    ...runInto(operation, usedParameters(node), at, context).flat(),
    ...lower(readBody(node, mattersIn(context)), context),
  ];
}

function lowerTimer(timer: Timer, call: ts.CallExpression, at: ts.Node | undefined, context: Context): Statement[] {
  const [argument] = call.arguments;
  const interest = interestInResult(call);
  if (interest === "used" || (interest === "public" && timer !== "nextTick"))
    refuse("return-value-used", call, `the timer that ${quote(call.expression)} returns is handed to callers`);
  // Not `name.bind(this)`, whose receiver would be lost below.
  const node = literalIn(argument)?.node ?? functionNamedBy(argument);
  if (!node || !carries(argument, context)) {
    checkFree(call, context);
    refuse("unsupported-syntax", call, "the timer's function does not lead to the callback");
  }
  return afterTimer(timer, call, at, context, (values, later) => lowerCallOf(node, argument, values, undefined, later));
}
