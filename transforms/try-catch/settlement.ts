// Lowers `.then(onValue, onError)`, as the `promisify` transform leaves it.
import { calleeOf, isSettlement } from "../../src/analysis/contracts/callees.js";
import { NEVER_CALLED } from "../../src/analysis/contracts/contract.js";
import { assuming } from "../../src/analysis/facts/facts.js";
import { rejectionListenerFor } from "../../src/analysis/hazards/crashes.js";
import { interestInResult } from "../../src/analysis/hazards/results.js";
import { catching } from "../../src/lower/catching.js";
import { refuseBypass, sinkFor } from "../../src/lower/completions.js";
import {
  assume,
  carries,
  type Context,
  insideTry,
  type Operation,
  type Promised,
  record,
  type Sink,
} from "../../src/lower/context.js";
import { checkFree } from "../../src/lower/leftovers.js";
import { lower, mattersIn } from "../../src/lower/lower.js";
import { merge } from "../../src/lower/merge.js";
import { bridgedSite, runInto, stepOperation } from "../../src/lower/operations.js";
import { usedParameters } from "../../src/lower/paths.js";
import { readBody, specialise } from "../../src/lower/read.js";
import { applyRules } from "../../src/lower/rules.js";
import { storing } from "../../src/lower/sinks.js";
import { shapeOf } from "../../src/syntax/call-shape.js";
import { chainOf } from "../../src/syntax/chains.js";
import { matchBridge } from "../../src/syntax/helpers.js";
import { type FunctionNode, isCall, literalIn, statementsIn, ts, unwrap } from "../../src/syntax/nodes.js";
import { bindingOf } from "../../src/syntax/scopes.js";
import { variable } from "../../src/tree/code.js";
import { quote, refuse } from "../../src/tree/refusal.js";
import type { Statement } from "../../src/tree/tree.js";

/** A chain that completes the callback: `.then(onValue, onError)`, or `.then(onValue).catch(cb)`. */
export function lowerCompletingChain(
  call: ts.CallExpression,
  at: ts.Node | undefined,
  context: Context,
): Statement[] | undefined {
  const links = chainOf(call)?.links ?? [];
  const [caught, last] = [links.at(-2), links.at(-1)];
  const isCaught =
    caught?.onValue && !caught.onError && last!.onError && !last!.onValue && carries(caught.onValue, context);
  if (!isCaught && !(isSettlement(call) && (carries(call, context) || call.arguments.every((each) => literalIn(each)))))
    return undefined;
  if (interestInResult(call) !== "none") refuse("return-value-used", call, "the promise that `then` returns is used");
  const listener =
    context.owed && !context.sinks.get(context.owed)!.isForgiving
      ? rejectionListenerFor(context.lowering.file)
      : undefined;
  if (listener) refuse("crash-would-be-silent", call, `what the callback throws here goes to ${quote(listener)}`);
  if (!isCaught) return lowerSettlement(call, at, context);

  const handler = literalIn(last!.onError!)?.node;
  if (handler && !onlyPassesOn(handler, context))
    refuse("callback-in-try", call, "the `catch` also gets whatever the callback throws in the `then` before it");
  const sink = context.sinks.get(context.owed!);
  if (!sink?.isTest && !sink?.isForgiving) assume(context, "callback-does-not-throw", context.owed!.declarations[0]);
  record(context, { kind: "step", call, callee: call.expression, evidence: "shape" });
  return lowerSettlement(caught.call, at, context, last!.onError);
}

/** `(err) => cb(err)`. */
function onlyPassesOn({ body, parameters: [error] }: FunctionNode, { sinks }: Context): boolean {
  const [only, more] = statementsIn(body!) ?? [body!];
  const call = only && (ts.isExpressionStatement(only) || ts.isReturnStatement(only)) ? only.expression : only;
  if (more || !call || !isCall(call) || !sinks.has(bindingOf(call.expression)!)) return false;
  return call.arguments.length === 1 && bindingOf(call.arguments[0]) === bindingOf(error?.name);
}

/** `promise.then(onValue, onError)` is a step whose paths are split already. */
function lowerSettlement(
  call: ts.CallExpression,
  at: ts.Node | undefined,
  context: Context,
  rejected = call.arguments[1],
): Statement[] {
  const promise = (call.expression as ts.PropertyAccessExpression).expression;
  checkFree(promise, context);
  const [onValue, onError] = [call.arguments[0], rejected].map((argument) => literalIn(argument));
  const passed = unwrap(rejected);
  const isPassed = context.sinks.has(bindingOf(passed)!) && sinkFor(passed, context) !== undefined;
  if (isPassed && sinkFor(passed, context).onlySucceeds) refuseBypass(passed);
  if (!onValue || (!onError && !isPassed))
    refuse("unsupported-syntax", call, "the handlers of `then` are not written in place");
  record(context, { kind: "step", call, callee: isCall(promise) ? promise.expression : promise, evidence: "shape" });
  const [parameter] = onValue.node.parameters;
  const pattern = parameter && !ts.isIdentifier(parameter.name) ? parameter.name : undefined;
  const elements = pattern?.elements.map((each) =>
    ts.isBindingElement(each) && !each.initializer && !each.dotDotDotToken ? bindingOf(each.name) : undefined,
  );
  if (pattern && pattern.elements.some((each, index) => ts.isBindingElement(each) && !elements![index]))
    refuse("unsupported-syntax", pattern, "the handler's parameter is a nested pattern");
  merge(onValue, context, { allowsPattern: true });
  if (onError) merge(onError, context);
  const form = !pattern
    ? "first"
    : ts.isArrayBindingPattern(pattern)
      ? "array"
      : pattern.elements.map((each) => (each.propertyName ?? each.name).getText());
  const bridged = isCall(promise) ? bridgedSite(promise) : undefined;
  const site = bridged && form === (bridged.givesAll ? "array" : "first") ? bridged.site : undefined;
  const known = site && calleeOf(site.callee, site.args, site.index);
  const isReadBack = known !== undefined && !known.contract.valueFirstAt;
  if (isReadBack)
    record(context, { kind: "step", call: promise, callee: site!.callee, evidence: known.evidence ?? "definition" });
  const operation: Operation = isReadBack
    ? stepOperation(site!, known, at)
    : {
        contract: NEVER_CALLED,
        run: (sink, inner) => settleWith({ code: promise, form, count: elements?.length ?? 1 }, sink, at, inner),
      };
  const results = elements ?? usedParameters(onValue.node).slice(0, 1);
  const [error] = onError ? usedParameters(onError.node) : [];
  // Any other promise may be rejected without a reason.
  const failed = isBridge(promise) ? assuming(context.facts, [error], "truthy") : context.facts;
  const handler = onError
    ? lower(specialise(readBody(onError.node, mattersIn(context, error)), failed), { ...context, facts: failed })
    : [];
  const following = lower(readBody(onValue.node, mattersIn(context)), context);
  const isRethrow =
    !onError ||
    (error !== undefined &&
      handler.length === 1 &&
      handler[0].kind === "throw" &&
      bindingOf(unwrap(handler[0].value as ts.Expression)) === error);
  if (isRethrow) return [...runInto(operation, results, at, context).flat(), ...following];
  record(context, { kind: "needs", transform: "try-catch" });
  const [declaration, body] = runInto(operation, results, at, insideTry(context));
  return [...declaration, catching(body, error, handler, at, context), ...following];
}

function isBridge(promise: ts.Expression): boolean {
  return isCall(promise) && (shapeOf(promise).bridge ?? matchBridge(promise)) !== undefined;
}

/** An earlier chain is taken apart too. It gives one value, which a pattern then unpacks. */
function settleWith(
  promised: Promised & { code: ts.Expression },
  sink: Sink,
  at: ts.Node | undefined,
  context: Context,
): Statement[] {
  const { code: promise, form } = promised;
  if (!chainOf(promise)) return sink.settle(promised, at);
  const runChain = (target: Sink): Statement[] =>
    applyRules(context, "promise", promise, target, at, context) ??
    target.settle({ code: promise, form: "first", count: 1 }, at);
  if (form === "first") return runChain(sink);
  const whole = variable("result");
  const { declaration, block } = storing([whole], context.guard, at, runChain);
  return [...declaration, block, ...sink.settle({ ...promised, code: whole, isPlain: true }, at)];
}
