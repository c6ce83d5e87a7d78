// Whether code runs before the function around it returns, or later.
import { usesOfLocal, within } from "../../syntax/file.js";
import { enclosingFunction, isAsync, isCall, lastName, literalIn, type ts, unwrap } from "../../syntax/nodes.js";
import { type Binding, bindingOf } from "../../syntax/scopes.js";
import { receivingCall } from "../callbacks/callbacks.js";
import { carriersOf } from "../callbacks/carriers.js";
import { calleeOfCall, isListening, timerOf } from "./callees.js";
import { combinatorOf } from "./combinators.js";
import { FAR_DOWN, mergeOutcomes, NO_OUTCOMES, type Outcomes, UNKNOWN_CONTRACT } from "./contract.js";
import { completionAt } from "./outcomes.js";

type Timing = Pick<Outcomes, "mayBeSync" | "mayBeAsync" | "mayBeOnTick" | "hasUnknownTiming">;

const SYNC: Timing = { mayBeSync: true, mayBeAsync: false, hasUnknownTiming: false };
export const ASYNC: Timing = { mayBeSync: false, mayBeAsync: true, hasUnknownTiming: false };
export const ON_TICK: Timing = { ...ASYNC, mayBeOnTick: true };
// Migrated code is never synchronous, but counting it as either keeps a second run from finding more to do.
export const EITHER: Timing = { mayBeSync: true, mayBeAsync: true, hasUnknownTiming: false };

export function through(inner: Timing, outer: Timing): Timing {
  const mayBeAtOnce = (timing: Timing): boolean => timing.mayBeSync || timing.hasUnknownTiming;
  const mayBeSoon = (timing: Timing): boolean => timing.mayBeSync || timing.mayBeOnTick === true;
  return {
    mayBeOnTick: mayBeSoon(inner) && mayBeSoon(outer) && (inner.mayBeOnTick || outer.mayBeOnTick),
    mayBeSync: inner.mayBeSync && outer.mayBeSync,
    mayBeAsync: inner.mayBeAsync || outer.mayBeAsync,
    hasUnknownTiming: mayBeAtOnce(inner) && mayBeAtOnce(outer) && (inner.hasUnknownTiming || outer.hasUnknownTiming),
  };
}

/** When the node runs, seen from the caller of `root`. */
export function timingAt(node: ts.Node, root: ts.Node, visited: Set<ts.Node>): Timing {
  const owner = enclosingFunction(node);
  if (!owner || owner === root || owner.pos <= root.pos) return owner && isAsync(owner) ? EITHER : SYNC;
  if (visited.has(owner)) return NO_OUTCOMES;
  visited.add(owner);
  const timings = usesOfLocal(owner).map((use) => {
    const outer = timingAt(use, root, visited);
    if (completionAt(use) && !timerOf(completionAt(use)!.call.expression))
      return isAsync(owner) ? through(EITHER, outer) : outer;
    const target = receivingCall(use);
    if (!target || !isCall(target.call)) return through(UNKNOWN_CONTRACT, outer);
    if (/^(then|catch|finally)$/.test(lastName(target.call.expression) ?? "")) return through(EITHER, outer);
    if (isListening(target.call.expression)) return ASYNC;
    const isVisitor = lastName(target.call.expression) === "forEach" && !combinatorOf(target.call.expression);
    if (isVisitor) return isAsync(owner) ? through(EITHER, outer) : outer;
    return through(calleeOfCall(target.call, target.argument).contract, outer);
  });
  const { mayBeSync, mayBeAsync, mayBeOnTick, hasUnknownTiming } = timings.reduce(mergeOutcomes, NO_OUTCOMES);
  return { mayBeSync, mayBeAsync, mayBeOnTick, hasUnknownTiming };
}

/** How far the callback is from a callee's own later work. Undefined when that work is surely over by the time it is called. */
export function distanceThrough(argument: ts.Expression, callback: Binding): number | undefined {
  const node = literalIn(argument)?.node;
  if (!node) return Number(bindingOf(unwrap(argument)) !== callback);
  const uses = [...carriersOf(callback)].flatMap(({ references }) => within(references, node));
  const timings = uses.map((use) => {
    const target = receivingCall(use);
    const own = timingAt(use, node, new Set());
    return target && isCall(target.call) ? through(calleeOfCall(target.call, target.argument).contract, own) : own;
  });
  if (timings.some(({ mayBeSync }) => mayBeSync)) return 1;
  return timings.some(({ hasUnknownTiming }) => hasUnknownTiming) ? FAR_DOWN : undefined;
}
