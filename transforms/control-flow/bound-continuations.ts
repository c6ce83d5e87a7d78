// The step is awaited, and its results go to the helper that was bound as its continuation.
import { type BoundContinuation, boundErrorOf } from "../../src/analysis/callbacks/bound-continuations.js";
import { type Callee, calleeOfCall, dispatchesOnLength, isListening } from "../../src/analysis/contracts/callees.js";
import { type Contract, mostResults } from "../../src/analysis/contracts/contract.js";
import { subscriptionIn } from "../../src/analysis/hazards/subscriptions.js";
import { throwsOnPurpose } from "../../src/analysis/hazards/throws.js";
import { refuseBypass, sinkFor } from "../../src/lower/completions.js";
import type { Context, Operation } from "../../src/lower/context.js";
import { isStable, settled } from "../../src/lower/early-arguments.js";
import { checkFree } from "../../src/lower/leftovers.js";
import { runInto, stepOperation } from "../../src/lower/operations.js";
import { usedParameters } from "../../src/lower/paths.js";
import { checkContract, recordStep } from "../../src/lower/step-checks.js";
import { callsIn, thisUsesOf } from "../../src/syntax/file.js";
import {
  type FunctionNode,
  isInert,
  isMember,
  isNull,
  isPath,
  parametersOf,
  receiverOf,
  type ts,
} from "../../src/syntax/nodes.js";
import { bindingOf } from "../../src/syntax/scopes.js";
import { placeholder, type Site, variable } from "../../src/tree/code.js";
import { quote, refuse } from "../../src/tree/refusal.js";
import type { Statement } from "../../src/tree/tree.js";
import { changingPartOf } from "./bound-early.js";

export function lowerBoundContinuation(
  continuation: BoundContinuation,
  operation: Operation,
  at: ts.Node | undefined,
  context: Context,
): Statement[] {
  const { node, step, callee, receiver, bound, callback, helper } = continuation;
  const sink = sinkFor(callback, context);
  if (sink.onlySucceeds || sink.isForgiving || sink.keepsBeside) refuseBypass(callback);
  const others = bound.filter((each) => each !== callback);
  for (const part of [callee, receiver, ...others]) checkFree(part, context);
  checkHelper(continuation, operation.contract);

  const isOrderFree = [...step.arguments.slice(0, -1), step.expression, ...others].every(isInert);
  const { before, values } = settled(others, undefined, isStable);
  if (before.length > 0 && !isOrderFree)
    refuse("unsupported-syntax", node, "its bound arguments would be computed before those of the step");

  const given = operation.contract.isOpen ? undefined : mostResults(operation.contract);
  const named = usedParameters(helper)
    .slice(bound.length + 1)
    .slice(0, given);
  const results = named.slice(0, named.findLastIndex(Boolean) + 1).map((each) => variable(each?.name ?? "_"));
  const isOwnReceiver = receiver.getText() === receiverOf(callee)?.getText();
  const site: Site = {
    node,
    callee,
    receiver: isOwnReceiver || thisUsesOf(helper).length === 0 ? undefined : receiver,
    args: [...values, ...results.map(placeholder)],
    index: bound.indexOf(callback),
    continues: true,
  };
  // Where the helper calls back at once, it is the step that decides how soon that is.
  const contract = calleeOfCall(node, callback).contract;
  const known: Callee = { contract, evidence: "definition", definitions: [helper] };
  checkContract(node, callee, known, context);
  recordStep(node, callee, "definition", known, context);
  return [
    ...before,
    ...runInto(operation, results, at, context).flat(),
    ...stepOperation(site, known, undefined).run(sink, context),
  ];
}

function checkHelper({ node, step, callee, receiver, bound, helper }: BoundContinuation, contract: Contract): void {
  if (!boundErrorOf(helper))
    refuse("callback-escapes", node, `${quote(callee)} has other callers, which need its error parameter`);
  if (contract.valueFirstAt)
    refuse("not-error-first", step, `${quote(step.expression)} does not call back error first`);
  const isFixed = isPath(callee) && (isPath(receiver) || isNull(receiver)) && !changingPartOf([callee, receiver], node);
  if (!isFixed) refuse("unsupported-syntax", node, `${quote(callee)} may have changed by the time that it is called`);
  if (dispatchesOnLength(step) || contract.receiverAt)
    refuse("callback-this", step, `${quote(step.expression)} may look at its callback, or give it a \`this\``);
  if (contract.mayBeSync && throwsOnPurpose(helper.body!))
    refuse("synchronous-throw", step, `${quote(callee)} can run at once, and then a caller may catch what it throws`);

  const results = parametersOf(helper).slice(bound.length + 1);
  const subscription = subscriptionIn(parametersOf(helper)) ?? listenerIn(helper);
  if (subscription)
    refuse(
      "missed-event",
      subscription,
      `${quote(subscription)} has to run as soon as ${quote(step.expression)} calls back`,
    );
  const awaited = bindingOf(results[0]?.name)?.references.find(
    ({ parent }) => isMember(parent) && parent.name.text === "then",
  );
  if (awaited) refuse("thenable-result", awaited, `${quote(awaited)} has a \`then\` method`);
}

/** The helper names the step's receiver in its own way, so any listener may be one of that. */
function listenerIn(helper: FunctionNode): ts.Node | undefined {
  return callsIn(helper).find(({ expression }) => isListening(expression));
}
