// A function without a callback, whose last act is a step, becomes async itself when nobody can tell.
import { isCallee } from "../../src/analysis/callbacks/callbacks.js";
import { handlerOf } from "../../src/analysis/hazards/frameworks.js";
import {
  canBecomeAsync,
  checkFloating,
  checkUnnoticed,
  isCalledOnlyAsHandler,
} from "../../src/hosts/becoming-async.js";
import { asyncBlock, finishHost, type Host, rewriting, startLowering } from "../../src/hosts/host.js";
import { asyncHead } from "../../src/hosts/signatures.js";
import type { Lowering } from "../../src/lower/context.js";
import { lower, mattersIn } from "../../src/lower/lower.js";
import { readBody } from "../../src/lower/read.js";
import { dropThisAliases } from "../../src/lower/scopes.js";
import { chainOf } from "../../src/syntax/chains.js";
import { usesOfLocal } from "../../src/syntax/file.js";
import { enclosingFunction, type FunctionNode, isAsync, parametersOf, type ts } from "../../src/syntax/nodes.js";
import { effectsOf } from "../../src/tree/effects.js";
import { refuse } from "../../src/tree/refusal.js";
import { lowerHandler } from "./handlers.js";

export function convertPlainFunction(node: FunctionNode, lowering: Lowering): Host | undefined {
  const handler = handlerOf(node);
  if (handler ? !isCalledOnlyAsHandler(node) : !canBecomeAsync(node)) return undefined;
  const context = startLowering(lowering, true);
  const converted = handler
    ? lowerHandler(node, handler, context)
    : { body: lower(readBody(node, mattersIn(context)), context), isCovered: false, added: undefined };
  const { effects } = lowering;
  if (effectsOf(effects, "step").length === 0) {
    const [left] = effectsOf(effects, "left");
    if (left) throw left.refusal;
    return undefined;
  }
  if (!handler && isHelperOfAsyncCode(node))
    refuse("cannot-be-async", node, "the async function around it would call it without `await`");
  checkUnnoticed(node, context);
  if (!converted.isCovered) checkFloating(context);
  dropThisAliases(node, node, lowering);

  const { added } = converted;
  const type = added && lowering.file.isTypeScript && parametersOf(node)[0].type ? ": (error?: unknown) => void" : "";
  const head = asyncHead(node, {
    add: added && [added, type],
    returnType: node.type && `Promise<${node.type.getText()}>`,
  });
  const block = asyncBlock([...parametersOf(node), ...(added ? [added] : [])], converted.body);
  const isChain = effectsOf(effects, "step").every(({ call }) =>
    chainOf(call as ts.Expression)?.links.some((link) => !link.onValue || !link.onError),
  );
  return finishHost(
    lowering,
    [rewriting(node, [head, block])],
    isChain ? "promise-chains" : "flatten",
    converted.isCovered ? "becomes async and passes its errors to its framework" : "becomes async",
  );
}

/** There, a promise that nobody awaits reads like a mistake. */
function isHelperOfAsyncCode(node: FunctionNode): boolean {
  const home = enclosingFunction(node);
  return home !== undefined && isAsync(home) && usesOfLocal(node).some(isCallee);
}
