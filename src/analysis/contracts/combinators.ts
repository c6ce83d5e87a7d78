// Which `async` combinator a call is, and what its final callback gets in the installed version.
import { listMapping } from "../../syntax/mapped-tasks.js";
import { argumentHolding } from "../../syntax/named-lists.js";
import { isCall, isMember, ts, unwrap, withBinding } from "../../syntax/nodes.js";
import { factOf, isFalsy, NO_FACTS } from "../facts/facts.js";
import { ASYNC_LIBRARY } from "../flow/combinators.js";
import { mayBeFrom, onlyForeignOf } from "../flow/query.js";
import { type Contract, NEVER_CALLED } from "./contract.js";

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
  const foreign = mayBeFrom(callee, ASYNC_LIBRARY) ? onlyForeignOf(callee) : undefined;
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
    whenAbsent: (major ?? 0) >= 3 && !isNeo ? "rejects" : "silent",
  };
  const gathered: Contract = { ...base, counts: [1], failures: ["nothing", "forwarded"] };
  if (WITHOUT_RESULT.test(name)) return { ...base, counts: [isNeo ? 1 : 0], mayBeUndefined: isNeo };
  if (GATHERS.test(name)) return { ...gathered, mayBeUndefined: name === "reduce" };
  if (/^(filter|reject)(Series|Limit)?$/.test(name))
    return isNeo || (major ?? 0) >= 2 ? { ...base, counts: [1] } : undefined;
  if (!REPEATS.test(name) && name !== "waterfall" && name !== "retry") return undefined;
  const { counts, isOpen, openAt, mayBeUndefined, empties, failures, emitterAt, passesFace } = passedOn();
  if (REPEATS.test(name))
    return major === 0
      ? { ...base, counts: [0], empties: ["undefined"] }
      : { ...base, counts: [...new Set([0, ...counts])], isOpen, mayBeUndefined };
  const isPadded = isNeo || (name === "retry" && (major ?? 0) < 2);
  return {
    ...base,
    counts,
    openAt,
    emitterAt,
    passesFace,
    isOpen: isOpen || isPadded,
    mayBeUndefined,
    failures: [...new Set([...failures, "nothing" as const])],
    empties: name === "retry" ? ["null"] : empties,
  };
}

export interface BoundTask {
  callee: ts.Expression;
  receiver?: ts.Expression;
  bound: readonly ts.Expression[];
}

/** `async.apply(f, a)` or `f.bind(receiver, a)`. */
export function matchBoundTask(expression: ts.Expression): BoundTask | undefined {
  const node = unwrap(expression);
  if (!isCall(node) || node.arguments.length === 0) return undefined;
  const [first, ...bound] = node.arguments;
  if (combinatorOf(node.expression)?.name === "apply") {
    const inner = matchBoundTask(first);
    return inner ? { ...inner, bound: [...inner.bound, ...bound] } : { callee: first, bound };
  }
  if (!isMember(node.expression) || node.expression.name.text !== "bind") return undefined;
  return { callee: node.expression.expression, receiver: isFalsy(factOf(first, NO_FACTS)) ? undefined : first, bound };
}

export interface TaskPlace {
  call: ts.CallExpression;
  combinator: Combinator;
  /** In a waterfall, the task that takes its results. */
  successor?: ts.Expression;
}

/** The combinator to which the expression is handed as a task or an iteratee. */
export function placeOfTask(expression: ts.Node): TaskPlace | undefined {
  let task = withBinding(expression);
  const { parent } = task;
  const binding = isMember(parent) ? parent.parent : parent;
  if (isCall(binding) && matchBoundTask(binding)?.callee === task) task = binding;
  if (
    isCall(task.parent) &&
    task.parent.arguments[0] === task &&
    combinatorOf(task.parent.expression)?.name === "apply"
  )
    task = task.parent;
  const holder = ts.isPropertyAssignment(task.parent)
    ? task.parent.parent
    : ts.isArrayLiteralExpression(task.parent)
      ? task.parent
      : (listMapping(task) ?? task);
  const call = (holder === task ? task : argumentHolding(holder)).parent;
  const combinator = isCall(call) && call.expression !== holder ? combinatorOf(call.expression) : undefined;
  if (!combinator || (combinator.name === "apply" && (call as ts.CallExpression).arguments[0] !== holder))
    return undefined;
  const tasks: readonly ts.Node[] =
    combinator.name === "waterfall" && ts.isArrayLiteralExpression(holder) ? holder.elements : [];
  return {
    call: call as ts.CallExpression,
    combinator,
    successor: tasks[tasks.indexOf(task) + 1] as ts.Expression | undefined,
  };
}
