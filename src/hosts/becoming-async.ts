// Whether a function without a callback can become async without anyone noticing.
import { callbackOf, receivingCall } from "../analysis/callbacks/callbacks.js";
import { calleeOfCall, timerOf } from "../analysis/contracts/callees.js";
import { combinatorOf, placeOfTask } from "../analysis/contracts/combinators.js";
import { isInsideTry } from "../analysis/contracts/guards.js";
import { throwsNonError } from "../analysis/contracts/odd-throws.js";
import { isStoringCall } from "../analysis/contracts/stored.js";
import { callableOf, functionsOf, thingOf } from "../analysis/flow/query.js";
import { mayBeCaught } from "../analysis/hazards/catchers.js";
import { hasExceptionListener, isRunByTestRunner, rejectionListenerFor } from "../analysis/hazards/crashes.js";
import { isExitListener } from "../analysis/hazards/exits.js";
import { handlerOf } from "../analysis/hazards/frameworks.js";
import { interestInResult, interestInReturn } from "../analysis/hazards/results.js";
import { throwsOnPurpose } from "../analysis/hazards/throws.js";
import type { Program } from "../analysis/program/program.js";
import { assume, type Context } from "../lower/context.js";
import { survivedReadIn } from "../lower/risky-reads.js";
import { lastArgumentOf } from "../syntax/arguments.js";
import { type File, thisUsesOf, usesOfLocal } from "../syntax/file.js";
import { Memo } from "../syntax/memo.js";
import {
  enclosingFunction,
  functionName,
  type FunctionNode,
  isAsync,
  isCall,
  isFunction,
  isMember,
  K,
  lastName,
  parametersOf,
  some,
  statementsIn,
  stringValue,
  ts,
  withBinding,
} from "../syntax/nodes.js";
import { bindingOf, isWritten } from "../syntax/scopes.js";
import { continuationsIn, effectsOf } from "../tree/effects.js";
import { quote, quoteWithPlace, refuse } from "../tree/refusal.js";

export function isOrdinary(node: FunctionNode): boolean {
  return (
    !node.asteriskToken &&
    node.kind !== K.Constructor &&
    node.kind !== K.GetAccessor &&
    node.kind !== K.SetAccessor &&
    !thingOf(node).instance &&
    !mayBeConstructor(node)
  );
}

/** A function that sets members of its `this`, and that code out of sight may call with `new`. */
export function mayBeConstructor(node: FunctionNode): boolean {
  const { exposure, callable } = thingOf(node);
  if (exposure === 0 || ts.isMethodDeclaration(node)) return false;
  const isNamedLikeOne = /^[A-Z][a-z]/.test(functionName(node) ?? "");
  const isStandalone = !callable!.isMethod && !receivingCall(withBinding(node));
  const setsUp = (use: ts.Node): boolean =>
    isMember(use.parent) ? isWritten(use.parent) : ts.isVariableDeclaration(use.parent) && isNamedLikeOne;
  return (isNamedLikeOne || isStandalone) && thisUsesOf(node).some(setsUp);
}

/** Whether it would make no difference to its callers if the function returned a promise and never threw. */
export function canBecomeAsync(node: FunctionNode): boolean {
  if (
    !isOrdinary(node) ||
    isAsync(node) ||
    callbackOf(node) ||
    isExitListener(node) ||
    interestInReturn(node) !== "none"
  )
    return false;
  const isHandedToUnknown = usesOfLocal(node).some((use) => {
    const target = receivingCall(use);
    if (!target || !isCall(target.call)) return false;
    const callee = target.call.expression;
    const isKnown =
      timerOf(callee) !== undefined ||
      /^(forEach|on|once|addListener)$/.test(lastName(callee) ?? "") ||
      calleeOfCall(target.call, target.argument).contract.fires === "once";
    return !isKnown || (combinatorOf(callee) !== undefined && target.argument !== lastArgumentOf(target.call));
  });
  return (
    !isHandedToUnknown &&
    ![...callableOf(node).uses].some((use) => isInsideTry(use)) &&
    !(mayFailAtOnce(node) && mayBeCaught(node.body!)) &&
    !survivedReadIn(node.body!)
  );
}

/** Whether the code before the last statement can throw. As a rejection that nobody awaits, that would end the process. */
export function mayFailAtOnce(node: FunctionNode): boolean {
  const before =
    statementsIn(node.body!)
      ?.filter((each) => !ts.isFunctionDeclaration(each))
      .slice(0, -1) ?? [];
  return (
    throwsOnPurpose(node.body!) ||
    before.some((statement) =>
      some(statement, (each) => isCall(each) || (isMember(each) && each.expression.kind !== K.ThisKeyword)),
    )
  );
}

/** Code that nobody awaits fails with an unhandled rejection, which has to go where its uncaught exception went. */
export function checkFloating(context: Context): void {
  const { file, root, effects } = context.lowering;
  const listener = rejectionListenerFor(file);
  if (listener)
    refuse(
      "crash-would-be-silent",
      root,
      `an exception in it would go to ${quote(listener)} instead of ending the process`,
    );
  if (isRunByTestRunner(file) && enclosingFunction(root))
    refuse(
      "crash-would-be-silent",
      root,
      "the test runner would no longer see an exception in it as this test's failure",
    );
  const continuations = continuationsIn(effects);
  const thrown = continuations.find((node) => throwsOnPurpose(node.body!, 0));
  const odd =
    thrown &&
    (continuations.find(throwsNonError) ??
      effectsOf(effects, "use").find(({ step }) => step.known.contract.oddFailureAt)?.step.known.contract.oddFailureAt);
  if (odd && hasExceptionListener(context.lowering.program))
    refuse(
      "crash-would-be-silent",
      root,
      `${quoteWithPlace(odd)} would reach the exception listener wrapped in an Error`,
    );
  if (thrown) assume(context, "no-rejection-listener", root);
}

/** `caughtAt` is where the code runs, if that is elsewhere. */
export function checkSurvivedReads(code: ts.Node, caughtAt = code): void {
  const read = survivedReadIn(code, caughtAt);
  if (read)
    refuse("synchronous-throw", read, `if ${quote(read)} throws, that is caught now, and would end the process`);
}

/** An async function can be told from a plain one, and its promise is always a native one. */
export function checkUnnoticed(node: FunctionNode, context: Context): void {
  if (isAsync(node)) return;
  const isTask = (use: ts.Node): boolean => {
    const call = placeOfTask(use)?.call ?? (isCall(use) && combinatorOf(use.expression) ? use : undefined);
    return call !== undefined && (lastArgumentOf(call) !== use || !calleeOfCall(call, use as ts.Expression).combinator);
  };
  if ([...callableOf(node).uses].some(isTask))
    refuse("async-is-noticed", node, "the `async` library runs it, and gives an async function no callback");
  const isInspectable = (use: ts.Node): boolean => {
    const callee = receivingCall(use)?.call.expression;
    const isKnown =
      callee === undefined ||
      timerOf(callee) !== undefined ||
      (functionsOf(callee).length > 0 && !isInspectedAfter(use)) ||
      ONLY_CALLS.test(lastName(callee) ?? "");
    return !isKnown && !handlerOf(node);
  };
  const handedOn = usesOfLocal(node).find(isInspectable);
  if (handedOn && handedOn !== node)
    refuse(
      "async-is-noticed",
      node,
      `it is handed to ${quote(receivingCall(handedOn)!.call.expression)}, which may tell an async function from a plain one`,
    );
  if (handedOn) assume(context, "async-goes-unnoticed", receivingCall(handedOn)!.call.expression);
  const isHandedOn =
    usesOfLocal(node).some((use) => use !== node && receivingCall(use)) || receivingCall(node) !== undefined;
  const probe = isHandedOn ? functionProbeIn(context.lowering.program) : undefined;
  if (probe)
    refuse(
      "async-is-noticed",
      node,
      `it is handed on as a value, and ${quote(probe)} does not hold for an async function`,
    );
}

/** Whether a function of the workspace that is given the value asks what it is, or hands it to code that may. */
function isInspectedAfter(use: ts.Node, visited = new Set<ts.Node>()): boolean {
  const target = receivingCall(use);
  if (!target || visited.has(use)) return false;
  visited.add(use);
  const index = target.call.arguments!.indexOf(target.argument);
  const asks = (reference: ts.Node): boolean => {
    const { parent } = reference;
    const callee = receivingCall(reference)?.call.expression;
    if (!callee)
      return ts.isElementAccessExpression(parent) || (isMember(parent) && parent.name.text === "constructor");
    if (functionsOf(callee).length > 0) return isInspectedAfter(reference, visited);
    return !timerOf(callee) && !ONLY_CALLS.test(lastName(callee) ?? "") && !(isCall(parent) && isStoringCall(parent));
  };
  return functionsOf(target.call.expression).some((node) =>
    bindingOf(parametersOf(node)[index]?.name)?.references.some(asks),
  );
}

/** Methods of promises, arrays, emitters and test runners. */
const ONLY_CALLS = /^(then|catch|finally|map|forEach|on|once|addListener|it|test|(before|after)(Each|All)?)$/;

const probes = new Memo<Program, ts.Node | undefined>();

function functionProbeIn(program: Program): ts.Node | undefined {
  const isProbe = (node: ts.Node): boolean => /^(\[object Function\]|AsyncFunction)$/.test(stringValue(node) ?? "");
  return probes.of(program, ({ files }) => {
    let found: ts.Node | undefined;
    const usesCommonJs = (file: File): boolean =>
      file.rewritable || file.usesImports || file.scopes.unbound.has("require");
    for (const file of files.filter(
      (each) =>
        /object Function|AsyncFunction/.test(each.text) &&
        usesCommonJs(each) &&
        !/object AsyncFunction/.test(each.text),
    ))
      some(file.tree, (node) => isProbe(node) && Boolean((found ??= node.parent)), true);
    return found;
  });
}

/** Another handler may pass on its own callback. Any other callback would run inside the handler's `try`. */
export function isCalledOnlyAsHandler(node: FunctionNode): boolean {
  const passesOwnCallback = (use: ts.Node): boolean => {
    if (!isCall(use) || isInsideTry(use) || interestInResult(use) === "used" || lastName(use.expression) === "bind")
      return false;
    const owner = bindingOf(lastArgumentOf(use))?.scope.node;
    return (
      owner !== undefined &&
      isFunction(owner) &&
      handlerOf(owner)?.next === bindingOf(lastArgumentOf(use)) &&
      use.arguments.length > 2
    );
  };
  return isOrdinary(node) && [...callableOf(node).uses].every(passesOwnCallback);
}
