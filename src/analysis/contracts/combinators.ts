// Which `async` combinator a call is, and what its final callback gets in the installed version.
import { type ts } from "../../syntax/nodes.js";
import { type Contract, NEVER_CALLED } from "./contract.js";
import { ASYNC_LIBRARY } from "../flow/calls.js";
import { onlyForeignOf } from "../flow/query.js";

export interface Combinator {
  /** With aliases resolved: `forEach` is `each`. */
  name: string;
  /** Undefined when no version is installed or declared. */
  major?: number;
  minor: number;
  isNeo: boolean;
}

const ALIASES: Record<string, string> = {
  select: "filter",
  selectSeries: "filterSeries",
  inject: "reduce",
  foldl: "reduce",
};

export function combinatorOf(callee: ts.Expression): Combinator | undefined {
  const foreign = onlyForeignOf(callee);
  const match = foreign && ASYNC_LIBRARY.exec(foreign.module);
  const names = match ? [...(match[2] ? [match[2]] : []), ...foreign.path] : [];
  if (names.length !== 1) return undefined;
  const [major, minor = 0] = foreign!.version?.split(".").map(Number) ?? [];
  return { name: ALIASES[names[0]] ?? names[0].replace(/^forEach/, "each"), major, minor, isNeo: Boolean(match![1]) };
}

const WITHOUT_RESULT = /^each(Of)?(Series|Limit)?$/;
const GATHERS =
  /^((map|times)(Series|Limit)?|mapValues(Series|Limit)?|series|parallel(Limit)?|auto|reduce|concat(Series|Limit)?)$/;
const REPEATS = /^(whilst|until|doWhilst|doUntil)$/;

/** `passedOn` is what the last task of a waterfall, or the body of a loop or a retry, delivers. */
export function combinatorContract({ name, major, isNeo }: Combinator, passedOn: () => Contract): Contract | undefined {
  const base: Contract = {
    ...NEVER_CALLED,
    empties: major === 0 || major === undefined ? ["null", "undefined"] : ["null"],
    failures: ["nothing"],
    mayFailOddly: true,
    mayBeAsync: true,
    hasUnknownTiming: true,
    whenAbsent: "silent",
  };
  const gathered: Contract = { ...base, counts: [1], failures: ["nothing", "value"] };
  if (WITHOUT_RESULT.test(name)) return { ...base, counts: [isNeo ? 1 : 0], mayBeUndefined: isNeo };
  if (GATHERS.test(name)) return { ...gathered, mayBeUndefined: name === "reduce" };
  if (/^(filter|reject)(Series|Limit)?$/.test(name))
    return isNeo || (major ?? 0) >= 2 ? { ...base, counts: [1] } : undefined;
  if (!REPEATS.test(name) && name !== "waterfall" && name !== "retry") return undefined;
  const { counts, isOpen, mayBeUndefined, empties, failures } = passedOn();
  if (REPEATS.test(name))
    return major === 0
      ? { ...base, counts: [0], empties: ["undefined"] }
      : { ...base, counts: [...new Set([0, ...counts])], isOpen, mayBeUndefined };
  const isPadded = isNeo || (name === "retry" && (major ?? 0) < 2);
  return {
    ...base,
    counts,
    isOpen: isOpen || isPadded,
    mayBeUndefined,
    failures: [...new Set([...failures, "nothing" as const])],
    empties: name === "retry" ? ["null"] : empties,
  };
}
