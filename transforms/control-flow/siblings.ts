// A task that throws while `Promise.all`'s list is being built leaves the failures of the earlier ones unhandled, which
// ends the process. That is new only where the exception used to be caught.
import { mayBeCaught } from "../../src/analysis/hazards/catchers.js";
import { throwsOnPurpose } from "../../src/analysis/hazards/throws.js";
import type { Context } from "../../src/lower/context.js";
import { hasKnownCatcher, isComputation, isDeepRead, readsIn } from "../../src/lower/risky-reads.js";
import { isFunction, some, type ts } from "../../src/syntax/nodes.js";
import type { Closure } from "../../src/tree/code.js";

/** For the task of a `map` or an `each`, which stays an async function at no cost. */
export function asOneOfMany(closure: Closure, task: ts.Node): Closure {
  const code = isFunction(task) ? task.body! : undefined;
  const mayThrow = code !== undefined && (throwsOnPurpose(code, 0) || readsIn(code).length > 0);
  return { ...closure, staysAsync: mayThrow && mayBeCaught(task) };
}

/** For a task in a list. Keeping its async function costs more, so an ordinary argument is assumed to be safe. */
export function afterSiblings(
  closure: Closure,
  task: ts.Node,
  earlier: readonly ts.Node[],
  { lowering }: Context,
): Closure {
  const code = isFunction(task) ? task.body! : task;
  if (earlier.length === 0 || !mayBeCaught(task)) return closure;
  if (some(code, (node) => isComputation(node) && throwsOnPurpose(node, 0))) return { ...closure, staysAsync: true };

  const tried = new Set(earlier.flatMap((each) => readsIn(isFunction(each) ? each.body! : each)).map(ownerOf));
  const reads = readsIn(code).filter((read) => !tried.has(ownerOf(read)));
  const risky = reads.find(isDeepRead);
  if (lowering.options.strict ? reads.length > 0 : risky && hasKnownCatcher(task))
    return { ...closure, staysAsync: true };
  return { ...closure, assumesSafe: risky };
}

function ownerOf(read: ts.AccessExpression): string {
  return read.expression.getText();
}
