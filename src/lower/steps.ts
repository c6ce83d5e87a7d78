// A step is a call that takes a callback. This decides whether it can be awaited, and what follows it.
import { combinatorOperation } from "../../transforms/control-flow/combinators.js";
import { lowerAsRepeatedStep } from "../../transforms/control-flow/loops.js";
import { isLocalCarrier, lowerCallOf, lowerIntoLocal, takeLocal } from "../../transforms/flatten/local-functions.js";
import { chainOf } from "../../transforms/promise-chains/chains.js";
import { promiseOperation } from "../../transforms/promisify/promise-call.js";
import { lowerContinuation, withoutError } from "../../transforms/try-catch/handlers.js";
import { lowerSettlement } from "../../transforms/try-catch/settlement.js";
import { isCallbackName, isErrorName } from "../analysis/callbacks/callbacks.js";
import {
  type Callee,
  calleeOfCall,
  dispatchesOnLength,
  isSettlement,
  type Timer,
} from "../analysis/contracts/callees.js";
import { isAlwaysSync } from "../analysis/contracts/contract.js";
import { thingOf } from "../analysis/flow/query.js";
import { isInsideTry } from "../analysis/contracts/guards.js";
import { isIgnored } from "../analysis/hazards/ignored.js";
import { isTest } from "../analysis/contracts/outcomes.js";
import { interestInResult } from "../analysis/hazards/results.js";
import { hasShapeEvidence } from "../analysis/contracts/shape.js";
import { outcomeReadAfter } from "../analysis/hazards/synchronous.js";
import { isSeenToBeCaught, throwsToCatcher } from "../analysis/hazards/throws.js";
import { functionNamedBy, functionOf } from "../syntax/file.js";
import { helperNamedBy, shapeOf } from "../syntax/imports.js";
import {
  enclosingFunction,
  isCall,
  isIdentifier,
  isMember,
  isOperator,
  K,
  lastName,
  literalIn,
  parametersOf,
  some,
  ts,
  unwrap,
} from "../syntax/nodes.js";
import { bindingOf } from "../syntax/scopes.js";
import { afterTimer, settled, sinkFor } from "./completions.js";
import { attempt, carries, type Context, type Operation, quote, record, refuse, Refused } from "./context.js";
import { continuationArgument, continuationIn } from "./continuations.js";
import { checkFree } from "./leftovers.js";
import { merge } from "./merge.js";
import type { Statement } from "../tree/tree.js";

export function lowerStep(call: ts.CallExpression, at: ts.Node | undefined, context: Context): Statement[] {
  checkPosition(call);
  const caught = lastName(call.expression) === "catch" ? chainOf(call)?.links.at(-2) : undefined;
  if (caught?.onValue && !caught.onError && carries(caught.onValue, context)) {
    // A test's `done` does not throw. Any other callback that does is called a second time by the `catch`.
    if (!context.sinks.get(bindingOf(call.arguments[0])!)?.isTest)
      refuse("callback-in-try", call, "the `catch` also gets whatever the callback throws in the `then` before it");
    record(context, { kind: "step", call, callee: call.expression, evidence: "shape" });
    return lowerSettlement(caught.call, at, context, call.arguments[0]);
  }
  if (isSettlement(call)) {
    if (interestInResult(call) !== "none") refuse("return-value-used", call, "the promise that `then` returns is used");
    return lowerSettlement(call, at, context);
  }
  if (helperNamedBy(call.expression)) refuse("adapter-only", call, "it is an adapter already");
  const { callee, args } = shapeOf(call);
  const argument = args.findLast((each) => carries(each, context)) ?? continuationArgument(call);
  checkFree(callee, context);
  if (!argument) refuse("unsupported-syntax", call, "the callback is not one of the call's arguments");
  const others = args.filter((each) => each !== argument);
  const known = calleeOfCall(call, argument);
  if (!known.combinator) for (const other of others) checkFree(other, context);
  if (known.timer) return lowerTimer(known.timer, call, at, context);
  const round = context.loops.get(bindingOf(argument)!);
  if (round?.guard === context.guard) return round.again([], at);
  if (isAlwaysSync(known.contract) && !context.owed)
    refuse("always-synchronous", call, `${quote(callee)} always calls back before it returns`);
  const { before, values } = known.combinator ? { before: [], values: others } : outsideTry(others, argument, at);
  const operation = operationFor(call, argument, known, at, context, values);

  const value = unwrap(argument);
  const passed =
    isOperator(value, K.BarBarToken) && functionNamedBy(value.right)?.body?.getText().replace(/\s/g, "") === "{}"
      ? value.left
      : value;
  if (context.sinks.has(bindingOf(passed)!)) {
    const sink = sinkFor(passed, context);
    if (sink.onlySucceeds)
      refuse("callback-escapes", passed, "the callback fails without going through the function's own handler");
    if (sink.isForgiving) refuse("adapter-only", passed, `${quote(passed)} is the callback itself`);
    if (known.contract.valueFirstAt) refuse("not-error-first", call, `${quote(callee)} does not call back error first`);
    return operation.run(sink, context);
  }
  const continuation = continuationIn(argument);
  if (!continuation) {
    const local = bindingOf(value) ?? bindingOf(literalIn(argument)?.node.name);
    if (isLocalCarrier(local, context) && !known.contract.valueFirstAt) {
      const loop = attempt(context, () => lowerAsRepeatedStep(call, functionOf(local!)!, operation, at, context));
      return loop && !(loop instanceof Refused) ? loop : lowerIntoLocal(local!, operation, at, context);
    }
    checkFree(argument, context);
    refuse(
      "unsupported-syntax",
      argument,
      "the callback is neither written in place nor a local function used only here",
    );
  }
  merge(continuation, context);
  if (!literalIn(argument)) takeLocal(continuation.node, context);
  return [
    ...before,
    ...(known.contract.valueFirstAt ? withoutError : lowerContinuation)(operation, continuation.node, at, context),
  ];
}

/** Whether the continuation at most tests its error for being there. */
function isBlind(argument: ts.Expression): boolean {
  const node = continuationIn(argument)?.node;
  return node !== undefined && (bindingOf(parametersOf(node)[0]?.name)?.references.every(isTest) ?? true);
}

/** A handler that never looks at the error would hide a crash in the arguments, so those that can crash are computed first. */
function outsideTry(
  args: readonly ts.Expression[],
  argument: ts.Expression,
  at: ts.Node | undefined,
): { before: Statement[]; values: readonly ts.Expression[] } {
  const isRisky = (part: ts.Node): boolean =>
    isMember(part) &&
    (isMember(part.expression) || isCall(part.parent)) &&
    !/^(this|self|that|path|process|os|Date|Math|Buffer|config)\b/.test(part.getText());
  const last = isBlind(argument) ? args.findLastIndex((each) => some(each, isRisky)) : -1;
  const { before, values } = settled(args.slice(0, last + 1), at);
  return { before, values: [...values, ...args.slice(last + 1)] };
}

function lowerTimer(timer: Timer, call: ts.CallExpression, at: ts.Node | undefined, context: Context): Statement[] {
  const [argument] = call.arguments;
  const interest = interestInResult(call);
  if (interest === "used" || (interest === "public" && timer !== "nextTick"))
    refuse("return-value-used", call, `the timer that ${quote(call.expression)} returns is handed to callers`);
  const node = literalIn(argument)?.node ?? functionNamedBy(argument);
  if (!node) checkFree(argument, context);
  return afterTimer(timer, call, at, context, (values, later) =>
    lowerCallOf(node!, argument, values, undefined, later),
  );
}

export function checkPosition(call: ts.CallExpression): void {
  if (isIgnored(call)) refuse("ignored", call, "the call is marked `uncallback-ignore`");
  if (isInsideTry(call))
    refuse("synchronous-throw", call, "the call stands in a `try`, which would no longer catch what it throws at once");
  if (ts.isOptionalChain(call))
    refuse("unsupported-syntax", call, "the call is optional, so the callback may never run");
  if (call.arguments.some(ts.isSpreadElement)) refuse("unsupported-syntax", call, "the call's arguments are spread");
}

export function operationFor(
  call: ts.CallExpression,
  argument: ts.Expression,
  known: Callee,
  at: ts.Node | undefined,
  context: Context,
  others: readonly ts.Expression[] = shapeOf(call).args.filter((each) => each !== argument),
): Operation {
  const { callee, receiver, args } = shapeOf(call);
  const index = args.indexOf(argument);
  const { contract, combinator } = known;
  const isPassed =
    context.sinks.has(bindingOf(unwrap(argument))!) ||
    (isIdentifier(argument) && isCallbackName(argument.text) && !functionNamedBy(argument));
  const isTyped = !known.evidence && context.lowering.program.types.declaresOneShot(call, argument);
  const evidence =
    known.evidence ?? (isTyped ? "types" : isPassed || hasShapeEvidence(call, argument) ? "shape" : undefined);
  checkContract(call, callee, known);
  if (!evidence) refuse("unknown-callee", call, `${quote(callee)} is not known to call back once`);
  const witness = contract.mayBeSync || contract.hasUnknownTiming ? relianceAround(call, context) : undefined;
  if (witness) refuse("relies-on-sync", call, `${quote(witness)} needs the outcome as soon as the call returns`);
  const read = contract.mayBeSync && !context.owed ? outcomeReadAfter(call, argument, true) : undefined;
  if (read)
    refuse("relies-on-sync", call, `${quote(read)} is used after the call, and its callback may have set it by then`);
  checkContinuation(call, argument, known, context);
  const interest = interestInResult(call);
  const isKept =
    interest === "used" ||
    (interest === "public" && contract.returns !== "nothing") ||
    (interest === "escapes" && contract.returns === "handle");
  if (isKept && (contract.returns !== "nothing" || !isReturned(call)))
    refuse(
      "return-value-used",
      call,
      `what ${quote(callee)} returns ${interest === "used" ? "is used" : "reaches callers that cannot be seen"}`,
    );
  if (!combinator && throwsToCatcher(call)) {
    refuse("synchronous-throw", call, `${quote(callee)} or an argument can throw at once, and a caller may catch that`);
  }
  // Node throws at once for a bad argument. As a rejection, that would pass for an ordinary failure.
  if (known.api?.foreign.library?.builtIn && isBlind(argument) && !shapeOf(call).bridge && isSeenToBeCaught(call))
    refuse("synchronous-throw", call, `${quote(callee)} throws at once for a bad argument, and a caller catches that`);
  record(context, { kind: "step", call, callee, evidence });
  if (combinator) return combinatorOperation(call, combinator, contract, at);
  return promiseOperation({ node: call, callee, receiver, args: others, index, call }, known, at);
}

function relianceAround(call: ts.Node, { lowering }: Context): ts.Node | undefined {
  for (let owner = enclosingFunction(call); owner; owner = enclosingFunction(owner)) {
    if (lowering.synchronous.has(owner)) return lowering.synchronous.get(owner);
  }
  return undefined;
}

function isReturned(call: ts.Node): boolean {
  return call.parent.kind === K.ReturnStatement || call.parent.kind === K.ArrowFunction;
}

export function checkContract(at: ts.Node, callee: ts.Expression, { contract }: Callee): void {
  if (contract.fires === "many") refuse("fires-many-times", at, `${quote(callee)} can call back more than once`);
  if (contract.workAfterAt)
    refuse("work-after-callback", at, `${quote(callee)} goes on working after it has called back`);
  if (contract.thenableAt)
    refuse(
      "thenable-result",
      at,
      `${quote(callee)} delivers ${quote(contract.thenableAt)}, which has a \`then\` method`,
    );
  if (contract.valueFirstAt && (contract.fires !== "once" || contract.counts.some((count) => count > 0)))
    refuse("not-error-first", at, `${quote(callee)} does not call back error first`);
}

function checkContinuation(
  call: ts.CallExpression,
  argument: ts.Expression,
  { contract, combinator }: Callee,
  context: Context,
): void {
  const node = continuationIn(argument)?.node;
  if (!node) return;
  if (thingOf(node).isMeasured || dispatchesOnLength(call))
    refuse("callback-this", call, `${quote(call.expression)} may look at how many parameters its callback has`);
  const [first, second] = parametersOf(node).map(({ name }) => bindingOf(name));
  if (contract.valueFirstAt && second?.references.length)
    refuse("not-error-first", call, `${quote(call.expression)} does not call back error first`);
  const isValue =
    first !== undefined && first.references.length > 0 && !isErrorName(first.name) && contract.failures.length === 0;
  if (isValue && contract.fires !== "once")
    refuse("not-error-first", call, `${quote(first.declarations[0])} does not look like an error`);
  for (const result of context.lowering.file.isTypeScript ? parametersOf(node).slice(1, 2) : []) {
    if (context.lowering.program.types.isThenable(result))
      refuse("thenable-result", result, `the type of ${quote(result.name)} has a \`then\` method`);
  }
  const called = second?.references.find(
    ({ parent }) => ts.isPropertyAccessExpression(parent) && parent.name.text === "then",
  );
  if (called) refuse("thenable-result", called, `${quote(called)} has a \`then\` method`);
  const throws = contract.mayBeSync && !combinator && throwsToCatcher(node.body!, call, 1);
  if (throws && !context.sinks.get(context.owed!)?.isTest) {
    refuse(
      "synchronous-throw",
      call,
      `${quote(call.expression)} can call back at once, and then a caller may catch what the callback throws`,
    );
  }
}
