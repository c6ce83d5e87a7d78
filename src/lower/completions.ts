// `cb(err)` becomes `throw err`, and `cb(null, value)` delivers the value.
import { receivingCall } from "../analysis/callbacks/callbacks.js";
import { type Timer, timerOf } from "../analysis/contracts/callees.js";
import { placeOfTask } from "../analysis/contracts/combinators.js";
import { errorFactOf, isThenable } from "../analysis/contracts/delivered.js";
import { completionAt } from "../analysis/contracts/outcomes.js";
import { conditionsAt, isReachable } from "../analysis/facts/conditions.js";
import { assuming, factOf, isFalsy, isTruthy, NO_FACTS, reduce } from "../analysis/facts/facts.js";
import { runsGetter } from "../analysis/hazards/getters.js";
import { tailRecursionsIn } from "../analysis/hazards/recursion.js";
import { identifiersIn } from "../syntax/file.js";
import {
  contains,
  enclosingFunction,
  type FunctionNode,
  isInert,
  isMember,
  isPath,
  K,
  some,
  statementOf,
  ts,
  unwrap,
} from "../syntax/nodes.js";
import { bindingOf } from "../syntax/scopes.js";
import { arrow, type Code, helper, joined, variable } from "../tree/code.js";
import { quote, refuse } from "../tree/refusal.js";
import { assigning, awaiting, type Statement } from "../tree/tree.js";
import { assume, type Context, record, type Sink } from "./context.js";
import { settled } from "./early-arguments.js";
import { checkFree } from "./leftovers.js";
import { evaluated } from "./sinks.js";
import { looksLikeComputation, showsEffect } from "./unused-results.js";

export function sinkFor(reference: ts.Expression, context: Context): Sink {
  const sink = context.sinks.get(bindingOf(reference)!)!;
  if (sink.guard === context.guard) return sink;
  for (let guard = context.guard.outer; guard; guard = guard.outer)
    if (guard === sink.guard) return { ...sink, onlySucceeds: true, settle: () => refuseBypass(reference) };
  refuse(
    "callback-escapes",
    reference,
    `${quote(reference)} is completed from inside a task that has a callback of its own`,
  );
}

export function refuseBypass(at: ts.Node): never {
  refuse("callback-escapes", at, "the callback fails without going through the handler around it");
}

export function lowerCompletion(reference: ts.Expression, at: ts.Node | undefined, context: Context): Statement[] {
  const { call, args } = completionAt(reference)!;
  const sink = sinkFor(reference, context);
  for (const argument of args) checkFree(argument, context);
  if (args.some(ts.isSpreadElement)) refuse("unsupported-syntax", call, "the callback's arguments are spread");
  const mayBeSkipped = call.questionDotToken !== undefined && context.facts.get(bindingOf(reference)!) !== "function";
  if (mayBeSkipped && !args.every(isInert))
    refuse("callback-optional", call, `without a callback, the arguments of ${quote(call)} are not computed`);
  const timer = timerOf(call.expression);
  const isRejection = sink.isForgiving && bindingOf(reference) !== context.owed;
  if (isRejection && args.length === 0) refuse("unsupported-syntax", call, "the promise is rejected without a reason");
  // A promise's `resolve` is a callback without the error.
  const finish = (values: readonly ts.Expression[], later: Context): Statement[] =>
    complete(sink, sink.isForgiving && !isRejection ? [undefined, ...values.slice(0, 1)] : values, at, later);
  if (!timer) return finish(args, context);
  if (isIncidental(timer, call, reference, context)) {
    assume(context, "incidental-deferral", call.expression);
    return finish(args, context);
  }
  return afterTimer(timer, call, at, context, finish, args);
}

/** Waits as the timer would, then goes on with the arguments that it was given for its callback. */
export function afterTimer(
  timer: Timer,
  call: ts.CallExpression,
  at: ts.Node | undefined,
  context: Context,
  proceed: (values: ts.Expression[], context: Context) => Statement[],
  args: readonly ts.Expression[] = call.arguments.slice(timer === "setTimeout" ? 2 : 1),
): Statement[] {
  record(context, { kind: "step", call, callee: call.expression, evidence: "catalogue" });
  const { before, values } = settled(args, at);
  const delay = timer === "setTimeout" ? call.arguments[1] : undefined;
  if (before.length > 0 && delay && showsEffect(delay))
    refuse("unsupported-syntax", delay, `${quote(delay)} has to be computed before the timer's other arguments`);
  const fact = args[0] && values[0] !== args[0] ? errorFactOf(args[0], context.facts) : undefined;
  const later = fact ? { ...context, facts: assuming(context.facts, [bindingOf(values[0])], fact) } : context;
  return [...before, awaiting(timerPromise(timer, call), at), ...proceed(values, later)];
}

export function complete(
  sink: Sink,
  [error, ...results]: readonly (ts.Expression | undefined)[],
  at: ts.Node | undefined,
  context: Context,
): Statement[] {
  const { facts } = context;
  const fact = error ? (sink.isForgiving ? "truthy" : errorFactOf(error, facts)) : "undefined";
  const given = results.filter((result) => result !== undefined);
  const name = error && bindingOf(unwrap(error));
  const valueOf = (expression: ts.Expression, known = facts): ts.Expression => {
    const reduced = reduce(expression, known);
    return reduced === unwrap(expression) ? expression : reduced;
  };
  // A method call on a result that is missing could only crash, and the error is the better thing to report.
  const isDoomed = (result: ts.Expression): boolean =>
    some(
      result,
      (node) =>
        isMember(node) &&
        !node.questionDotToken &&
        factOf(node.expression, facts) === "undefined" &&
        isReachable(node, result, facts),
    );
  const succeed = (): Statement[] => {
    const values = given.map((result) => valueOf(result, assuming(facts, [name], "empty")));
    if (sink.wanted === 1 && values[0] && isThenable(values[0]) && !sink.isForgiving)
      refuse("thenable-result", values[0], `${quote(values[0])} has a \`then\` method`);
    return sink.resolve(values, at);
  };
  if (!error || isFalsy(fact)) return succeed();
  if (sink.onlySucceeds) refuseBypass(error);
  const isOnPurpose = isTruthy(errorFactOf(error, NO_FACTS));
  // What is worked out from the results of a step that has failed is only forwarded.
  const isForwarded = (result: ts.Expression): boolean =>
    !isOnPurpose &&
    name !== undefined &&
    identifiersIn(result).some(
      (each) => bindingOf(each)?.scope === name.scope && bindingOf(each)?.kind === "parameter",
    );
  const computed = given.map((result) => valueOf(result)).filter((result) => !isDoomed(result));
  const mayDropComputed = !isOnPurpose && isTruthy(fact) && !context.lowering.options.strict;
  const isNeedless = (result: ts.Expression): boolean =>
    (isForwarded(result) || (mayDropComputed && looksLikeComputation(result))) && !showsEffect(result);
  const beside = computed.filter((result) => isInert(result) || !isNeedless(result));
  if (beside.length < computed.length) assume(context, "no-result-beside-error", error);
  for (const result of computed) if (!beside.includes(result)) assume(context, "computes-only", result);
  if (beside.some(runsGetter)) refuse("result-beside-error", error, "a getter runs for a result beside the error");
  const thrown = reduce(error, facts);
  if (isTruthy(fact)) {
    if (sink.keepsBeside && isOnPurpose && given.length > 0)
      return [{ kind: "throw", value: [helper("besideError"), "(", joined([thrown, ...given]), ")"], at }];
    if (!isInert(thrown) && !beside.every(isInert))
      refuse("result-beside-error", error, "a computed result is delivered beside the error");
    return [...evaluated(beside, at), { kind: "throw", value: thrown, at }];
  }
  if (!beside.every(isInert))
    refuse("result-beside-error", error, `a computed result is delivered whether or not ${quote(error)} is set`);
  if (ts.isConditionalExpression(thrown)) {
    const branch = (part: ts.Expression): Statement[] => complete(sink, [part, ...results], at, context);
    const [whenTrue, otherwise] = [branch(thrown.whenTrue), branch(thrown.whenFalse)];
    const isSwapped = otherwise[0].kind === "throw" && whenTrue[0].kind !== "throw";
    return [
      {
        kind: "if",
        test: isSwapped ? { not: thrown.condition } : thrown.condition,
        whenTrue: isSwapped ? otherwise : whenTrue,
        otherwise: isSwapped ? whenTrue : otherwise,
        at,
      },
    ];
  }
  const held = isPath(thrown) && !runsGetter(thrown) ? undefined : variable("err");
  const check: Statement = {
    kind: "if",
    test: { code: held ?? thrown },
    whenTrue: [{ kind: "throw", value: held ?? thrown }],
    otherwise: [],
    at,
  };
  return [...(held ? [assigning(held, thrown, "const", at)] : []), check, ...succeed()];
}

function timerPromise(timer: Timer, call: ts.CallExpression): Code {
  return waitPromise(call.expression, timer === "setTimeout" ? call.arguments[1] : undefined);
}

/** The timer that the code named, rather than `timers/promises`, so that fake timers keep working. */
export function waitPromise(timer: Code, delay?: Code): Code {
  const resolve = variable("resolve");
  return [
    "new Promise(",
    arrow([resolve], [{ kind: "return", value: [timer, "(", resolve, delay ? [", ", delay] : "", ")"] }], false),
    ")",
  ];
}

/** `if (!ids.length) return setImmediate(cb, null, [])`, whose outcome no later turn of the event loop could change. */
function isIncidental(
  timer: Timer,
  call: ts.CallExpression,
  reference: ts.Expression,
  { lowering, inLoop }: Context,
): boolean {
  const host = bindingOf(reference)!.scope.node;
  if (timer === "setTimeout" || inLoop || lowering.options.strict || enclosingFunction(call) !== host) return false;
  const tests = [...conditionsAt(call, host)].filter(([test]) => contains(test.parent, call));
  const isOfArguments = (name: ts.Identifier): boolean =>
    bindingOf(name)?.scope.node === host || (!bindingOf(name) && name.text in globalThis);
  const readsState = (test: ts.Node): boolean =>
    some(
      test,
      (each) =>
        each.kind === K.ThisKeyword ||
        (isMember(each) && bindingOf(each.expression) !== undefined && each.name.text !== "length"),
    );
  const isGuard =
    tests.length > 0 && tests.every(([test]) => identifiersIn(test).every(isOfArguments) && !readsState(test));
  const isCaught = timer === "nextTick" && ts.isCatchClause(statementOf(call)?.parent.parent ?? call);
  const isSkippedTask =
    tests.length > 0 && placeOfTask(host)?.combinator.name === "waterfall" && waitsElsewhere(reference);
  return (isGuard || isCaught || isSkippedTask) && tailRecursionsIn(host as FunctionNode).length === 0;
}

/** On another path the callback is handed to a step, which the timer only imitates. */
function waitsElsewhere(reference: ts.Expression): boolean {
  return bindingOf(reference)!.references.some((use) => !completionAt(use) && receivingCall(use) !== undefined);
}
