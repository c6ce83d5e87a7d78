// What a caller can rely on when it hands a callback to something.
import type { ts } from "../../syntax/nodes.js";

export interface Outcomes {
  /** The numbers of results on success. */
  counts: number[];
  /** Some path hands the callback to code whose results are unknown. */
  isOpen: boolean;
  /** A single result may itself be undefined, so it cannot be told from none. */
  mayBeUndefined: boolean;
  /** What stands in the place of the error on success. */
  empties: ("null" | "undefined" | "false")[];
  /** What comes beside an error: whatever an "unseen" callee gives, or a "value" on purpose. Empty when it cannot fail. */
  failures: ("nothing" | "null" | "unseen" | "forwarded" | "value")[];
  /** The first callee whose results are unknown. */
  openAt?: ts.Expression;
  /** Where the callback is given an asynchronous context of its own. */
  contextAt?: ts.Node;
  /** Where it ends up in a context that was set for something else. */
  leakedContextAt?: ts.Node;
  /** Where it runs inside a promise's handler, so that what it throws is a rejection. */
  inPromiseAt?: ts.Node;
  /** Where what it returns is used. */
  returnUsedAt?: ts.Node;
  /** Where it is given an event emitter. */
  emitterAt?: ts.Node;
  /** Some path leads through a face, behind which an earlier run may have had doubts that no longer show. */
  passesFace?: boolean;
  /** Some path fails before the call returns. */
  failsAtOnce?: boolean;
  /** An error may be something other than an `Error`. */
  mayFailOddly: boolean;
  /** Where it is seen to be. */
  oddFailureAt?: ts.Node;
  /** Where the first argument is not an error. */
  valueFirstAt?: ts.Node;
  /** Where the callback is given a `this`. */
  receiverAt?: ts.Node;
  thenableAt?: ts.Node;
  /** Where the callback is stored or otherwise lost from sight. */
  escapeAt?: ts.Node;
  mayBeSync: boolean;
  mayBeAsync: boolean;
  /** Some path waits for nothing but `process.nextTick`, and so comes before any promise. */
  mayBeOnTick?: boolean;
  /** Some path calls back through code whose timing is unknown. */
  hasUnknownTiming: boolean;
  /** What happens when no callback is given. "rejects": a failure is an unhandled rejection, as from a plain face. */
  whenAbsent?: "rejects" | "silent" | "other";
}

export interface Contract extends Outcomes {
  /** "once" means at most once: awaiting a callback that never fires waits just as long. */
  fires: "once" | "unknown" | "many";
  /** The unseen callee on which "once" rests. */
  assumedAt?: ts.Expression;
  /** Where "many" starts, however many calls down. */
  repeatsAt?: ts.Node;
  /** It repeats only when one of the functions that it is given for these parameters does. */
  repeatsThrough?: number[];
  /** Where code runs after the callback was called. */
  workAfterAt?: ts.Node;
  /** How many continuations lie between that code and the callback, up to `FAR_DOWN`. */
  workAfterDistance?: number;
  returns: "nothing" | "unknown" | "handle";
}

export const FAR_DOWN = 3;

export const NO_OUTCOMES: Outcomes = {
  counts: [],
  isOpen: false,
  mayBeUndefined: false,
  empties: [],
  failures: [],
  mayFailOddly: false,
  mayBeSync: false,
  mayBeAsync: false,
  hasUnknownTiming: false,
};

export const NEVER_CALLED: Contract = { ...NO_OUTCOMES, fires: "once", returns: "nothing" };

export const UNKNOWN_CONTRACT: Contract = {
  ...NO_OUTCOMES,
  isOpen: true,
  mayBeUndefined: true,
  empties: ["null", "undefined"],
  failures: ["nothing", "unseen"],
  mayFailOddly: true,
  mayBeAsync: true,
  hasUnknownTiming: true,
  fires: "unknown",
  returns: "unknown",
};

function union<T>(first: T[], second: T[] | undefined): T[] {
  if (!second || second.every((item) => first.includes(item))) return first;
  return first.length === 0 ? second : [...first, ...second.filter((item) => !first.includes(item))];
}

export function mergeOutcomes(first: Outcomes, second: Partial<Outcomes>): Outcomes {
  return {
    counts: union(first.counts, second.counts),
    empties: union(first.empties, second.empties),
    failures: union(first.failures, second.failures),
    isOpen: first.isOpen || Boolean(second.isOpen),
    mayBeUndefined: first.mayBeUndefined || Boolean(second.mayBeUndefined),
    mayFailOddly: first.mayFailOddly || Boolean(second.mayFailOddly),
    mayBeSync: first.mayBeSync || Boolean(second.mayBeSync),
    mayBeAsync: first.mayBeAsync || Boolean(second.mayBeAsync),
    mayBeOnTick: first.mayBeOnTick || second.mayBeOnTick,
    hasUnknownTiming: first.hasUnknownTiming || Boolean(second.hasUnknownTiming),
    oddFailureAt: first.oddFailureAt ?? second.oddFailureAt,
    valueFirstAt: first.valueFirstAt ?? second.valueFirstAt,
    receiverAt: first.receiverAt ?? second.receiverAt,
    thenableAt: first.thenableAt ?? second.thenableAt,
    openAt: first.openAt ?? second.openAt,
    contextAt: first.contextAt ?? second.contextAt,
    leakedContextAt: first.leakedContextAt ?? second.leakedContextAt,
    inPromiseAt: first.inPromiseAt ?? second.inPromiseAt,
    returnUsedAt: first.returnUsedAt ?? second.returnUsedAt,
    emitterAt: first.emitterAt ?? second.emitterAt,
    failsAtOnce: first.failsAtOnce || second.failsAtOnce,
    passesFace: first.passesFace || second.passesFace,
    escapeAt: first.escapeAt ?? second.escapeAt,
    whenAbsent:
      second.whenAbsent === "other" || first.whenAbsent === "rejects"
        ? (second.whenAbsent ?? first.whenAbsent)
        : (first.whenAbsent ?? second.whenAbsent),
  };
}

export function mergeContracts(first: Contract, second: Contract): Contract {
  const worst = <T>(order: readonly T[], a: T, b: T): T => order[Math.max(order.indexOf(a), order.indexOf(b))];
  const distanceOf = ({ workAfterAt, workAfterDistance = 0 }: Contract): number =>
    workAfterAt ? workAfterDistance : Infinity;
  const nearer = distanceOf(second) < distanceOf(first) ? second : first;
  return Object.assign(mergeOutcomes(first, second), {
    fires: worst(["once", "unknown", "many"] as const, first.fires, second.fires),
    returns: worst(["nothing", "unknown", "handle"] as const, first.returns, second.returns),
    assumedAt: first.assumedAt ?? second.assumedAt,
    repeatsAt: first.repeatsAt ?? second.repeatsAt,
    workAfterAt: nearer.workAfterAt,
    workAfterDistance: nearer.workAfterDistance,
  });
}

export function mostResults({ counts, isOpen }: Outcomes): number {
  return Math.max(isOpen ? 1 : 0, ...counts);
}

/** Where the results are unknown, as many as are `wanted` may come. */
export function resultsToTake(outcomes: Outcomes, wanted: number): number {
  return Math.max(outcomes.isOpen ? wanted : 0, mostResults(outcomes));
}

export function isAlwaysSync({ mayBeSync, mayBeAsync }: Outcomes): boolean {
  return mayBeSync && !mayBeAsync;
}

export function hasResultBesideError({ failures }: Outcomes): boolean {
  return failures.some((failure) => failure !== "nothing");
}

export function emptyFact({ empties }: Outcomes): "null" | "undefined" | "empty" | "falsy" {
  if (empties.includes("false")) return "falsy";
  return empties.length > 1 ? "empty" : ((empties[0] as "null" | "undefined" | undefined) ?? "null");
}

export function isSameContract(first: Contract, second: Contract): boolean {
  // Which of several places is given as the cause makes no difference.
  const keyOf = (value: unknown): unknown =>
    Array.isArray(value) ? value.toSorted().join() : typeof value === "object" ? true : value || false;
  return (Object.keys({ ...first, ...second }) as (keyof Contract)[]).every(
    (key) => keyOf(first[key]) === keyOf(second[key]),
  );
}

/** Whether the source shows a real result beside an error, rather than merely not ruling one out. */
export function showsResultBesideError({ failures }: Outcomes): boolean {
  return failures.includes("forwarded") || failures.includes("value");
}
