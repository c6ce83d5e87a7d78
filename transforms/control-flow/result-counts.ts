// How many results a waterfall hands from one task to the next.
import { callbackOf } from "../../src/analysis/callbacks/callbacks.js";
import { matchBoundTask } from "../../src/analysis/contracts/combinators.js";
import { contractOfFace } from "../../src/analysis/contracts/faces.js";
import { completionAt, outcomesOf } from "../../src/analysis/contracts/outcomes.js";
import { inputsOfTask } from "../../src/analysis/contracts/shown-results.js";
import { functionsOf, thingOf } from "../../src/analysis/flow/query.js";
import { assume, type Context } from "../../src/lower/context.js";
import { matchFace, spreads } from "../../src/syntax/helpers.js";
import { collect, type FunctionNode, isCall, isFunction, ts } from "../../src/syntax/nodes.js";
import { refuse } from "../../src/tree/refusal.js";
import type { Task } from "./tasks.js";

/** How many results reach the next task. Where its callees do not settle that, its parameters do, or it could not have worked. */
export function countBetween({ outcomes, at }: Task, next: ts.Expression, context: Context): number {
  const { counts, isOpen, openAt } = outcomes;
  const inputs = inputsOfTask(next);
  if (counts.length === 1 && !isOpen) return counts[0];
  const neverSucceeds = counts.length === 0 && !isOpen;
  if (inputs && neverSucceeds) return inputs.count;
  if (inputs && !inputs.isExact && (isOpen || counts.every((count) => count >= inputs.count))) return inputs.count;
  if (
    !inputs?.isExact ||
    (!isOpen && !counts.includes(inputs.count)) ||
    ownCountsOf(at).some((count) => count !== inputs.count)
  )
    refuse("result-count", next, "the number of results that reach this task is unknown or varies");
  assume(context, "one-result", openAt ?? at);
  return inputs.count;
}

/** The numbers of results that the task's own source shows, rather than that of some callee further down. */
function ownCountsOf(task: ts.Node): number[] {
  const named = matchBoundTask(task as ts.Expression)?.callee ?? (task as ts.Expression);
  return (isFunction(task) ? [task] : functionsOf(named)).flatMap((node) => {
    const uses = callbackOf(node)?.binding.references ?? [];
    const inlineFaces = uses.flatMap(({ parent }) =>
      isCall(parent) && matchFace(parent.expression) ? functionsOf(parent.expression) : [],
    );
    return [...outcomesOf(uses.filter(completionAt), node).counts, ...[node, ...inlineFaces].flatMap(countsBehindFace)];
  });
}

function countsBehindFace(node: FunctionNode): number[] {
  const { face } = thingOf(node);
  if (!face) return [];
  return spreads(face.delivery) ? returnedLengthsIn(node) : contractOfFace(face).counts;
}

function returnedLengthsIn(node: FunctionNode): number[] {
  const values = collect(node.body!, ts.isReturnStatement).flatMap(({ expression }) => expression ?? []);
  return values.filter(ts.isArrayLiteralExpression).map(({ elements }) => elements.length);
}
