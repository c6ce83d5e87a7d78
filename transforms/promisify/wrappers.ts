// A hand-written `new Promise` around a callback call.
import { takesErrorFirst } from "../../src/analysis/callbacks/callbacks.js";
import { assuming } from "../../src/analysis/facts/facts.js";
import { throwsToCatcher } from "../../src/analysis/hazards/throws.js";
import { effectsOf, type Lowering, refuse, withSink } from "../../src/lower/context.js";
import { hasContinuation } from "../../src/lower/continuations.js";
import { finishHost, type Host, rewriting, startLowering } from "../../src/lower/host.js";
import { lower, mattersIn } from "../../src/lower/lower.js";
import { merge } from "../../src/lower/merge.js";
import { readBody, readList } from "../../src/lower/read.js";
import { dropThisAliases } from "../../src/lower/scopes.js";
import { returnSink } from "../../src/lower/sinks.js";
import { tidyFunction } from "../../src/shape/tidy.js";
import { arrow, type Closure } from "../../src/tree/tree.js";
import {
  enclosingFunction,
  isAsync,
  isCall,
  isIdentifier,
  isInert,
  K,
  literalIn,
  parametersOf,
  some,
  statementsIn,
  ts,
} from "../../src/syntax/nodes.js";
import { bindingOf } from "../../src/syntax/scopes.js";
import { onlyPromise } from "../control-flow/tasks.js";
import { isOrdinary } from "../flatten/plain-function.js";
import { asyncHead } from "../flatten/signatures.js";

export function isWrapper(node: ts.Node): node is ts.NewExpression {
  if (
    !ts.isNewExpression(node) ||
    !isIdentifier(node.expression) ||
    node.expression.text !== "Promise" ||
    bindingOf(node.expression)
  )
    return false;
  const executor = node.arguments?.length === 1 ? literalIn(node.arguments[0])?.node : undefined;
  return (
    executor !== undefined &&
    executor.parameters.length > 0 &&
    some(executor.body, (each) => isCall(each) && hasContinuation(each))
  );
}

/** Down the whole chain, as in `read(a()).then(resolve, reject)`. */
function hasInertArguments(call: ts.CallExpression): boolean {
  return !some(call, (each) => isCall(each) && !each.arguments.every(isInert));
}

/** `ownsFunction`: no other host rewrites the function around it. */
export function convertWrapper(node: ts.NewExpression, ownsFunction: boolean, lowering: Lowering): Host {
  const start = startLowering(lowering);
  const executor = literalIn(node.arguments![0])!;
  merge(executor, start);
  const [resolve, reject] = parametersOf(executor.node).map(({ name }) => bindingOf(name)!);
  const sink = { ...returnSink(1, start.guard), isForgiving: true };
  const facts = assuming(start.facts, [resolve, reject], "function");
  const context = withSink(reject ? withSink({ ...start, facts }, reject, sink) : { ...start, facts }, resolve, sink);
  const lowered = lower(readBody(executor.node, mattersIn(context)), context);
  const { effects } = lowering;
  const isSettled = effectsOf(effects, "step").some(
    ({ call }) => isCall(call) && call.expression.getText().endsWith(".then"),
  );
  if (!isSettled && !effectsOf(effects, "merged").some((each) => takesErrorFirst(each.node)))
    refuse("adapter-only", node, "it wraps no error-first callback");
  const body = tidyFunction(lowered, effects);
  // The executor turned what its arguments threw into a rejection, which only an async function does too.
  const cannotThrow =
    effectsOf(effects, "step").every(({ call }) => isCall(call) && hasInertArguments(call)) ||
    ts.isAwaitExpression(node.parent);
  const promise = body[0]?.kind === "return" && cannotThrow ? onlyPromise(body) : undefined;
  if (promise)
    return finishHost(lowering, [rewriting(node, promise)], "promisify", "becomes the promise call that it wrapped");

  const owner = enclosingFunction(node);
  const statements = owner && (statementsIn(owner.body!) ?? []);
  const isReturned =
    owner !== undefined &&
    (owner.body === node || (node.parent.kind === K.ReturnStatement && statements!.at(-1) === node.parent));
  const before = statements?.slice(0, -1) ?? [];
  const isPlainBefore = before.every(
    (each) => !some(each, (inner) => inner.kind === K.ReturnStatement || (isCall(inner) && hasContinuation(inner))),
  );
  if (
    !ownsFunction ||
    !isReturned ||
    !isOrdinary(owner) ||
    !isPlainBefore ||
    (!isAsync(owner) && before.some((each) => throwsToCatcher(each)))
  ) {
    return finishHost(
      lowering,
      [rewriting(node, ["(", arrow([], body), ")()"])],
      "flatten",
      "becomes an async function",
    );
  }
  dropThisAliases(owner, owner, lowering);
  const whole = tidyFunction([...readList(before, () => false), ...lowered], effects);
  const block: Closure = {
    kind: "closure",
    isAsync: true,
    only: "block",
    parameters: parametersOf(owner),
    body: whole,
  };
  const returnType = !owner.type && node.typeArguments ? `Promise<${node.typeArguments[0].getText()}>` : undefined;
  return finishHost(
    { ...lowering, root: owner },
    [rewriting(owner, [asyncHead(owner, { returnType }), block])],
    "flatten",
    "becomes async",
  );
}
