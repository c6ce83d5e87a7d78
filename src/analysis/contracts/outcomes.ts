// What a callback is given, and when, summed over every place that uses it.
import { shapeOf } from "../../syntax/call-shape.js";
import { mentions, usesOfLocal } from "../../syntax/file.js";
import { argumentHolding } from "../../syntax/named-lists.js";
import {
  enclosingFunction,
  type FunctionNode,
  isBuiltInError,
  isCall,
  isFunction,
  isFunctionLiteral,
  isMember,
  isNull,
  isOperator,
  isUndefined,
  K,
  lastName,
  parametersOf,
  receiverOf,
  requiredParametersOf,
  ts,
  unwrap,
  withBinding,
  wrapped,
} from "../../syntax/nodes.js";
import { type Binding, bindingOf } from "../../syntax/scopes.js";
import { callbackOf, receivingCall } from "../callbacks/callbacks.js";
import { relayAround } from "../callbacks/relays.js";
import { assuming, type Fact, factOf, isFalsy, isTruthy, NO_FACTS, reduce } from "../facts/facts.js";
import { functionsOf, thingOf } from "../flow/query.js";
import { calleeOfCall, isListening, timerOf } from "./callees.js";
import { mergeOutcomes, NO_OUTCOMES, type Outcomes, UNKNOWN_CONTRACT } from "./contract.js";
import { errorFactOf, isDefined, isEmitter, isErrorLike, isNoError, isThenable, mayBeFalse } from "./delivered.js";
import { isPlainEmitter } from "./emitters.js";
import { matchErrorCheck } from "./error-checks.js";
import { makesPlainObject } from "./odd-throws.js";
import { usesReturnOf } from "./returned.js";
import { isStoringCall } from "./stored.js";
import { surroundingsOf } from "./surroundings.js";
import { ASYNC, EITHER, ON_TICK, through, timingAt } from "./timing.js";

export function outcomesOf(references: readonly ts.Identifier[], root: ts.Node): Outcomes {
  return references.reduce((sum, reference) => mergeOutcomes(sum, outcomeOf(reference, root)), NO_OUTCOMES);
}

/** The arguments of `cb(…)`, `cb.call(receiver, …)`, `cb.apply(receiver, […])`, or a timer that is handed `cb` and its arguments. */
export function completionAt(
  reference: ts.Node,
): { call: ts.CallExpression; args: readonly ts.Expression[]; receiver?: ts.Expression } | undefined {
  const node = wrapped(reference);
  const { parent } = node;
  if (isCall(parent) && parent.expression === node) return { call: parent, args: parent.arguments };
  const bound = boundArgumentsOf(node);
  const passed = bound ? parent.parent : node;
  const timer =
    isCall(passed.parent) && passed.parent.arguments[0] === passed ? timerOf(passed.parent.expression) : undefined;
  if (timer) {
    const call = passed.parent as ts.CallExpression;
    return { call, args: [...(bound ?? []), ...call.arguments.slice(timer === "setTimeout" ? 2 : 1)] };
  }
  const call = isMember(parent) ? parent.parent : undefined;
  if (!call || !isCall(call) || call.expression !== parent) return undefined;
  const { args, receiver } = shapeOf(call);
  return receiver && { call, args, receiver: isFalsy(factOf(receiver, NO_FACTS)) ? undefined : receiver };
}

/** The `err, value` of `cb.bind(null, err, value)`. */
function boundArgumentsOf({ parent }: ts.Node): ts.Expression[] | undefined {
  const call = isMember(parent) && parent.name.text === "bind" ? parent.parent : undefined;
  const [receiver, ...bound] = call && isCall(call) && call.expression === parent ? call.arguments : [];
  return receiver && (isNull(receiver) || isUndefined(receiver)) ? bound : undefined;
}

/** The `cb` of a call that completes it. */
export function completedBy(call: ts.CallExpression): ts.Expression[] {
  const [first] = call.arguments;
  const bound = first && isCall(first) ? receiverOf(first.expression) : undefined;
  return [shapeOf(call).callee, first, bound].flatMap((each) =>
    each && completionAt(unwrap(each))?.call === call ? [unwrap(each)] : [],
  );
}

export function isTest(reference: ts.Node): boolean {
  const node = wrapped(reference);
  const { parent } = node;
  if (isOperator(parent, K.AmpersandAmpersandToken)) return parent.left === node || isTest(parent);
  if (isOperator(parent, K.BarBarToken)) return isTest(parent);
  if (isCall(parent)) return lastName(parent.expression) === "isFunction";
  if (ts.isBinaryExpression(parent)) return /^([=!]==?|instanceof)$/.test(parent.operatorToken.getText());
  if (ts.isConditionalExpression(parent)) return parent.condition === node;
  return parent.kind === K.IfStatement || parent.kind === K.TypeOfExpression || parent.kind === K.PrefixUnaryExpression;
}

/** `emitter.off("end", listener)`, unless the project defines that method to take a callback. */
export function isUnsubscribing({ expression, arguments: args }: ts.CallExpression | ts.NewExpression): boolean {
  return (
    /^(removeListener|removeEventListener|off)$/.test(lastName(expression) ?? "") &&
    (args?.length ?? 0) > 1 &&
    !functionsOf(expression).some((definition) => callbackOf(definition) !== undefined)
  );
}

function outcomeOf(reference: ts.Identifier, root: ts.Node): Partial<Outcomes> {
  if (bindingOf(reference)!.writes.includes(reference)) return {};
  const receiving = receivingCall(reference)?.call;
  if (receiving && isUnsubscribing(receiving)) return {};
  if (isTest(reference)) return { whenAbsent: "silent" };
  const timing = timingAt(reference, root, new Set());
  const context = surroundingsOf(reference, root);
  if (matchErrorCheck(reference.parent)) return { ...timing, failures: ["nothing"], mayFailOddly: true };
  const completion = completionAt(reference);
  if (completion) {
    const { call, args, receiver } = completion;
    const timer = timerOf(call.expression);
    const isDeferred = timer !== undefined;
    const outcomes = args.some(ts.isSpreadElement) ? UNKNOWN_CONTRACT : outcomesOfArguments(args);
    return {
      ...outcomes,
      ...(timer === "nextTick" ? through(ON_TICK, timing) : isDeferred ? ASYNC : timing),
      ...context,
      failsAtOnce:
        timing.mayBeSync &&
        !isDeferred &&
        outcomes.failures.length > 0 &&
        outcomes.counts.length === 0 &&
        enclosingFunction(reference) === root,
      receiverAt: receiver,
      returnUsedAt: !isDeferred && usesReturnOf(call, root) ? call : undefined,
      whenAbsent: call.questionDotToken && "silent",
    };
  }
  let passed: ts.Node = relayAround(reference)?.node ?? wrapped(reference);
  const isDefaulted = isOperator(passed.parent, K.BarBarToken) && passed.parent.left === passed;
  if (isDefaulted) passed = passed.parent;
  const target = receivingCall(passed);
  if (target && isCall(target.call) && !isStoringCall(target.call)) {
    const listened = isListening(target.call.expression) && target.call.arguments[0].getText().slice(1, -1);
    if (listened === "error") return { ...ASYNC, failures: ["nothing"] };
    if (
      (listened === "finish" || listened === "end") &&
      !isPlainEmitter(receiverOf(target.call.expression) ?? target.call.expression)
    )
      return { ...ASYNC, counts: [0], empties: ["undefined"] };
    if (/^(then|catch)$/.test(lastName(target.call.expression) ?? "")) {
      const isHandler =
        target.call.arguments.length === 2
          ? target.call.arguments[1] === passed
          : lastName(target.call.expression) === "catch";
      if (isHandler) return { ...EITHER, ...context, failures: ["nothing"], mayFailOddly: true };
    }
    const { contract } = calleeOfCall(target.call, target.argument);
    return {
      ...contract,
      ...through(contract, timing),
      ...context,
      failsAtOnce: contract.failsAtOnce && timing.mayBeSync,
      whenAbsent: isDefaulted
        ? "silent"
        : isFunction(passed)
          ? undefined
          : delegatesShuffling(target.call, reference)
            ? "other"
            : contract.whenAbsent,
    };
  }
  return { ...UNKNOWN_CONTRACT, escapeAt: reference };
}

/** `get(name, options, cb) { read(name, options, cb); }` may be called without options, which only `read` finds out. */
function delegatesShuffling(call: ts.CallExpression, reference: ts.Identifier): boolean {
  const { callee, args } = shapeOf(call);
  const index = args.indexOf(reference) - 1;
  const before = bindingOf(args[index]);
  const host = bindingOf(reference)!.scope.node as FunctionNode;
  const callback = before?.kind === "parameter" && before.scope.node === host ? callbackOf(host) : undefined;
  if (!callback || callback.handling.length > 0 || before!.writes.length > 0) return false;
  const shuffles = (node: FunctionNode): boolean => {
    const optional = bindingOf(parametersOf(node)[index]?.name);
    if (thingOf(node).face) return optional !== undefined && index >= requiredParametersOf(node);
    return (
      optional !== undefined && (callbackOf(node)?.handling.some((statement) => mentions(statement, optional)) ?? false)
    );
  };
  const definitions = functionsOf(callee);
  return definitions.length > 0
    ? definitions.some(shuffles)
    : index > 0 && /^(opt(ion)?s?|enc(oding)?|mode|flags?|params|args|values)$/.test(before!.name);
}

function outcomesOfArguments([error, ...results]: readonly ts.Expression[]): Outcomes {
  const fact = error ? errorFactOf(error, NO_FACTS) : "undefined";
  const name = error && bindingOf(unwrap(error));
  const source = name && sourceOfError(name);
  let outcomes = error && !isErrorLike(error, fact) ? { ...NO_OUTCOMES, valueFirstAt: error } : NO_OUTCOMES;
  if (!isFalsy(fact)) {
    const isError = ts.isNewExpression(unwrap(error)) && isBuiltInError((unwrap(error) as ts.NewExpression).expression);
    const mayFailOddly = !isError && (!source || source.outcomes.mayFailOddly || name!.writes.length > 0);
    outcomes = mergeOutcomes(outcomes, {
      mayFailOddly,
      passesFace: results.length > 0 && !isTruthy(fact) && source?.outcomes.passesFace,
      oddFailureAt: isNoError(unwrap(error)) || makesPlainObject(unwrap(error)) ? error : source?.outcomes.oddFailureAt,
      failures: besideError(error, results, fact, source),
    });
  }
  if (isTruthy(fact)) return outcomes;
  const given = fact === "null" || fact === "undefined" ? fact : error.kind === K.FalseKeyword ? "false" : undefined;
  return mergeOutcomes(outcomes, {
    counts: [results.length],
    empties: given
      ? [given]
      : (source?.outcomes.empties ?? (mayBeFalse(error) ? ["null", "undefined", "false"] : ["null", "undefined"])),
    mayBeUndefined: results.length === 1 && !isDefined(reduce(results[0], assuming(NO_FACTS, [name], "empty"))),
    emitterAt: results.find(isEmitter),
    thenableAt: results.find((result) => results.length === 1 && isThenable(result)),
  });
}

function isListedTask(error: ts.Expression): boolean {
  const task = bindingOf((error.parent as ts.CallExpression).expression)?.scope.node;
  const holder = task && isFunctionLiteral(task) ? withBinding(task).parent : undefined;
  const list = holder && ts.isPropertyAssignment(holder) ? holder.parent : holder;
  return (
    list !== undefined &&
    /^(series|parallel|auto)/.test(lastName(receivingCall(argumentHolding(list))?.call.expression ?? error) ?? "")
  );
}

/** For the error parameter of an inline callback: its sibling results, and the contract of the callee that fills them. */
export function sourceOfError(error: Binding): { outcomes: Outcomes; results: (Binding | undefined)[] } | undefined {
  const owner = error.scope.node as FunctionNode;
  const [first, ...results] = error.kind === "parameter" ? parametersOf(owner).map(({ name }) => bindingOf(name)) : [];
  const uses = first === error ? usesOfLocal(owner) : [];
  const target = uses.length === 1 ? receivingCall(uses[0]) : undefined;
  return target && isCall(target.call)
    ? { outcomes: calleeOfCall(target.call, target.argument).contract, results }
    : undefined;
}

function besideError(
  error: ts.Expression,
  results: readonly ts.Expression[],
  fact: Fact | undefined,
  source: ReturnType<typeof sourceOfError>,
): Outcomes["failures"] {
  // `series` and `parallel` gather several results in an array, even when they are all undefined.
  if (results.length > 1 && isListedTask(error)) return ["value"];
  const failed = assuming(NO_FACTS, [bindingOf(unwrap(error))], "truthy");
  const beside = results.map((result) => factOf(result, assuming(failed, source?.results ?? [], "undefined")));
  const isFromCallee = results.some((result) =>
    source?.results.some((each) => each && mentions(reduce(result, failed), each)),
  );
  const inherited = isFromCallee ? source!.outcomes.failures : [];
  if (beside.every((each) => each === "undefined")) return ["nothing", ...inherited];
  if (beside.every((each) => each === "undefined" || each === "null"))
    return [beside.length === 1 ? "null" : "unseen", ...inherited.filter((each) => each !== "nothing")];
  return [isTruthy(fact) ? "value" : "forwarded", ...inherited.filter((each) => each === "value")];
}
