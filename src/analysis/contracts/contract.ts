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
  /** What comes beside an error. Empty when it cannot fail. */
  failures: ("nothing" | "null" | "value")[];
  /** An error may be something other than an `Error`. */
  mayFailOddly: boolean;
  /** Where the first argument is not an error. */
  valueFirstAt?: ts.Node;
  /** Where the callback is given a `this`. */
  receiverAt?: ts.Node;
  thenableAt?: ts.Node;
  /** Where the callback is stored or otherwise lost from sight. */
  escapeAt?: ts.Node;
  mayBeSync: boolean;
  mayBeAsync: boolean;
  /** Some path calls back through code whose timing is unknown. */
  hasUnknownTiming: boolean;
  /** What happens when no callback is given. */
  whenAbsent?: "silent" | "other";
}

export interface Contract extends Outcomes {
  /** "once" means at most once: awaiting a callback that never fires waits just as long. */
  fires: "once" | "unknown" | "many";
  /** Where code runs after the callback was called. */
  workAfterAt?: ts.Node;
  returns: "nothing" | "unknown" | "handle";
}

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
  failures: ["nothing", "value"],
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
    hasUnknownTiming: first.hasUnknownTiming || Boolean(second.hasUnknownTiming),
    valueFirstAt: first.valueFirstAt ?? second.valueFirstAt,
    receiverAt: first.receiverAt ?? second.receiverAt,
    thenableAt: first.thenableAt ?? second.thenableAt,
    escapeAt: first.escapeAt ?? second.escapeAt,
    whenAbsent: second.whenAbsent === "other" ? "other" : (first.whenAbsent ?? second.whenAbsent),
  };
}

export function mergeContracts(first: Contract, second: Contract): Contract {
  const worst = <T>(order: readonly T[], a: T, b: T): T => order[Math.max(order.indexOf(a), order.indexOf(b))];
  return Object.assign(mergeOutcomes(first, second), {
    fires: worst(["once", "unknown", "many"] as const, first.fires, second.fires),
    returns: worst(["nothing", "unknown", "handle"] as const, first.returns, second.returns),
    workAfterAt: first.workAfterAt ?? second.workAfterAt,
  });
}

export function mostResults({ counts, isOpen }: Outcomes): number {
  return Math.max(isOpen ? 1 : 0, ...counts);
}

export function isAlwaysSync({ mayBeSync, mayBeAsync }: Outcomes): boolean {
  return mayBeSync && !mayBeAsync;
}

export function hasResultBesideError({ failures }: Outcomes): boolean {
  return failures.some((failure) => failure !== "nothing");
}

export function emptyFact({ empties }: Outcomes): "null" | "undefined" | "empty" | "falsy" {
  if (empties.includes("false")) return "falsy";
  return empties.length === 1 ? (empties[0] as "null" | "undefined") : "empty";
}

/** How `asCallback` must call back. The default is one result after `null`. */
export type Delivery =
  "one result" | "no result" | "no arguments" | "optional result" | "several results" | "null on error";

export const DELIVERIES: Record<Delivery, Partial<Outcomes>> = {
  "one result": { counts: [1], mayBeUndefined: true },
  "no result": { counts: [0] },
  "no arguments": { counts: [0], empties: ["undefined"] },
  "optional result": { counts: [0, 1] },
  "several results": { counts: [2], isOpen: true, mayBeUndefined: true },
  "null on error": { counts: [1], mayBeUndefined: true, failures: ["null"] },
};
