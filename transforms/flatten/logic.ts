// The logic of a function that takes a callback: lowered once, whichever way the function is then written.
import { mayHoldFunction } from "../../src/analysis/callbacks/arguments.js";
import { boundErrorOf } from "../../src/analysis/callbacks/bound-continuations.js";
import { type Callback, callbackOf, isPreparation, receivingCall } from "../../src/analysis/callbacks/callbacks.js";
import { isAlwaysSync, type Outcomes } from "../../src/analysis/contracts/contract.js";
import { contractOf, eventOnNextTick, isBlank } from "../../src/analysis/contracts/functions.js";
import { completionAt, isTest, outcomesOf } from "../../src/analysis/contracts/outcomes.js";
import { assuming } from "../../src/analysis/facts/facts.js";
import { callableOf, functionsOf, thingOf } from "../../src/analysis/flow/query.js";
import { demandOn } from "../../src/analysis/hazards/demand.js";
import { interestInReturn } from "../../src/analysis/hazards/results.js";
import { finishHost, type FunctionWay, type Host, type Rewrite, startLowering } from "../../src/hosts/host.js";
import { assume, attempt, type Context, type Lowering, record, withSink } from "../../src/lower/context.js";
import { checkGone } from "../../src/lower/leftovers.js";
import { declarationOf } from "../../src/lower/local-functions.js";
import { lower, mattersIn } from "../../src/lower/lower.js";
import { declareRedeclared } from "../../src/lower/merge.js";
import { readBody, readList, specialise } from "../../src/lower/read.js";
import { applyRules } from "../../src/lower/rules.js";
import { dropThisAliases } from "../../src/lower/scopes.js";
import { returnSink } from "../../src/lower/sinks.js";
import { type CallShape, shapeOf } from "../../src/syntax/call-shape.js";
import { argumentsUsesOf, functionOf, identifiersIn, isThisAt, mentions, within } from "../../src/syntax/file.js";
import { type Delivery, type Face, spreads } from "../../src/syntax/helpers.js";
import {
  collect,
  contains,
  enclosingFunction,
  type FunctionNode,
  isAsync,
  isCall,
  isUndefined,
  K,
  statementsIn,
  ts,
  unwrap,
} from "../../src/syntax/nodes.js";
import { bindingOf } from "../../src/syntax/scopes.js";
import { quote, quoteWithPlace, refuse, Refused } from "../../src/tree/refusal.js";
import { mapLists, type Statement } from "../../src/tree/tree.js";
import { checkCallsFromPromises, checkCrashes } from "./crashes.js";
import { checkErrorFirst, checkRemainingCallers, deliveryForCallers, faceFor, resultCountOf } from "./delivery.js";
import { type Layout, layoutOf } from "./layout.js";
import { lowerRecursion } from "./recursion.js";
import { checkAlwaysOptional, checkCallsWithoutCallback, checkShortCalls } from "./without-callback.js";

export interface Logic {
  node: FunctionNode;
  callback: Callback;
  layout: Layout;
  /** The statements that the async code replaces. */
  statements: readonly ts.Statement[];
  body: Statement[];
  outcomes: Outcomes;
  results: number;
  /** Set where a callback face stays. */
  face?: Face;
  /** In TypeScript, the type of the promise. */
  returnType?: string;
  context: Context;
}

export function lowerLogic(node: FunctionNode, way: FunctionWay, lowering: Lowering): Logic {
  const start = startLowering(lowering);
  const callback = callbackOf(node)!;
  const hasFace = way === "face" || way === "twin" || way === "inline";
  const layout = layoutOf(node, callback, hasFace);
  const isExplicit = way === "inline" || (way === "face" && lowering.file.isTypeScript);
  const statements = isExplicit
    ? (statementsIn(node.body!) ?? []).slice(layout.prologue).filter((each) => each !== layout.chained)
    : layout.logic;
  const parts: readonly ts.Node[] = ts.isBlock(node.body!) ? statements : [node.body!];
  checkFunction(node, callback, layout, parts, isExplicit ? "inline" : way, lowering);

  const references = parts
    .flatMap((part) => within(callback.binding.references, part))
    .filter((each) => !isPreparation(each, callback));
  const outcomes = outcomesOf(references, node);
  const results = way === "test" ? 0 : resultCountOf(outcomes, demandOn(node));
  const resultType = lowering.file.isTypeScript
    ? lowering.program.types.resultTypeOf(callback.parameter, results, outcomes, references)
    : undefined;
  const face =
    hasFace || way === "broken" ? attempt(start, () => faceOf(node, callback, outcomes, results, start)) : undefined;
  const keepsBeside = !(face instanceof Refused) && face?.delivery.startsWith("partial");
  const sink = { ...returnSink(results, start.guard, resultType && "undefined"), isTest: way === "test", keepsBeside };
  const facts =
    callback.isPresent || way === "test" ? assuming(start.facts, [callback.binding], "function") : start.facts;
  const context = withSink({ ...start, facts }, callback.binding, sink);

  const error = boundErrorOf(node);
  const key = [statements.map(({ pos }) => pos), results, way === "test", Boolean(keepsBeside)].join();
  const body = lowerOnce(key, context, () => {
    const whole = readLogic(node, statements, layout, context);
    const read = error ? specialise(whole, assuming(facts, [bindingOf(error.name)], "null")) : whole;
    const lowered = lowerRecursion(
      read,
      node,
      context,
      (inner) => applyRules(inner, "body", read, node, inner) ?? lower(read, inner),
    );
    checkGone(callback.binding, lowered, lowering);
    return lowered;
  });
  declareRedeclared(node, context, true);
  if (way !== "test") checkErrorFirst(outcomes);
  if (face instanceof Refused) throw face;
  if (way !== "test") checkCrashes(node, outcomes, lowering.effects);
  if (outcomes.mayBeSync && !error) assume(context, "no-sync-reliance", node);
  if (!isExplicit)
    for (const item of layout.face) if (ts.isVariableDeclaration(item)) record(context, { kind: "remove", node: item });
  // The function that only guarded the callback goes with it.
  const guard = isExplicit ? undefined : functionOf(callback.binding);
  if (guard) record(context, { kind: "merged", node: guard, inLoop: false, keepsFrame: true });
  if (!isExplicit || layout.prologue === 0) dropAliases(node, layout, lowering);
  else if (!layout.chained) dropThisAliases(node, { pos: statements[0].pos, end: node.end }, lowering);
  return {
    node,
    callback,
    layout,
    statements,
    body,
    outcomes,
    results,
    face: hasFace ? face : undefined,
    returnType: resultType && `Promise<${resultType}>`,
    context,
  };
}

function lowerOnce(key: string, context: Context, work: () => Statement[]): Statement[] {
  const { bodies, effects } = context.lowering;
  const mark = effects.length;
  if (!bodies.has(key)) {
    const statements = attempt(context, work);
    bodies.set(key, statements instanceof Refused ? statements : { statements, effects: effects.splice(mark) });
  }
  const lowered = bodies.get(key)!;
  if (lowered instanceof Refused) throw lowered;
  effects.push(...lowered.effects);
  return lowered.statements;
}

function faceOf(node: FunctionNode, callback: Callback, outcomes: Outcomes, results: number, context: Context): Face {
  const dependsOnCallee = !callback.isPresent && outcomes.whenAbsent === "other";
  if (dependsOnCallee && !requiresCallback(node))
    refuse("callback-optional", node, "the callback is handed on to code that does something else without one");
  if (dependsOnCallee) assume(context, "callback-is-given", node);
  checkShortCalls(node, callback);
  checkCallsFromPromises(node, outcomes, context);
  const isOptional = callback.isPresent ? callback.whenAbsent === "silent" : outcomes.whenAbsent === "silent";
  if (isOptional && !callback.isPresent) checkAlwaysOptional(node, callback, context);
  if (isOptional || outcomes.whenAbsent === "rejects") checkCallsWithoutCallback(node, callback);
  return { delivery: faceFor(node, outcomes, results, context), isOptional };
}

/** Every call in sight passes it, and a continuation calls it untested, here or in the callees that it is handed on to. */
function requiresCallback(node: FunctionNode, visited = new Set<FunctionNode>()): boolean {
  const callback = callbackOf(node);
  if (!callback || visited.has(node) || !thingOf(node)) return false;
  const { binding, index, handling } = callback;
  const isCalledLater = (use: ts.Node): boolean => completionAt(use) !== undefined && enclosingFunction(use) !== node;
  const isHandedOn = (use: ts.Node): boolean => {
    const call = receivingCall(use)?.call;
    const callees = call && isCall(call) ? functionsOf(shapeOf(call).callee) : [];
    const needsIt = (callee: FunctionNode): boolean =>
      callbackOf(callee)?.handling.length === 0 && requiresCallback(callee, new Set(visited).add(node));
    return callees.length > 0 && callees.every(needsIt);
  };
  const passesIt = ({ args, bridge }: CallShape): boolean =>
    args.length + Number(bridge !== undefined) > index ||
    args.some(ts.isSpreadElement) ||
    (handling.length > 0 && (bridge !== undefined || args.slice(-1).some(mayHoldFunction)));
  const omits = (use: ts.Node): boolean => isCall(use) && !passesIt(shapeOf(use));
  return (
    !binding.references.some(isTest) &&
    (binding.references.some(isCalledLater) || binding.references.every(isHandedOn)) &&
    ![...callableOf(node).uses].some(omits)
  );
}

function checkFunction(
  node: FunctionNode,
  callback: Callback,
  layout: Layout,
  parts: readonly ts.Node[],
  mode: FunctionWay,
  lowering: Lowering,
): void {
  if (isAsync(node) || node.asteriskToken || node.kind === K.Constructor || node.kind === K.SetAccessor)
    refuse("unsupported-syntax", node, "it is async already, a generator, a constructor or a setter");
  const queried = bindingOf(declarationOf(node)?.name)?.references.find(({ parent }) => ts.isTypeQueryNode(parent));
  if (queried) refuse("type-check", queried, `${quote(queried.parent)} depends on its signature`);
  // In place, every caller awaits it, and answers for its own timing.
  const witness = mode === "in-place" ? undefined : lowering.synchronous.get(node);
  if (witness)
    refuse("relies-on-sync", node, `${quoteWithPlace(witness)} needs the outcome as soon as the call returns`);
  const event = eventOnNextTick(node);
  if (event)
    refuse("missed-event", event, "the event that it puts off to the next tick would come before its caller goes on");
  const contract = contractOf(node)!;
  if (isAlwaysSync(contract) && mode !== "in-place")
    refuse("always-synchronous", node, `\`${callback.binding.name}\` is always called before it returns`);
  const [firstDefault] = callback.isPresent ? callback.defaults : [];
  const isAskedEarly = (use: ts.Node): boolean =>
    use.end <= firstDefault.pos && isTest(use) && enclosingFunction(use) === node;
  const asked = firstDefault && parts.flatMap((part) => within(callback.binding.references, part)).find(isAskedEarly);
  if (asked) refuse("callback-optional", asked, `${quote(asked)} is tested before it gets its default`);
  const uses = parts.flatMap((part) => within(argumentsUsesOf(node), part));
  if (uses.length > 0) refuse("callback-escapes", uses[0], "`arguments` holds the callback");
  if (
    mode !== "twin" &&
    mode !== "inline" &&
    mode !== "face" &&
    (layout.isOpaque || (layout.sharesScope && layout.face.length > 0))
  )
    refuse("callback-escapes", node, "its argument handling cannot be moved to its callers");
  if (!parts.some((part) => within(callback.binding.references, part).length > 0)) {
    const last = statementsIn(node.body!)?.[layout.prologue - 1];
    if (last && !callback.handling.includes(last))
      refuse("synchronous-throw", last, "the statement that starts the work can also throw at once");
    refuse("callback-escapes", last ?? node, "the callback is passed on together with the argument handling");
  }
  const values = parts
    .flatMap((part) =>
      ts.isStatement(part)
        ? collect(part, ts.isReturnStatement).flatMap((each) => each.expression ?? [])
        : [part as ts.Expression],
    )
    .filter((each) => !isUndefined(each) && !ts.isVoidExpression(each));
  const interest = values.length > 0 && !layout.chained && mode !== "test" ? interestInReturn(node) : "none";
  const plain = values.find(
    (value) => !isCall(unwrap(value)) && !identifiersIn(value).some((name) => bindingOf(name) === callback.binding),
  );
  const isOnlyLeaving = values.every(
    (value) => isBlank(value) || isCall(unwrap(value)) || mentions(value, callback.binding),
  );
  if (
    (interest === "used" && (plain || contract.returns !== "nothing")) ||
    (plain && interest !== "none" && !isOnlyLeaving)
  )
    refuse("return-value-used", plain ?? values[0], `callers may use the ${quote(plain ?? values[0])} that it returns`);
  if (plain && interest !== "none") assume({ lowering }, "return-value-unused", node);
  if (mode === "inline") {
    const inLogic = (name: ts.Node): boolean => parts.some((part) => contains(part, name));
    const shared = parts
      .flatMap(identifiersIn)
      .find(
        (name) =>
          bindingOf(name)?.declarations.includes(name) &&
          ![...bindingOf(name)!.declarations, ...bindingOf(name)!.references].every(inLogic),
      );
    if (shared)
      refuse("unsupported-syntax", shared, `\`${shared.text}\` is declared after the argument handling and used in it`);
  }
}

function readLogic(
  node: FunctionNode,
  logic: readonly ts.Statement[],
  { chained }: Layout,
  context: Context,
): Statement[] {
  const matters = mattersIn(context);
  if (!ts.isBlock(node.body!)) return readBody(node, matters);
  const unchain = (list: Statement[]): Statement[] =>
    list.filter((each) => !(each.kind === "expression" && each.isReturned)).map((each) => mapLists(each, unchain));
  const statements = readList(logic, matters);
  return [...(chained ? unchain(statements) : statements), { kind: "exit" }];
}

function dropAliases(node: FunctionNode, { face, chained }: Layout, lowering: Lowering): void {
  const pos = Math.max(0, ...face.filter((item) => identifiersIn(item).some(isThisAt)).map((item) => item.end));
  if (!chained || chained.expression!.kind === K.ThisKeyword || isThisAt(chained.expression!))
    dropThisAliases(node, { pos, end: node.end }, lowering);
}

export function finishWithFace({ node, outcomes, face, context }: Logic, rewrites: Rewrite[], summary: string): Host {
  const isInDoubt = (outcomes.isOpen || outcomes.counts.length > 1 || outcomes.passesFace) && !spreads(face!.delivery);
  const settle = (isGone: (use: ts.Node) => boolean): Delivery => {
    if (face!.delivery !== "result or null") checkRemainingCallers(node, outcomes, isGone);
    return isInDoubt ? deliveryForCallers(node, outcomes, face!.delivery, isGone) : face!.delivery;
  };
  return { ...finishHost(context.lowering, rewrites, "flatten", summary), face: { written: face!, settle } };
}
