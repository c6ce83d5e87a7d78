import { callbackOf, takesErrorFirst } from "../../src/analysis/callbacks/callbacks.js";
import { isSettlement } from "../../src/analysis/contracts/callees.js";
import { placeOfTask } from "../../src/analysis/contracts/combinators.js";
import type { Outcomes } from "../../src/analysis/contracts/contract.js";
import { isTest } from "../../src/analysis/contracts/outcomes.js";
import { callableOf, thingOf } from "../../src/analysis/flow/query.js";
import { isCalledInPromise } from "../../src/analysis/hazards/catchers.js";
import { rejectionListenerFor } from "../../src/analysis/hazards/crashes.js";
import { handlerOf } from "../../src/analysis/hazards/frameworks.js";
import { throwsOnPurpose } from "../../src/analysis/hazards/throws.js";
import { assume, type Context } from "../../src/lower/context.js";
import { lastArgumentOf } from "../../src/syntax/arguments.js";
import { fileOf, functionGivenAs } from "../../src/syntax/file.js";
import { matchBridge } from "../../src/syntax/helpers.js";
import { type FunctionNode, isCall, literalIn, parametersOf, statementsIn, type ts } from "../../src/syntax/nodes.js";
import { bindingOf } from "../../src/syntax/scopes.js";
import { continuationsIn, type Effect } from "../../src/tree/effects.js";
import { quote, refuse } from "../../src/tree/refusal.js";

/** A `throw` in a continuation ends the process. Passed to the callback instead, it must not go unnoticed. */
export function checkCrashes(host: FunctionNode, outcomes: Outcomes, effects: readonly Effect[]): void {
  const thrown = continuationsIn(effects)
    .flatMap((node): readonly ts.Node[] => statementsIn(node.body!) ?? [node.body!])
    .find((each: ts.Node) => throwsOnPurpose(each, 0));
  if (!thrown) return;
  const isOptional = outcomes.whenAbsent !== undefined || callbackOf(host)?.whenAbsent === "silent";
  if (isOptional || !areErrorsHeard(host, outcomes.failures.length > 0, new Set())) {
    refuse("crash-would-be-silent", thrown, `${quote(thrown)} would reach a caller that may ignore errors`);
  }
}

function continuationOf(use: ts.Node): FunctionNode | undefined {
  const last = isCall(use) ? lastArgumentOf(use) : undefined;
  return last && functionGivenAs(last);
}

function areErrorsHeard(host: FunctionNode, canFail: boolean, visited: Set<FunctionNode>): boolean {
  if (visited.has(host)) return true;
  visited.add(host);
  if (thingOf(host).exposure && !canFail) return false;
  return [...callableOf(host).uses].every((use) => {
    const place = placeOfTask(use);
    const call = place?.call ?? use;
    const last = isCall(call) ? lastArgumentOf(call) : undefined;
    const continuation = continuationOf(call);
    if (continuation)
      return takesErrorFirst(continuation) && !bindingOf(parametersOf(continuation)[0].name)!.references.every(isTest);
    const owner = bindingOf(last)?.scope.node as FunctionNode | undefined;
    if (owner?.body && handlerOf(owner)) return true;
    if (owner?.body && matchBridge(owner.parent)) return isHeardAfterBridge(owner.parent);
    return (
      owner?.body !== undefined &&
      callbackOf(owner)?.binding === bindingOf(last) &&
      !callbackOf(owner)!.whenAbsent &&
      areErrorsHeard(owner, canFail, visited)
    );
  });
}

/** Only a handler in plain sight counts, as the `promisify` transform leaves it. */
function isHeardAfterBridge({ parent }: ts.Node): boolean {
  const handler = isSettlement(parent.parent) ? literalIn(parent.parent.arguments[1])?.node : undefined;
  return (bindingOf(handler?.parameters[0]?.name)?.references.length ?? 0) > 0;
}

/** What a callback threw inside a promise's handler was a rejection. From a face it is an uncaught exception. */
export function checkCallsFromPromises(
  node: FunctionNode,
  { inPromiseAt, mayBeSync, hasUnknownTiming }: Outcomes,
  context: Context,
): void {
  const listener = rejectionListenerFor(fileOf(node));
  const mayAnswerAtOnce = mayBeSync || (hasUnknownTiming && listener !== undefined);
  if (!inPromiseAt && !(mayAnswerAtOnce && isCalledInPromise(node))) return;
  if (listener)
    refuse(
      "crash-would-be-silent",
      node,
      `what its callback throws goes to ${quote(listener)}, and would end the process`,
    );
  assume(context, "no-rejection-listener", node);
}
