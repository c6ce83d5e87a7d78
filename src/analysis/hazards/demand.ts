// What the callers of a function can see of how it calls back. Demand flows down from them, through whatever only passes a callback on.
import { Memo } from "../../syntax/memo.js";
import type { FunctionNode, ts } from "../../syntax/nodes.js";
import { hasResultBesideError, type Outcomes, showsResultBesideError } from "../contracts/contract.js";
import { thingOf } from "../flow/query.js";
import { type Caller, callersOf } from "./callers.js";

export interface Demand {
  /** How many results some caller names. */
  reads: number;
  /** The numbers of results that waterfall tasks need, since their own callback comes next. */
  counts: number[];
  /** Some callback comes from code that cannot be seen. */
  hasOutsiders?: boolean;
  /** Such a callback gets what comes beside an error, if only through other callers. */
  outsidersSeeFailures?: boolean;
  /** Where a caller can tell how many results there are. */
  countSeenAt?: ts.Node;
  /** Where a result is read although there is an error. */
  besideErrorAt?: ts.Node;
  /** The same, where a caller expects one then, and does not just fail to check the error first. */
  expectsBesideAt?: ts.Node;
  /** A combinator hands what comes beside an error to a callback that may read it or pass it on. */
  gathersFailures?: boolean;
  /** Where a caller listens to a result, and so has to run before the result's next event. */
  subscribesAt?: ts.Node;
  /** Where a caller reads the `this` that its callback is given. */
  readsReceiverAt?: ts.Node;
  /** Where the error is compared strictly with an empty value. */
  comparesAt?: ts.Node;
  /** A combinator that stops when a task calls back with `false`. */
  cancelsAt?: ts.Node;
}

const demands = new Memo<FunctionNode, Demand>();

/** `isGone` says which uses will no longer pass the callback that they have now. */
export function demandOn(node: FunctionNode, isGone?: (use: ts.Node) => boolean): Demand {
  return isGone ? gather(node, isGone) : demands.of(node, () => gather(node, () => false));
}

function gather(node: FunctionNode, isGone: (use: ts.Node) => boolean): Demand {
  const demand: Demand = { reads: 0, counts: [] };
  const forwarded = new Set([node]);
  for (const each of forwarded) {
    demand.hasOutsiders ||= thingOf(each).exposure !== 0;
    for (const caller of callersOf(each)) {
      if (isGone(caller.use)) continue;
      if (caller.forwardsTo) forwarded.add(caller.forwardsTo);
      else include(demand, caller);
    }
  }
  demand.comparesAt ??= comparisonFurtherUp(node, isGone);
  // What becomes of a result that is passed on is up to the next caller.
  const onFailure = callersFurtherUp(forwarded, true, isGone);
  demand.besideErrorAt ??= onFailure.callers.find((each) => each.besideErrorAt)?.besideErrorAt;
  demand.gathersFailures = onFailure.callers.some((each) => each.gathersFailures);
  demand.outsidersSeeFailures = onFailure.hasOutsiders;
  demand.subscribesAt ??= callersFurtherUp(forwarded, false, () => false).callers.find(
    (each) => each.subscribesAt,
  )?.subscribesAt;
  return demand;
}

/** An empty error that is handed on as it is can be compared by any caller that it reaches. */
function comparisonFurtherUp(node: FunctionNode, isGone: (use: ts.Node) => boolean): ts.Node | undefined {
  const reached = new Set([node]);
  for (const each of reached) {
    for (const { use, comparesAt, forwardsTo, passesEmptyTo = forwardsTo } of callersOf(each)) {
      if (isGone(use)) continue;
      if (comparesAt) return comparesAt;
      if (passesEmptyTo) reached.add(passesEmptyTo);
    }
  }
  return undefined;
}

function include(demand: Demand, caller: Caller): void {
  const { reads = 0, counts = [] } = caller;
  demand.reads = Math.max(demand.reads, reads, ...counts);
  for (const count of counts) if (!demand.counts.includes(count)) demand.counts.push(count);
  demand.hasOutsiders ||= caller.hasOutsiders;
  demand.countSeenAt ??= caller.countSeenAt;
  demand.besideErrorAt ??= caller.besideErrorAt;
  demand.expectsBesideAt ??= caller.expectsBesideAt;
  demand.subscribesAt ??= caller.subscribesAt;
  demand.readsReceiverAt ??= caller.readsReceiverAt;
  demand.comparesAt ??= caller.comparesAt;
  demand.cancelsAt ??= caller.cancelsAt;
}

/** All callers that the results reach, on success or on failure. */
function callersFurtherUp(
  start: ReadonlySet<FunctionNode>,
  onFailure: boolean,
  isGone: (use: ts.Node) => boolean,
): { callers: Caller[]; hasOutsiders: boolean } {
  const reached = new Set(start);
  const callers: Caller[] = [];
  for (const each of reached) {
    for (const caller of callersOf(each).filter(({ use, forwardsTo }) => forwardsTo || !isGone(use))) {
      const { owner, evenOnFailure } = caller.passesResultsTo ?? {};
      const next = caller.forwardsTo ?? (!onFailure || evenOnFailure ? owner : undefined);
      callers.push(caller);
      if (next) reached.add(next);
    }
  }
  const hasOutsiders =
    callers.some((each) => each.hasOutsiders) || [...reached].some((each) => thingOf(each).exposure !== 0);
  return { callers, hasOutsiders };
}

/** The place, if any, at which a caller would miss what the function gives beside an error. */
export function missesBesideErrorAt(outcomes: Outcomes, demand: Demand): ts.Node | undefined {
  return showsResultBesideError(outcomes)
    ? demand.besideErrorAt
    : hasResultBesideError(outcomes)
      ? demand.expectsBesideAt
      : undefined;
}
