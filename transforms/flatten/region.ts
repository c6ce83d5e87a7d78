// A pyramid in code that cannot become async itself gets an async function of its own.
import { callbackOf } from "../../src/analysis/callbacks/callbacks.js";
import { calleeOfCall } from "../../src/analysis/contracts/callees.js";
import { conditionsAt } from "../../src/analysis/facts/conditions.js";
import { isAlwaysSync, mostResults } from "../../src/analysis/contracts/contract.js";
import { assuming, simplify } from "../../src/analysis/facts/facts.js";
import { outcomesOf, usesOfLocal } from "../../src/analysis/contracts/outcomes.js";
import { interestInResult } from "../../src/analysis/hazards/results.js";
import { codeAfter, outcomeReadAfter } from "../../src/analysis/hazards/synchronous.js";
import {
  attempt,
  carriers,
  type Context,
  effectsOf,
  type Lowering,
  quote,
  refuse,
  Refused,
  withSink,
} from "../../src/lower/context.js";
import { continuationArgument } from "../../src/lower/continuations.js";
import { finishHost, type Host, type Rewrite, rewriting, startLowering } from "../../src/lower/host.js";
import { returnSink } from "../../src/lower/sinks.js";
import { lowerStep } from "../../src/lower/steps.js";
import { tidyFunction } from "../../src/shape/tidy.js";
import { arrow, type Code, flatten, type Statement } from "../../src/tree/tree.js";
import { mentions, within } from "../../src/syntax/file.js";
import {
  contains,
  enclosingFunction,
  type FunctionNode,
  isAsync,
  isFunction,
  isInert,
  isOpenEnded,
  K,
  some,
  statementsIn,
  ts,
} from "../../src/syntax/nodes.js";
import { onlyPromise } from "../control-flow/tasks.js";
import { asCallback, callbackFor, checkCrashes, checkEmptyValues, deliveryOf } from "./delivery.js";

export function convertRegion(call: ts.CallExpression, lowering: Lowering): Host {
  const context = startLowering(lowering);
  checkSurroundings(call);
  const owner = callbackOwner(call);
  const completing = owner && attempt(context, () => completeCallback(call, owner, context));
  if (completing && !(completing instanceof Refused))
    return finishHost(
      lowering,
      [inPlaceOf(call, completing, false)],
      "flatten",
      "runs as async code that calls back once",
    );
  if (completing instanceof Refused && isAsyncLoop(completing.at)) throw completing;
  const body = tidyFunction(
    lowerStep(call, call.parent.kind === K.ExpressionStatement ? call.parent : call, context),
    lowering.effects,
  );
  if (canAwaitAtTop(call, body, lowering)) {
    return finishHost(
      lowering,
      [rewriting(call.parent, { ...arrow([], body), only: "statements" })],
      "flatten",
      "awaits at the top level",
    );
  }
  return finishHost(
    lowering,
    [inPlaceOf(call, ["(", arrow([], body), ")()"], true)],
    "flatten",
    "runs in an async function of its own",
  );
}

/** The statements after the call go on running before its continuation, which has to be what they did before. */
export function checkSurroundings(call: ts.CallExpression): void {
  if (some(call, (node) => node.kind === K.AwaitExpression || node.kind === K.YieldExpression))
    refuse("unsupported-syntax", call, "its arguments await or yield");
  const argument = continuationArgument(call);
  if (!argument) return;
  const { contract } = calleeOfCall(call, argument);
  if (isAlwaysSync(contract))
    refuse("always-synchronous", call, `${quote(call.expression)} always calls back before it returns`);
  const read = contract.mayBeSync || contract.hasUnknownTiming ? outcomeReadAfter(call, argument) : undefined;
  if (read)
    refuse("relies-on-sync", call, `${quote(read)} is used after the call, and its callback may have set it by then`);
  const next = contract.mayBeSync ? codeAfter(call).find((node) => !isInert(node) && !contains(node, call)) : undefined;
  if (next)
    refuse("relies-on-sync", call, `${quote(call.expression)} can call back at once, before ${quote(next)} runs`);
}

/** What an earlier run makes of a recursive loop that stopped the code around it, which therefore stays as it is. */
function isAsyncLoop(node: ts.Node): boolean {
  return isFunction(node) && isAsync(node) && usesOfLocal(node).some((use) => contains(node.body!, use));
}

function callbackOwner(call: ts.CallExpression): FunctionNode | undefined {
  for (let owner = enclosingFunction(call); owner; owner = enclosingFunction(owner)) {
    const callback = callbackOf(owner);
    if (callback && carriers(callback.binding).some((carrier) => mentions(call, carrier))) return owner;
  }
  return undefined;
}

function completeCallback(call: ts.CallExpression, owner: FunctionNode, start: Context): Code {
  const { binding, isPresent } = callbackOf(owner)!;
  const { effects } = start.lowering;
  const late = binding.writes.find((write) => write.pos > call.pos || enclosingFunction(write) !== owner);
  if (late) refuse("callback-escapes", late, "the callback is replaced later");
  const present = assuming(start.facts, [binding], "function");
  const absent = assuming(start.facts, [binding], "undefined");
  const isThere =
    isPresent ||
    [...conditionsAt(call, owner)].some(
      ([test, outcome]) => simplify(test, present) === outcome && simplify(test, absent) === !outcome,
    );
  const run = (wanted: number): Statement[] =>
    lowerStep(
      call,
      call,
      withSink({ ...start, facts: isThere ? present : start.facts }, binding, returnSink(wanted, start.guard)),
    );
  // Which uses of the callback belong to the region is known only once local functions have been inlined.
  const mark = effects.length;
  run(2);
  const parts = [call, ...effectsOf(effects, "merged").map(({ node }) => node)];
  const outcomes = outcomesOf([...new Set(parts.flatMap((part) => within(binding.references, part)))], owner);
  const delivery = deliveryOf(outcomes, call);
  checkCrashes(owner, outcomes, effects);
  checkEmptyValues(owner, outcomes);
  effects.length = mark;
  const body = tidyFunction(run(mostResults(outcomes)), effects);
  const promise = body[0]?.kind === "return" || delivery.startsWith("no ") ? onlyPromise(body) : undefined;
  return asCallback(promise ?? arrow([], body), callbackFor(binding, outcomes, isThere, call), delivery);
}

export function inPlaceOf(call: ts.CallExpression, code: Code, startsWithBracket: boolean): Rewrite {
  const { parent } = call;
  const isLastReturn =
    ts.isReturnStatement(parent) &&
    statementsIn(parent.parent)?.at(-1) === parent &&
    ts.isFunctionLike(parent.parent.parent);
  const statement = isLastReturn || ts.isExpressionStatement(parent) ? parent : undefined;
  if (!statement) return rewriting(call, interestInResult(call) === "none" ? code : ["void ", code]);
  const siblings = statementsIn(statement.parent) ?? [];
  const previous = siblings[siblings.indexOf(statement as ts.Statement) - 1];
  const separator = startsWithBracket && previous && isOpenEnded(previous) ? ";" : "";
  return { pos: statement.getStart(), end: call.end, code: [separator, code] };
}

/** The last statement of an ES module that nothing imports can await without delaying anyone. */
function canAwaitAtTop(call: ts.CallExpression, body: Statement[], { file, program, effects }: Lowering): boolean {
  const isModule =
    /\.m[jt]s$/.test(file.path) ||
    (file.usesImports && program.packages.isModuleFolder(file.path) && !/\.c[jt]s$/.test(file.path));
  const isLast = file.tree.statements.findLast((each) => !ts.isFunctionDeclaration(each)) === call.parent;
  if (
    !isModule ||
    !isLast ||
    file.isTypeScript ||
    program.flows.modules.imported.has(file) ||
    /\bexport\b/.test(file.text)
  )
    return false;
  const owner = program.packages.ownerOf(file.path);
  const isPublished =
    owner !== undefined && !owner.manifest.private && (program.packages.entriesOf(owner)?.includes(file) ?? false);
  const declared = [...file.scopes.top.bindings.keys(), ...file.scopes.unbound.keys()];
  const clashes = within(file.scopes.identifiers, call).some(
    (name) =>
      declared.includes(name.text) &&
      (name.parent as ts.NamedDeclaration).name === name &&
      !ts.isShorthandPropertyAssignment(name.parent),
  );
  const returns = flatten(body).some(
    (each) => each.kind === "return" || (each.kind === "source" && some(each.node, ts.isReturnStatement)),
  );
  return (
    !isPublished && !clashes && !returns && effectsOf(effects, "step").every(({ evidence }) => evidence === "catalogue")
  );
}
