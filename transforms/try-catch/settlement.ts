// Lowers `.then(onValue, onError)`, as the `promisify` transform leaves it.
import { calleeOf } from "../../src/analysis/contracts/callees.js";
import { NEVER_CALLED } from "../../src/analysis/contracts/contract.js";
import { assuming } from "../../src/analysis/facts/facts.js";
import { sinkFor } from "../../src/lower/completions.js";
import { type Context, type Operation, record, refuse } from "../../src/lower/context.js";
import { checkFree } from "../../src/lower/leftovers.js";
import { lower, mattersIn } from "../../src/lower/lower.js";
import { merge } from "../../src/lower/merge.js";
import { readBody, specialise } from "../../src/lower/read.js";
import { type Statement } from "../../src/tree/tree.js";
import { shapeOf } from "../../src/syntax/imports.js";
import { isCall, literalIn, ts, unwrap } from "../../src/syntax/nodes.js";
import { bindingOf } from "../../src/syntax/scopes.js";
import { bridgedSite, promiseOperation } from "../promisify/promise-call.js";
import { catching, run } from "./handlers.js";
import { usedParameters } from "./paths.js";

/** `promise.then(onValue, onError)` is a step whose paths are split already. */
export function lowerSettlement(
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
  if (isPassed && context.sinks.get(bindingOf(passed)!)!.onlySucceeds)
    refuse("callback-escapes", passed, "the callback fails without going through the function's own handler");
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
  const site =
    isCall(promise) && (form === "first") === (shapeOf(promise).bridge === "promisify") && typeof form === "string"
      ? bridgedSite(promise)
      : undefined;
  const known = site && calleeOf(site.callee, site.args, site.index);
  const isReadBack = known !== undefined && !known.contract.valueFirstAt;
  if (isReadBack)
    record(context, { kind: "step", call: promise, callee: site!.callee, evidence: known.evidence ?? "shape" });
  const operation: Operation = isReadBack
    ? promiseOperation(site!, known, at)
    : { contract: NEVER_CALLED, run: (sink) => sink.settle({ code: promise, form, count: elements?.length ?? 1 }, at) };
  const results = elements ?? usedParameters(onValue.node).slice(0, 1);
  const [error] = onError ? usedParameters(onError.node) : [];
  const failed = assuming(context.facts, [error], "truthy");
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
  if (isRethrow) return [...run(operation, results, at, context).flat(), ...following];
  record(context, { kind: "needs", transform: "try-catch" });
  const [declaration, body] = run(operation, results, at, context);
  return [...declaration, catching(body, error, handler, at, context), ...following];
}
