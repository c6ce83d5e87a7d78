// Which face gives a callback exactly what it got before, as far as any caller can see.
import { callbackOf } from "../../src/analysis/callbacks/callbacks.js";
import { hasResultBesideError, mergeOutcomes, type Outcomes } from "../../src/analysis/contracts/contract.js";
import { errorFactOf } from "../../src/analysis/contracts/delivered.js";
import { completionAt, outcomesOf } from "../../src/analysis/contracts/outcomes.js";
import { isTruthy, NO_FACTS } from "../../src/analysis/facts/facts.js";
import { callersOf } from "../../src/analysis/hazards/callers.js";
import { type Demand, demandOn, missesBesideErrorAt } from "../../src/analysis/hazards/demand.js";
import { assume, type Context, record } from "../../src/lower/context.js";
import type { AssumptionName } from "../../src/model/assumptions.js";
import type { Delivery } from "../../src/syntax/helpers.js";
import { functionName, type FunctionNode, type ts } from "../../src/syntax/nodes.js";
import { quote, quoteWithPlace, refuse } from "../../src/tree/refusal.js";

/** A result that is always passed, and one that is passed only if there is one. */
const AFTER_NULL: readonly Delivery[] = ["result", "result if any"];
const AFTER_UNDEFINED: readonly Delivery[] = ["result after undefined", "undefined, result if any"];

export function checkErrorFirst({ valueFirstAt, thenableAt }: Outcomes): void {
  if (valueFirstAt) refuse("not-error-first", valueFirstAt, `the callback gets ${quote(valueFirstAt)} first`);
  if (thenableAt) refuse("thenable-result", thenableAt, `${quote(thenableAt)} has a \`then\` method`);
}

/** How many results the async form has. Where the callees do not say, the callers do. */
export function resultCountOf({ counts, isOpen }: Outcomes, demand: Demand): number {
  const givesNone = demand.reads === 0 && demand.counts.includes(0);
  return Math.max(0, ...counts, isOpen && !givesNone ? Math.max(1, demand.reads) : 0);
}

export function faceFor(node: FunctionNode, outcomes: Outcomes, results: number, context: Context): Delivery {
  const { receiverAt, empties, failures, emitterAt } = outcomes;
  const demand = demandOn(node);
  const isExposed = demand.hasOutsiders === true;
  const assumeOfOutsiders = (name: AssumptionName): void => void (isExposed && assume(context, name, node));
  if (receiverAt) refuse("callback-this", receiverAt, `the callback gets its \`this\` from ${quote(receiverAt)}`);
  if (outcomes.contextAt) refuse("async-context", node, `${quote(outcomes.contextAt)} sets a context for the callback`);
  if (outcomes.isOpen && demand.readsReceiverAt)
    refuse("callback-this", node, `a caller reads ${quoteWithPlace(demand.readsReceiverAt)}, which is up to a callee`);

  if (empties.length > 1 && demand.comparesAt)
    refuse(
      "empty-value-compared",
      node,
      `a caller tests ${quoteWithPlace(demand.comparesAt)}, and the empty value varies`,
    );
  if (empties.length > 1 && empties.includes("false") && demand.cancelsAt)
    refuse("empty-value-compared", node, `${quoteWithPlace(demand.cancelsAt)} stops when the callback gets \`false\``);
  if (empties.length > 1) record(context, { kind: "differs", difference: "empty-values" });
  if (demand.subscribesAt)
    refuse(
      "missed-event",
      node,
      `a caller needs ${quoteWithPlace(demand.subscribesAt)} to run as soon as it is called back`,
    );
  if (emitterAt) assumeOfOutsiders("no-early-event");

  const delivery = deliveryOnSuccess(node, outcomes, results, demand, assumeOfOutsiders, context);
  if (failures.every((failure) => failure === "nothing")) return delivery;
  if (delivery === "result" && failures.every((failure) => failure === "null")) return "result or null";
  const isSeen = Boolean(demand.outsidersSeeFailures || demand.gathersFailures || demand.besideErrorAt);
  if (hasResultBesideError(withoutPurposeful(outcomes)) && isSeen) assume(context, "no-result-beside-error", node);
  if (!failures.includes("value") || !isSeen) return delivery;
  if (!passesOnPurpose(node) || (delivery !== "result" && delivery !== "results"))
    refuse("result-beside-error", node, "the callback can get a result beside an error");
  return delivery === "result" ? "partial result" : "partial results";
}

function deliveryOnSuccess(
  node: FunctionNode,
  outcomes: Outcomes,
  results: number,
  demand: Demand,
  assumeOfOutsiders: (name: AssumptionName) => void,
  context: Context,
): Delivery {
  const { counts, isOpen, openAt, mayBeUndefined, empties } = outcomes;
  const isBare = empties.length === 1 && empties[0] === "undefined";
  if (empties.length === 1 && empties[0] === "false") {
    if (results > 1 || isOpen || context.lowering.file.isTypeScript)
      refuse("not-error-first", node, "the callback gets `false` in the place of the error");
    if (results === 1 && mayBeUndefined) assumeOfOutsiders("result-count-unseen");
    if (results === 1 && mayBeUndefined && (demand.countSeenAt || demand.counts.length > 0))
      refuse("result-count", node, "the callback gets `false` before a result that may be undefined");
    return "result after false";
  }
  if (results > 1) return isBare ? "results after undefined" : "results";

  if (isOpen) assume(context, "one-result", openAt ?? node);
  if (results === 0) return isBare ? "no arguments" : "nothing";

  const [one, ifAny] = isBare ? AFTER_UNDEFINED : AFTER_NULL;
  // An unknown callee whose result no caller takes may well give none.
  const mayGiveNone = counts.length === 0 && demand.reads === 0 && callersOf(node).length > 0;
  const varies = counts.includes(0) || demand.counts.includes(0) || mayGiveNone;
  if (!varies) return one;
  if (!mayBeUndefined) return ifAny;
  const { exposure } = context.lowering.program.flows;
  if (counts.length > 1 && exposure.isMentioned("waterfall") && exposure.isMentioned(functionName(node)))
    refuse(
      "result-count",
      node,
      "its number of results varies, and a file that cannot be parsed may run it in a waterfall",
    );
  assumeOfOutsiders("result-count-unseen");
  return demand.counts.includes(1) ? one : ifAny;
}

/** Whether each result beside an error is passed by the function itself, rather than by one that it hands its callback to. */
function passesOnPurpose(node: FunctionNode): boolean {
  return callbackOf(node)!.binding.references.every((reference) => {
    const [error] = completionAt(reference)?.args ?? [];
    return (
      (error !== undefined && isTruthy(errorFactOf(error, NO_FACTS))) ||
      !outcomesOf([reference], node).failures.includes("value")
    );
  });
}

function withoutPurposeful(outcomes: Outcomes): Outcomes {
  return { ...outcomes, failures: outcomes.failures.filter((failure) => failure !== "value") };
}

/** The face drops what was merely forwarded beside an error, which no caller that keeps its callback may read. */
export function checkRemainingCallers(node: FunctionNode, outcomes: Outcomes, isGone: (use: ts.Node) => boolean): void {
  const incidental = mergeOutcomes(withoutPurposeful(outcomes), { failures: outcomes.passesFace ? ["forwarded"] : [] });
  const read = hasResultBesideError(incidental) && missesBesideErrorAt(incidental, demandOn(node, isGone));
  if (read) refuse("result-beside-error", node, `a caller reads ${quoteWithPlace(read)} when there is an error too`);
}

/** Where the number of results is in doubt, the callers that still pass a callback after this run have the last word. */
export function deliveryForCallers(
  node: FunctionNode,
  outcomes: Outcomes,
  delivery: Delivery,
  isGone: (use: ts.Node) => boolean,
): Delivery {
  const { counts, countSeenAt } = demandOn(node, isGone);
  const { isOpen, openAt, mayBeUndefined } = outcomes;
  const varies = outcomes.counts.includes(0) && delivery !== "nothing" && delivery !== "no arguments" && mayBeUndefined;
  if (countSeenAt && (isOpen || varies || outcomes.passesFace) && counts.length !== 1)
    refuse(
      "result-count",
      node,
      `${quoteWithPlace(countSeenAt)} shows how many results there are, and that is up to a callee`,
      openAt && { callee: openAt },
    );
  const [one, ifAny] = [AFTER_NULL, AFTER_UNDEFINED].find((pair) => pair.includes(delivery)) ?? [];
  if (!mayBeUndefined || !one || counts.length === 0) return delivery;
  if (counts.length > 1 || (varies && counts[0] === 1))
    refuse("result-count", node, "the callback gets no result on one path, and on another one that may be undefined");
  return counts[0] === 0 ? ifAny : one;
}
