// Where a chain can be awaited: in the function that returns or awaits it, or in an async function of its own.
import { callbackOf } from "../../src/analysis/callbacks/callbacks.js";
import { alwaysLeaves } from "../../src/analysis/facts/conditions.js";
import { NO_FACTS } from "../../src/analysis/facts/facts.js";
import { callableOf } from "../../src/analysis/flow/query.js";
import { isInsideTry } from "../../src/analysis/contracts/guards.js";
import { interestInResult } from "../../src/analysis/hazards/results.js";
import { throwsOnPurpose, throwsToCatcher } from "../../src/analysis/hazards/throws.js";
import { type Context, type Lowering, quote, refuse } from "../../src/lower/context.js";
import { finishHost, type Host, rewriting, startLowering } from "../../src/lower/host.js";
import { readBody } from "../../src/lower/read.js";
import { dropThisAliases } from "../../src/lower/scopes.js";
import { returnSink, storing } from "../../src/lower/sinks.js";
import { tidyFunction } from "../../src/shape/tidy.js";
import { arrow, type Closure, mapLists, type Statement } from "../../src/tree/tree.js";
import {
  collect,
  type FunctionNode,
  isAsync,
  isCall,
  isInert,
  K,
  parametersOf,
  some,
  statementsIn,
  ts,
  unwrap,
} from "../../src/syntax/nodes.js";
import { type Binding, bindingOf } from "../../src/syntax/scopes.js";
import { expressRole } from "../flatten/frameworks.js";
import { canBecomeAsync, forwardErrors, isOrdinary } from "../flatten/plain-function.js";
import { inPlaceOf } from "../flatten/region.js";
import { asyncHead } from "../flatten/signatures.js";
import { type Chain, chainOf, checkNative } from "./chains.js";
import { lowerChain, lowerReturns } from "./lower-chain.js";

function awaitedChain(node: ts.Node): Chain | undefined {
  const declarations =
    ts.isVariableStatement(node) && node.declarationList.flags & ts.NodeFlags.BlockScoped
      ? node.declarationList.declarations
      : undefined;
  const isSimple = declarations?.length === 1 && ts.isIdentifier(declarations[0].name) && !declarations[0].type;
  const value = ts.isExpressionStatement(node) ? node.expression : isSimple ? declarations[0].initializer : undefined;
  const chain = value && ts.isAwaitExpression(value) ? chainOf(value.expression) : undefined;
  // A lone `.catch(fallback)` after an await reads better than the `try` that would replace it.
  return chain?.links.some((link) => link.onValue) ? chain : undefined;
}

export function convertChainFunction(node: FunctionNode, lowering: Lowering): Host | undefined {
  const values = ts.isBlock(node.body!)
    ? collect(node.body, ts.isReturnStatement).map((each) => each.expression)
    : [node.body];
  const returned = values.flatMap((value) => (value && !isInsideTry(value) ? (chainOf(value) ?? []) : []));
  const last = statementsIn(node.body!)?.findLast((each) => !ts.isFunctionDeclaration(each));
  const ending = returned.length === 0 && last && ts.isExpressionStatement(last) ? chainOf(last.expression) : undefined;
  const next =
    ending && expressRole(node) === "with-next" && !isAsync(node) && callableOf(node).uses.size === 0
      ? bindingOf(parametersOf(node).at(-1)!.name)
      : undefined;
  if (
    next &&
    ending!.links.length > 1 &&
    !ending!.links.at(-1)!.onValue &&
    bindingOf(ending!.links.at(-1)!.onError) === next
  )
    return convertHandler(node, ending!, next, lowering);
  const floating = ending && canBecomeAsync(node) ? (last as ts.ExpressionStatement) : undefined;
  const awaited = isAsync(node) && some(node.body!, (each) => awaitedChain(each) !== undefined);
  if (!isOrdinary(node) || (returned.length === 0 && !floating && !awaited)) return undefined;

  const context = startLowering(lowering);
  if (!isAsync(node) && !floating) {
    const at = returned[0].links.at(-1)!.call;
    const plain = values.findIndex(
      (value) =>
        !value ||
        !(isCall(unwrap(value)) || ts.isNewExpression(unwrap(value))) ||
        (!chainOf(value) && !/^(new )?Promise\b/.test(value.getText())),
    );
    if (plain >= 0 || (ts.isBlock(node.body!) && !alwaysLeaves(node.body, NO_FACTS)))
      refuse("return-value-used", at, "on another path the function returns something that may not be a promise");
    if (callbackOf(node))
      refuse(
        "unsupported-syntax",
        at,
        "the function takes a callback too, and `async` tasks and test runners treat async functions differently",
      );
    if (throwsToCatcher(node.body!))
      refuse("synchronous-throw", at, "the function can throw before it returns its promise");
  }
  for (const chain of returned) checkNative(chain, node, lowering.program);
  const sink = returnSink(1, context.guard);
  const statements = expandStatements(
    readBody(node, (each) => ts.isStatement(each) && some(each, (inner) => awaitedChain(inner) !== undefined)),
    floating,
    context,
  );
  const lowered = lowerReturns(statements, sink, context, false);
  dropThisAliases(node, node, lowering);
  const block: Closure = {
    kind: "closure",
    isAsync: true,
    only: "block",
    parameters: parametersOf(node),
    body: tidyFunction(lowered, lowering.effects),
  };
  const returnType = floating && node.type ? "Promise<void>" : undefined;
  return finishHost(
    lowering,
    [rewriting(node, [asyncHead(node, { returnType }), block])],
    "promise-chains",
    "awaits its promise chain",
  );
}

/** An Express handler that ends in `.catch(next)`. */
function convertHandler(node: FunctionNode, { head, links }: Chain, next: Binding, lowering: Lowering): Host {
  const context = startLowering(lowering);
  const chain = { head, links: links.slice(0, -1) };
  const last = links.at(-1)!.call;
  checkNative(chain, undefined, lowering.program);
  lowering.effects.push({ kind: "step", call: last, callee: last.expression, evidence: "shape" });
  const sink = returnSink(0, context.guard);
  const statements = readBody(node, () => false).flatMap((each) =>
    each.at === last.parent ? lowerChain(chain, sink, each.at, context) : each,
  );
  const body = tidyFunction(
    forwardErrors(lowerReturns(statements, sink, context, false), next, context),
    lowering.effects,
  );
  const block: Closure = { kind: "closure", isAsync: true, only: "block", parameters: parametersOf(node), body };
  return finishHost(
    lowering,
    [rewriting(node, [asyncHead(node, { returnType: node.type && "Promise<void>" }), block])],
    "promise-chains",
    "becomes async and passes its errors to next",
  );
}

function expandStatements(
  list: readonly Statement[],
  floating: ts.ExpressionStatement | undefined,
  context: Context,
): Statement[] {
  return list.flatMap((statement) => {
    const { at } = statement;
    const isOwn = at !== undefined && (statement.kind === "source" || statement.kind === "expression");
    const chain = isOwn ? (at === floating ? chainOf(floating.expression) : awaitedChain(at)) : undefined;
    if (!chain) return [mapLists(statement, (inner) => expandStatements(inner, floating, context))];
    checkNative(chain, undefined, context.lowering.program);
    const target = ts.isVariableStatement(at!) ? bindingOf(at.declarationList.declarations[0].name) : undefined;
    const { declaration, block } = storing([target], context.guard, at, (sink) => lowerChain(chain, sink, at, context));
    return [...declaration, block];
  });
}

/** A chain whose promise nobody takes. */
export function convertChainRegion(call: ts.CallExpression, lowering: Lowering): Host | undefined {
  const chain = chainOf(call);
  if (
    !chain ||
    call.parent.kind !== K.ExpressionStatement ||
    interestInResult(call) !== "none" ||
    chain.links.filter((link) => link.onValue).length < 2
  )
    return undefined;
  const context = startLowering(lowering);
  checkNative(chain, undefined, lowering.program);
  if (isInsideTry(call) && !isInert(chain.head))
    refuse("synchronous-throw", call, `${quote(chain.head)} stands in a \`try\``);
  if (
    some(call, (node) => node.kind === K.AwaitExpression || node.kind === K.YieldExpression) ||
    throwsOnPurpose(chain.head)
  )
    refuse("synchronous-throw", call, "its start awaits, yields or throws");
  const body = tidyFunction(lowerChain(chain, returnSink(0, context.guard), call.parent, context), lowering.effects);
  return finishHost(
    lowering,
    [inPlaceOf(call, ["(", arrow([], body), ")()"], true)],
    "promise-chains",
    "runs in an async function of its own",
  );
}
