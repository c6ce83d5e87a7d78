// Where a chain can be awaited: in the function that returns or awaits it, or in an async function of its own.
import { callbackOf } from "../../src/analysis/callbacks/callbacks.js";
import { isInsideTry } from "../../src/analysis/contracts/guards.js";
import { alwaysLeaves } from "../../src/analysis/facts/conditions.js";
import { NO_FACTS } from "../../src/analysis/facts/facts.js";
import { callableOf, thingOf } from "../../src/analysis/flow/query.js";
import { handlerOf } from "../../src/analysis/hazards/frameworks.js";
import { interestInResult } from "../../src/analysis/hazards/results.js";
import { throwsOnPurpose, throwsToCatcher } from "../../src/analysis/hazards/throws.js";
import { checkSurvivedReads, checkUnnoticed, isOrdinary } from "../../src/hosts/becoming-async.js";
import { checkNativePromise } from "../../src/hosts/environment.js";
import { asyncBlock, finishHost, type Host, rewriting, startLowering } from "../../src/hosts/host.js";
import { inPlaceOf } from "../../src/hosts/in-place.js";
import { asyncHead } from "../../src/hosts/signatures.js";
import { assume, carries, type Context, type Lowering, record, type Sink } from "../../src/lower/context.js";
import { readBody } from "../../src/lower/read.js";
import { dropThisAliases } from "../../src/lower/scopes.js";
import { returnSink, storing } from "../../src/lower/sinks.js";
import { type Chain, chainOf } from "../../src/syntax/chains.js";
import {
  collect,
  type FunctionNode,
  isAsync,
  isCall,
  isInert,
  K,
  parametersOf,
  some,
  ts,
  unwrap,
  wrapped,
} from "../../src/syntax/nodes.js";
import { bindingOf } from "../../src/syntax/scopes.js";
import { arrow } from "../../src/tree/code.js";
import { quote, refuse } from "../../src/tree/refusal.js";
import { mapLists, type Statement } from "../../src/tree/tree.js";
import { checkNative, isNative, leavesThroughCleanUp } from "./chains.js";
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
  const returned = values.flatMap((value) => (value && !leavesThroughCleanUp(value) ? (chainOf(value) ?? []) : []));
  const isAwaiting = isAsync(node) && some(node.body!, (each) => awaitedChain(each) !== undefined);
  if (!isOrdinary(node) || (returned.length === 0 && !isAwaiting)) return undefined;

  const context = startLowering(lowering);
  if (!isAsync(node)) {
    checkNativePromise(lowering);
    checkUnnoticed(node, context);
    const at = returned[0].links.at(-1)!.call;
    const plain = values.findIndex(
      (value) =>
        !value ||
        !(isCall(unwrap(value)) || ts.isNewExpression(unwrap(value))) ||
        (!chainOf(value) && !isNative(value, 0)),
    );
    if (plain >= 0 || (ts.isBlock(node.body!) && !alwaysLeaves(node.body, NO_FACTS)))
      refuse("return-value-used", at, "on another path the function returns something that may not be a promise");
    if (callbackOf(node))
      refuse(
        "unsupported-syntax",
        at,
        "the function takes a callback too, and `async` tasks and test runners treat async functions differently",
      );
    if (throwsToCatcher(node.body!) && !isAlwaysAwaited(node))
      refuse("synchronous-throw", at, "the function can throw before it returns its promise");
    for (const place of placesDropping(node)) checkSurvivedReads(node.body!, place);
  }
  for (const chain of returned) checkNative(chain, node, lowering.program);
  const unseen = !isAsync(node) && thingOf(node).exposure ? returned.find(({ head }) => !isNative(head, 0)) : undefined;
  if (unseen) assume(context, "plain-promise", isCall(unseen.head) ? unseen.head.expression : unseen.head);
  const sink = returnSink(1, context.guard);
  const statements = expandStatements(
    readBody(node, (each) => ts.isStatement(each) && some(each, (inner) => awaitedChain(inner) !== undefined)),
    context,
  );
  const lowered = lowerReturns(statements, sink, context, false);
  dropThisAliases(node, node, lowering);
  const block = asyncBlock(parametersOf(node), lowered);
  return finishHost(
    lowering,
    [rewriting(node, [asyncHead(node, {}), block])],
    "promise-chains",
    "awaits its promise chain",
  );
}

/** Where the function runs with nobody to take its promise. */
function placesDropping(node: FunctionNode): ts.Node[] {
  const calls = [...callableOf(node).uses].filter((use) => isCall(use) && interestInResult(use) === "none");
  return handlerOf(node)?.awaitsHandlers === false ? [node.body!, ...calls] : calls;
}

/** To `await load()`, an exception and a rejection are the same. */
function isAlwaysAwaited(node: FunctionNode): boolean {
  const isAwaited = (use: ts.Node): boolean => isCall(use) && ts.isAwaitExpression(wrapped(use).parent);
  const { uses } = callableOf(node);
  return thingOf(node).exposure === 0 && uses.size > 0 && [...uses].every(isAwaited);
}

function expandStatements(
  list: readonly Statement[],

  context: Context,
): Statement[] {
  return list.flatMap((statement) => {
    const { at } = statement;
    const isOwn = at !== undefined && (statement.kind === "source" || statement.kind === "expression");
    const chain = isOwn ? awaitedChain(at) : undefined;
    if (!chain) return [mapLists(statement, (inner) => expandStatements(inner, context))];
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
  checkSurvivedReads(chain.head);
  const body = lowerChain(chain, returnSink(0, context.guard), call.parent, context);
  return finishHost(
    lowering,
    [inPlaceOf(call, { kind: "started", work: arrow([], body) }, true)],
    "promise-chains",
    "runs in an async function of its own",
  );
}

/** A chain that is the last act of a path for which nobody waits. */
export function lowerLastChain(
  call: ts.CallExpression,
  at: ts.Node | undefined,
  context: Context,
): Statement[] | undefined {
  const chain = chainOf(call);
  if (!chain || context.owed || carries(call, context) || !chain.links.some((link) => link.onValue)) return undefined;
  if (interestInResult(call) === "used") refuse("return-value-used", call, "the promise of the chain is used");
  if (isInsideTry(call)) refuse("synchronous-throw", call, "the chain stands in a `try`");
  return lowerAwaitedChain(call, { ...returnSink(0, context.guard), isLast: true }, at, context);
}

export function lowerAwaitedChain(
  promise: ts.Expression,
  sink: Sink,
  at: ts.Node | undefined,
  context: Context,
): Statement[] | undefined {
  const chain = chainOf(promise);
  if (!chain) return undefined;
  checkNative(chain, undefined, context.lowering.program);
  record(context, { kind: "needs", transform: "promise-chains" });
  return lowerChain(chain, sink, at, context);
}
