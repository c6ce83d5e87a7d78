// Whether awaiting a call keeps its behaviour, and what has to be assumed for that.
import { fillsParametersOf } from "../analysis/callbacks/arguments.js";
import { matchBoundContinuation } from "../analysis/callbacks/bound-continuations.js";
import { callbackOf, isCallbackName, isCallee, takesErrorFirst } from "../analysis/callbacks/callbacks.js";
import { type Callee, timerOf } from "../analysis/contracts/callees.js";
import { tasksIn } from "../analysis/contracts/combinator-calls.js";
import { combinatorOf } from "../analysis/contracts/combinators.js";
import { usesContexts } from "../analysis/contracts/context.js";
import { continuationIn, hasContinuation, isInExecutor } from "../analysis/contracts/continuations.js";
import { FAR_DOWN } from "../analysis/contracts/contract.js";
import { contractOf } from "../analysis/contracts/functions.js";
import { isInsideTry } from "../analysis/contracts/guards.js";
import { isTest } from "../analysis/contracts/outcomes.js";
import { removedCallbackAt } from "../analysis/contracts/promise-forms.js";
import { isMeantToRepeat, isTakenToFireOnce } from "../analysis/contracts/shape.js";
import { isStoringCall } from "../analysis/contracts/stored.js";
import { functionsOf, isAssumed, thingOf } from "../analysis/flow/query.js";
import { isSeenToBeCaught } from "../analysis/hazards/catchers.js";
import { returnsByHabit } from "../analysis/hazards/habits.js";
import { isIgnored } from "../analysis/hazards/ignored.js";
import { outcomeReadAfter } from "../analysis/hazards/outcome-reads.js";
import { interestInResult } from "../analysis/hazards/results.js";
import { throwsToCatcher } from "../analysis/hazards/throws.js";
import type { ReasonCode } from "../model/reasons.js";
import type { EvidenceKind } from "../model/verdicts.js";
import { lastArgumentOf } from "../syntax/arguments.js";
import { shapeOf } from "../syntax/call-shape.js";
import { fileOf, functionGivenAs, isSomeThis, mentions, within } from "../syntax/file.js";
import { changesInPlace } from "../syntax/mutations.js";
import {
  enclosingFunction,
  type FunctionNode,
  isCall,
  isMember,
  K,
  parametersOf,
  receiverOf,
  some,
  stringValue,
  ts,
} from "../syntax/nodes.js";
import { bindingOf, isWritten } from "../syntax/scopes.js";
import { quote, quoteWithPlace, refuse } from "../tree/refusal.js";
import { assume, carriers, type Context, record } from "./context.js";
import { checkContinuation, checkPlaceholder } from "./continuation-checks.js";
import { isHandedBackToFramework } from "./handed-back.js";
import { checkRemoved } from "./removed.js";
import { readsIn } from "./risky-reads.js";

export function checkPosition(call: ts.CallExpression): void {
  if (isIgnored(call)) refuse("ignored", call, "the call is marked `uncallback-ignore`");
  if (isInsideTry(call))
    refuse("synchronous-throw", call, "the call stands in a `try`, which would no longer catch what it throws at once");
  if (ts.isOptionalChain(call))
    refuse("unsupported-syntax", call, "the call is optional, so the callback may never run");
  const { callee, args } = shapeOf(call);
  const spread = args.findLast(ts.isSpreadElement);
  // A function of the package that shuffles its arguments would need its face inside a bridge.
  const mustBeRead = (): boolean =>
    timerOf(callee) !== undefined ||
    combinatorOf(callee) !== undefined ||
    !functionsOf(callee).every((node) => fillsParametersOf(node, args.slice(0, -1)));
  if (spread && (spread === args.at(-1) || mustBeRead()))
    refuse("unsupported-syntax", call, "the call's arguments are spread");
}

export function checkStep(call: ts.CallExpression, argument: ts.Expression, known: Callee, context: Context): void {
  const { callee } = shapeOf(call);
  checkRemoved(call, known, context);
  if (isStoringCall(call) && !known.evidence)
    refuse("callback-escapes", argument, `${quote(callee)} only stores the callback`);
  checkPlace(call, argument, known);
  const isTyped = !known.evidence && context.lowering.program.types.declaresOneShot(call, argument);
  const isHandedBack = known.contract.workAfterAt && isHandedBackToFramework(argument, known, context);
  checkContract(
    call,
    callee,
    isHandedBack ? { contract: { ...known.contract, workAfterAt: undefined } } : known,
    context,
  );
  const evidence =
    known.evidence ??
    (removedCallbackAt(call)
      ? "catalogue"
      : isTyped
        ? "types"
        : isTakenToFireOnce(call, argument) || completesOwed(argument, context)
          ? "shape"
          : undefined);
  if (!evidence) refuse("unknown-callee", call, `${quote(callee)} is not known to call back once`, { callee });
  checkTiming(call, argument, known, context);
  checkContinuation(call, argument, known, context);
  checkPlaceholder(call, argument, known);
  checkReturn(call, known, context);
  checkThrows(call, argument, known);
  if (isBlind(argument)) noteHiddenThrows(call, argument, known, context);
  recordStep(call, callee, evidence, known, context);
  const mayBatch = known.api ? !known.api.foreign.library?.builtIn : known.contract.isOpen && !known.combinator;
  if (mayBatch && writesSharedState(argument)) assume(context, "callback-order", callee);
}

/** What the call or its arguments throw at once now goes to a handler that does not look at it. */
function noteHiddenThrows(
  call: ts.CallExpression,
  argument: ts.Expression,
  { api, definitions = [] }: Callee,
  context: Context,
): void {
  const { callee, args } = shapeOf(call);
  const computed = args.filter((each) => each !== argument && stringValue(each) === undefined);
  if (computed.length === 0) return;
  const mayThrow = (each: ts.Node): boolean => ts.isSpreadElement(each) || readsIn(each).length > 0;
  const checksArguments = api?.foreign.library?.builtIn === true;
  if (checksArguments && isInExecutor(call)) assume(context, "valid-arguments", callee);
  else if (checksArguments || [...computed, ...definitions.map(({ body }) => body!)].some(mayThrow))
    record(context, { kind: "differs", difference: "crashes-become-errors" });
}

/** A callback that is passed too early becomes another parameter, and is never called. */
function checkPlace(call: ts.CallExpression, argument: ts.Expression, { definitions, evidence }: Callee): void {
  const { callee, args } = shapeOf(call);
  const index = args.indexOf(argument);
  const takesItLater = (node: FunctionNode): boolean => {
    const callback = callbackOf(node);
    const isNamed = callback !== undefined && isCallbackName(callback.binding.name);
    return (
      isNamed &&
      callback.index >= args.length &&
      callback.handling.length === 0 &&
      contractOf(node)!.whenAbsent !== "other" &&
      !mayBeCalledAs(parametersOf(node)[index])
    );
  };
  if (!evidence && !args.some(ts.isSpreadElement) && definitions?.every(takesItLater))
    refuse("may-never-fire", call, `${quote(callee)} takes its callback after more arguments than this call has`);
}

function mayBeCalledAs(parameter: ts.ParameterDeclaration): boolean {
  return bindingOf(parameter.name)?.references.some((use) => isCallee(use) || isTest(use)) ?? true;
}

/** Whether the continuation itself changes a variable of the module or a member of its object, which other callbacks can read. */
function writesSharedState(argument: ts.Expression): boolean {
  const body = (continuationIn(argument)?.node ?? matchBoundContinuation(argument)?.helper)?.body;
  const isOfModule = (node: ts.Node): boolean => bindingOf(node) !== undefined && !bindingOf(node)!.scope.parent;
  const isOwner = (node: ts.Expression): boolean => isOfModule(node) || isSomeThis(node);
  const isShared = (node: ts.Node): boolean =>
    (isMember(node) ? isOwner(node.expression) : isOfModule(node)) && (isWritten(node) || changesInPlace(node));
  return body !== undefined && some(body, isShared);
}

export function recordStep(
  call: ts.Node,
  callee: ts.Expression,
  evidence: EvidenceKind,
  { contract, combinator, definitions }: Callee,
  context: Context,
): void {
  const assumed = evidence === "shape" ? callee : contract.assumedAt;
  if (assumed) assume(context, "calls-back-once", assumed);
  const inContext =
    contract.leakedContextAt ??
    (assumed && (usesContexts(context.lowering.program) || asksCalleeAgain(call, assumed)) ? assumed : undefined);
  if (inContext) assume(context, "no-async-context", inContext);
  if (isAssumed(callee)) assume(context, "callee-as-seen", callee);
  if (contract.mayBeSync && !combinator && !definitions?.every((node) => thingOf(node).face))
    assume(context, "no-sync-reliance", callee);
  record(context, { kind: "step", call, callee, evidence });
}

export function checkContract(
  at: ts.Node,
  callee: ts.Expression,
  { contract, combinator }: Callee,
  context: Context,
): void {
  const blame = (code: ReasonCode, cause: string, origin: ts.Node | undefined): never =>
    refuse(code, at, `${quote(callee)} ${cause}`, { callee, origin });
  if (contract.fires === "many") {
    const { repeatsAt } = contract;
    if (repeatsAt && combinatorOf(callee))
      refuse("fires-many-times", at, "one of its tasks can call back more than once", { callee, origin: repeatsAt });
    blame("fires-many-times", "can call back more than once", repeatsAt);
  }
  if (contract.workAfterAt && contract.workAfterDistance === FAR_DOWN) assume(context, "distant-work-order", callee);
  else if (contract.workAfterAt)
    blame("work-after-callback", "goes on working after it has called back", contract.workAfterAt);
  if (contract.thenableAt)
    blame(
      "thenable-result",
      `delivers ${quote(contract.thenableAt)}, which has a \`then\` method`,
      contract.thenableAt,
    );
  if (contract.contextAt) blame("async-context", "runs its callback in a context of its own", contract.contextAt);
  if (contract.valueFirstAt && contract.counts.some((count) => count > 0))
    blame("not-error-first", "does not call back error first", contract.valueFirstAt);
  const [stopping] =
    combinator && isCall(at)
      ? at.arguments.flatMap(tasksIn).filter((task) => context.lowering.synchronous.get(task) === at)
      : [];
  if (stopping)
    refuse("relies-on-sync", at, `a task can fail at once, and then ${quote(callee)} starts no further one`);
}

function checkTiming(
  call: ts.CallExpression,
  argument: ts.Expression,
  { contract }: Callee,
  { lowering, owed }: Context,
): void {
  for (
    let owner = enclosingFunction(call);
    owner && (contract.mayBeSync || contract.hasUnknownTiming);
    owner = enclosingFunction(owner)
  ) {
    const witness = lowering.synchronous.get(owner);
    if (witness)
      refuse("relies-on-sync", call, `${quoteWithPlace(witness)} needs the outcome as soon as the call returns`);
  }
  const read = contract.mayBeSync && !owed ? outcomeReadAfter(call, argument, true) : undefined;
  if (read)
    refuse("relies-on-sync", call, `${quote(read)} is used after the call, and its callback may have set it by then`);
}

function checkReturn(call: ts.CallExpression, { contract, api }: Callee, context: Context): void {
  const { callee } = shapeOf(call);
  const interest = interestInResult(call);
  const isKept =
    interest === "used" ||
    (interest === "public" && contract.returns !== "nothing") ||
    (interest === "escapes" && contract.returns === "handle");
  const isReturned = call.parent.kind === K.ReturnStatement || call.parent.kind === K.ArrowFunction;
  if (!isKept || (contract.returns === "nothing" && isReturned)) return;
  const givesHandle = api?.foreign.library?.builtIn === true || api?.foreign.module === "request";
  if (interest === "used" || givesHandle || !returnsByHabit(fileOf(call)))
    refuse(
      "return-value-used",
      call,
      `what ${quote(callee)} returns ${interest === "used" ? "is used" : "reaches callers that cannot be seen"}`,
    );
  assume(context, "return-value-unused", callee);
}

function checkThrows(call: ts.CallExpression, argument: ts.Expression, { combinator, api }: Callee): void {
  const { callee, bridge } = shapeOf(call);
  if (!combinator && throwsToCatcher(call))
    refuse("synchronous-throw", call, `${quote(callee)} or an argument can throw at once, and a caller may catch that`);
  // Node throws at once for a bad argument. As a rejection, that would pass for an ordinary failure.
  if (api?.foreign.library?.builtIn && isBlind(argument) && !bridge && isSeenToBeCaught(call))
    refuse("synchronous-throw", call, `${quote(callee)} throws at once for a bad argument, and a caller catches that`);
}

/** Whether the continuation at most tests its error for being there. */
export function isBlind(argument: ts.Expression): boolean {
  const node = continuationIn(argument)?.node;
  return node !== undefined && (bindingOf(parametersOf(node)[0]?.name)?.references.every(isTest) ?? true);
}

/** Lowering goes on to show that every path through the continuation completes the callback, which is due once. */
function completesOwed(argument: ts.Expression, { owed, guard }: Context): boolean {
  const node = functionGivenAs(argument);
  const continues = node ? takesErrorFirst(node) || parametersOf(node).length === 0 : matchBoundContinuation(argument);
  if (!owed || guard.mayEnd || !continues) return false;
  return (
    carriers(owed).some((carrier) => mentions(argument, carrier)) && !isMeantToRepeat(owed.scope.node as FunctionNode)
  );
}

/** Whether code asks the callee's own object for something, which may depend on where it is asked from. */
function asksCalleeAgain(call: ts.Node, callee: ts.Expression): boolean {
  const owner = bindingOf(receiverOf(callee));
  const continuation = isCall(call) ? continuationIn(lastArgumentOf(call) ?? call)?.node : undefined;
  const isQuestion = ({ parent }: ts.Node): boolean =>
    isMember(parent) &&
    isCall(parent.parent) &&
    parent.parent.arguments.length <= 1 &&
    parent.parent.parent.kind !== K.ExpressionStatement &&
    !hasContinuation(parent.parent);
  const isGetter = (use: ts.Node): boolean =>
    isQuestion(use) && (use.parent.parent as ts.CallExpression).arguments.length === 0;
  return (
    owner !== undefined &&
    (owner.references.some(isGetter) ||
      within(owner.references, continuation ?? call).some((use) => use.pos > callee.end && isQuestion(use)))
  );
}
