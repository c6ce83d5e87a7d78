// A hand-written `new Promise` around a callback call.
import { takesErrorFirst } from "../../src/analysis/callbacks/callbacks.js";
import { calleeOfCall } from "../../src/analysis/contracts/callees.js";
import { continuationArgument, hasContinuation } from "../../src/analysis/contracts/continuations.js";
import { valuesOf } from "../../src/analysis/flow/query.js";
import { throwingDefaultOf, throwsToCatcher } from "../../src/analysis/hazards/throws.js";
import { checkUnnoticed, isOrdinary } from "../../src/hosts/becoming-async.js";
import { checkNativePromise } from "../../src/hosts/environment.js";
import { asyncBlock, finishHost, type Host, rewriting, startLowering } from "../../src/hosts/host.js";
import { asyncHead } from "../../src/hosts/signatures.js";
import type { Lowering } from "../../src/lower/context.js";
import { lowerExecutor } from "../../src/lower/executors.js";
import { bridgedSite } from "../../src/lower/operations.js";
import { readList } from "../../src/lower/read.js";
import { dropThisAliases } from "../../src/lower/scopes.js";
import { returnSink } from "../../src/lower/sinks.js";
import { preview } from "../../src/shape/passes.js";
import { chainOf } from "../../src/syntax/chains.js";
import { isThisAt } from "../../src/syntax/file.js";
import { matchBridge } from "../../src/syntax/helpers.js";
import { importedBy } from "../../src/syntax/imports.js";
import {
  enclosingFunction,
  isAsync,
  isCall,
  isInert,
  K,
  parametersOf,
  receiverOf,
  some,
  statementsIn,
  ts,
} from "../../src/syntax/nodes.js";
import { arrow, type Closure } from "../../src/tree/code.js";
import { effectsOf } from "../../src/tree/effects.js";
import { refuse } from "../../src/tree/refusal.js";
import { onlyPromise } from "../../src/tree/tree.js";

/** Down the whole chain, as in `read(a()).then(resolve, reject)`. */
function startsSafely(call: ts.CallExpression): boolean {
  const isSafe = (argument: ts.Expression): boolean => isInert(argument) && !some(argument, readsData);
  // A bridge makes the call inside its own promise, and a direct call does not.
  const argument = continuationArgument(call);
  const known = argument && calleeOfCall(call, argument);
  const receiver = (known?.api ?? known?.definitions) ? receiverOf(call.expression) : undefined;
  const mayBeMissing = (value: ts.Expression): boolean =>
    receiverOf(value) !== undefined || (!isThisAt(value) && valuesOf(value).includes("primitive"));
  const mayLackReceiver = receiver !== undefined && !importedBy(receiver) && mayBeMissing(receiver);
  // A bridge to a function of the package may yet become a direct call.
  const isRisky = (each: ts.Node): boolean =>
    isCall(each) &&
    (!each.arguments.every(isSafe) ||
      (bridgedSite(each) !== undefined && some(matchBridge(each)?.call ?? each.expression, isRisky)));
  return !mayLackReceiver && !some(call, isRisky);
}

function readsData(node: ts.Node): boolean {
  const owner = receiverOf(node as ts.Expression);
  return owner !== undefined && !isThisAt(owner) && !importedBy(owner);
}

/** `ownsFunction`: no other host rewrites the function around it. */
export function convertWrapper(node: ts.NewExpression, ownsFunction: boolean, lowering: Lowering): Host {
  const start = startLowering(lowering);
  checkNativePromise(lowering);
  const lowered = lowerExecutor(node, returnSink(1, start.guard), start);
  const { effects } = lowering;
  const isSettled = effectsOf(effects, "step").some(({ call }) => isCall(call) && chainOf(call) !== undefined);
  if (!isSettled && !effectsOf(effects, "merged").some((each) => takesErrorFirst(each.node)))
    refuse("adapter-only", node, "it wraps no error-first callback");
  const body = preview(lowered, effects);
  // The executor turned what its arguments threw into a rejection, which only an async function does too.
  const cannotThrow =
    effectsOf(effects, "step").every(({ call }) => isCall(call) && startsSafely(call)) ||
    ts.isAwaitExpression(node.parent);
  const promise = body[0]?.kind === "return" && cannotThrow ? onlyPromise(body) : undefined;
  if (promise) {
    const work: Closure = { ...arrow([], lowered), givesPromise: "with value" };
    return finishHost(
      lowering,
      [rewriting(node, { kind: "started", work })],
      "promisify",
      "becomes the promise call that it wrapped",
    );
  }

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
    (!isAsync(owner) && (before.some((each) => throwsToCatcher(each)) || throwingDefaultOf(owner)))
  ) {
    return finishHost(
      lowering,
      [rewriting(node, { kind: "started", work: arrow([], lowered) })],
      "flatten",
      "becomes an async function",
    );
  }
  dropThisAliases(owner, owner, lowering);
  checkUnnoticed(owner, start);
  const block = asyncBlock(parametersOf(owner), [...readList(before, () => false), ...lowered]);
  const returnType = !owner.type && node.typeArguments ? `Promise<${node.typeArguments[0].getText()}>` : undefined;
  return finishHost(
    { ...lowering, root: owner },
    [rewriting(owner, [asyncHead(owner, { returnType }), block])],
    "flatten",
    "becomes async",
  );
}
