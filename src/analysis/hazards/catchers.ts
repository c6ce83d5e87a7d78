// Who is there to catch an exception at a place: a `try`, a promise, or code out of sight.
import { shapeOf } from "../../syntax/call-shape.js";
import { argumentsUsesOf, fileOf, functionGivenAs, usesOfLocal } from "../../syntax/file.js";
import { matchBridge, matchFace } from "../../syntax/helpers.js";
import { Memo } from "../../syntax/memo.js";
import {
  enclosingFunction,
  functionName,
  type FunctionNode,
  isAsync,
  isCall,
  isFunctionLiteral,
  isMember,
  isOperator,
  K,
  lastName,
  parametersOf,
  ts,
  wrapped,
} from "../../syntax/nodes.js";
import { bindingOf } from "../../syntax/scopes.js";
import { isCallee, receivingCall, takesErrorFirst } from "../callbacks/callbacks.js";
import { calleeOfCall, isSettlement, timerOf } from "../contracts/callees.js";
import { combinatorOf } from "../contracts/combinators.js";
import { firingIn } from "../contracts/functions.js";
import { isInsideTry } from "../contracts/guards.js";
import { isPromiseHandler } from "../contracts/surroundings.js";
import { callableOf, functionsOf, onlyFunctionOf, thingOf } from "../flow/query.js";
import { programOf } from "../program-of.js";
import type { Program } from "../program/program.js";

/** Whether any exception at this place, a stray `TypeError` too, may be caught further up. */
export function mayBeCaught(at: ts.Node): boolean {
  return catcherAt(at, new Set(), isInsideTry, true) !== undefined;
}

/** Whether a `try` of the package stands around this place, or around a call that leads here at once. */
export function isSeenToBeCaught(at: ts.Node): boolean {
  return catcherAt(at, new Set(), (node) => isInsideTry(node) || wasCaughtBeforeFace(node)) === "seen";
}

/** An earlier run has bridged this call behind a face, and a `try` stands around that. */
function wasCaughtBeforeFace(node: ts.Node): boolean {
  const bridge = enclosingFunction(node)?.parent;
  const callers = new Set(bridge && matchBridge(bridge) ? [enclosingFunction(bridge)] : []);
  for (const caller of callers) {
    if (!caller || !isAsync(caller)) continue;
    const { parent } = caller;
    const isInlineFace = isCall(parent) && matchFace(parent) !== undefined && isCallee(parent);
    const { uses } = callableOf(caller);
    const calls = isInlineFace ? [parent] : thingOf(caller).face ? [...uses] : [];
    if (calls.some((call) => catcherAt(call, new Set()) === "seen")) return true;
    for (const use of uses) callers.add(enclosingFunction(use));
  }
  return false;
}

/** The same as `isSeenToBeCaught`, where a promise that is made around the call catches too. */
export function isSeenToBeCaughtOrRejected(at: ts.Node): boolean {
  return catcherAt(at, new Set(), (node) => isInsideTry(node) || isInsidePromise(node)) === "seen";
}

function isInsidePromise(node: ts.Node): boolean {
  const maker = enclosingFunction(node)?.parent;
  const isExecutor =
    maker !== undefined &&
    (matchBridge(maker) !== undefined || (ts.isNewExpression(maker) && lastName(maker.expression) === "Promise"));
  return isExecutor || (isCall(node) && shapeOf(node).bridge !== undefined);
}

/** Functions that a search has passed without finding a promise, so that the next can stop at them. */
const outsidePromises = new Memo<Program, Set<ts.Node>>();

/** Whether a call of the function is seen to run where an exception becomes a rejection. */
export function isCalledInPromise(node: FunctionNode): boolean {
  const rejects = (at: ts.Node): boolean => {
    const owner = enclosingFunction(at);
    return (
      isInsidePromise(at) ||
      (owner !== undefined &&
        (isAsync(owner) || usesOfLocal(owner).some(isPromiseHandler) || continuesInPromise(owner)))
    );
  };
  const visited = outsidePromises.of(programOf(fileOf(node)), () => new Set());
  const settled = visited.size;
  const isCalled = [...callableOf(node).uses].some((use) => catcherAt(use, visited, rejects) === "seen");
  if (isCalled) for (const owner of [...visited].slice(settled)) visited.delete(owner);
  return isCalled;
}

function continuesInPromise(node: FunctionNode): boolean {
  const target = callTaking(node);
  return target !== undefined && calleeOfCall(target.call, target.argument).contract.inPromiseAt !== undefined;
}

interface Taking {
  call: ts.CallExpression;
  argument: ts.Expression;
}

/** The call to which the function is given, in place or by a local name that has no other use. */
function callTaking(node: FunctionNode): Taking | undefined {
  const storesItself = (use: ts.Node): boolean =>
    isOperator(use.parent, K.EqualsToken) || ts.isVariableDeclaration(use.parent);
  if (bindingOf(node.name)?.references.some(storesItself)) return undefined;
  const [only, other] = usesOfLocal(node);
  const use =
    isFunctionLiteral(node) && receivingCall(node) ? node : !other && enclosingFunction(node) ? only : undefined;
  const { call, argument } = (use && receivingCall(use)) ?? {};
  return call && isCall(call) && functionGivenAs(argument!) === node ? { call, argument: argument! } : undefined;
}

type Catcher = "seen" | "unseen" | undefined;

/** `anyWillDo` ends the search at the first catcher, seen or not. */
export function catcherAt(
  node: ts.Node,
  visited: Set<ts.Node>,
  isCaught: (node: ts.Node) => boolean = isInsideTry,
  anyWillDo = false,
): Catcher {
  if (isCaught(node)) return "seen";
  const owner = enclosingFunction(node);
  if (!owner || visited.has(owner)) return undefined;
  visited.add(owner);
  if (isAsync(owner)) return "unseen";
  // A `try` around the call of `then` has ended by the time that the handler runs.
  if (isFunctionLiteral(owner) && isPromiseHandler(owner)) {
    const before = ranAtOnceBefore(owner) ? catcherAt(owner.parent, visited, isCaught, anyWillDo) : undefined;
    return before ?? (thingOf(owner).exposure ? "unseen" : undefined);
  }
  const target = callTaking(owner);
  if (target) {
    const callee = target.call.expression;
    if (/^(throws|doesNotThrow|expect|Throw|rejects)$/.test(lastName(callee) ?? "")) return "seen";
    if (timerOf(callee)) return undefined;
    const { contract, definitions } = calleeOfCall(target.call, target.argument);
    if (definitions?.some((callee) => firingIn(callee)?.inTryAt)) return "seen";
    const isTask = combinatorOf(callee) !== undefined && contract.fires !== "once";
    if (contract.fires === "once" || takesErrorFirst(owner) || isTask)
      return contract.mayBeSync || isTask ? catcherAt(target.call, visited, isCaught, anyWillDo) : undefined;
  }
  const { parent } = wrapped(owner);
  if (isMember(parent) && parent.name.text === "should") return "seen";
  const { exposure } = thingOf(owner);
  if (exposure && anyWillDo) return "unseen";
  const name = exposure ? functionName(owner) : undefined;
  const isCaughtByName =
    name !== undefined &&
    programOf(fileOf(owner))
      .unresolvedCalls(name, owner)
      .some((call) => isInsideTry(call) && shapeOf(call).args.some(isFunctionLiteral));
  let catcher: Catcher = isCaughtByName ? "seen" : exposure ? "unseen" : undefined;
  const { uses } = callableOf(owner);
  const isRunHere = target !== undefined && isRunOnlyBy(target, owner) && ![...uses].some(isCaught);
  for (const use of isRunHere ? [target.call] : uses) {
    if (catcher === "seen" || (catcher && anyWillDo)) break;
    catcher = catcherAt(use, visited, isCaught, anyWillDo) ?? catcher;
  }
  return catcher;
}

/** A handler that `promisify` has made of such a continuation still counts as one, or a second run would find more to do. */
function ranAtOnceBefore({ parent }: FunctionNode): boolean {
  const step = isSettlement(parent) ? parent.expression.expression : undefined;
  if (!step || !isCall(step)) return false;
  const bridge = matchBridge(step);
  return bridge
    ? calleeOfCall(bridge.call, bridge.argument).contract.mayBeSync
    : functionsOf(step.expression).some((node) => thingOf(node).face);
}

/** The function is given to a helper that does nothing with it but call it at once, and nothing else calls it. */
function isRunOnlyBy({ call, argument }: Taking, node: FunctionNode): boolean {
  const helper = onlyFunctionOf(call.expression);
  if (!helper || isAsync(helper) || helper.asteriskToken || argumentsUsesOf(helper).length > 0) return false;
  const position = call.arguments.some(ts.isSpreadElement) ? -1 : call.arguments.indexOf(argument);
  const references: readonly ts.Node[] = bindingOf(parametersOf(helper)[position]?.name)?.references ?? [];
  const isOwnCall = (use: ts.Node): boolean =>
    isCall(use) && references.includes(use.expression) && enclosingFunction(use) === helper;
  const { uses } = callableOf(node);
  return uses.size > 0 && references.every(isCallee) && [...uses].every(isOwnCall);
}
