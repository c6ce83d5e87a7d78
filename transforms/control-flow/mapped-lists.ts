// `items.map((item) => (done) => …)` needs no list of tasks: each round starts its own.
import type { Combinator } from "../../src/analysis/contracts/combinators.js";
import { functionsOf, onlyForeignOf } from "../../src/analysis/flow/query.js";
import { assume, type Context, type Sink } from "../../src/lower/context.js";
import { checkFree } from "../../src/lower/leftovers.js";
import { merge } from "../../src/lower/merge.js";
import { usedParameters } from "../../src/lower/paths.js";
import { matchMappedTasks } from "../../src/syntax/mapped-tasks.js";
import { receiverOf, type ts } from "../../src/syntax/nodes.js";
import type { Statement } from "../../src/tree/tree.js";
import { isArrayOrMissing, mayHaveHoles } from "./arrays.js";
import { checkArray, series } from "./collections.js";
import { checkNotReplaced, checkNotShortened } from "./list-changes.js";
import { mayBeOtherObject } from "./other-collections.js";
import { asOneOfMany } from "./siblings.js";
import { checkOneResult } from "./task-lists.js";
import { asClosure, readTask } from "./tasks.js";

export function lowerMappedList(
  combinator: Combinator,
  list: ts.CallExpression,
  sink: Sink,
  at: ts.Node | undefined,
  context: Context,
): Statement[] | undefined {
  const mapped = matchMappedTasks(list);
  if (!mapped) return undefined;
  const { items, maker, task: made } = mapped;
  const callee = list.expression;
  const isUtility = items !== receiverOf(callee);
  if (isUtility && !/^(lodash|underscore)$/.test(onlyForeignOf(receiverOf(callee)!)?.module ?? "")) return undefined;
  const inSeries = combinator.name === "series";
  const inputs = usedParameters(maker);
  if (inSeries && (inputs.length > 2 || mayHaveHoles(items))) return undefined;
  // What has a `map` need not be an array, whatever the version of `async`.
  if (inSeries) checkArray(items, { ...combinator, major: undefined }, context);
  else if (!isUtility && !isArrayOrMissing(items, context)) {
    if (mayBeOtherObject(items) || functionsOf(callee).length > 0) return undefined;
    assume(context, "collection-is-array", items);
  }

  checkFree(items, context);
  checkNotShortened(items, made);
  checkNotReplaced(items);
  merge({ node: maker }, inSeries ? { ...context, inLoop: true } : context, { keepsFrame: !inSeries });
  const task = { ...readTask(made, [], context), inputs };
  const wanted = Math.min(sink.wanted, 1);
  if (wanted) checkOneResult(task, context);
  if (inSeries) return series(items, false, false, task, wanted, sink, at, context);
  const work = asOneOfMany(asClosure(task, wanted, context), task.at);
  const code = ["Promise.all(", callee, "(", isUtility ? [items, ", "] : "", work, "))"];
  return sink.settle({ code, form: "first", count: wanted }, at);
}
