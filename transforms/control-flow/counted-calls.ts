// Calls that are written one below the other and counted as they finish become `Promise.all`.
import { matchCountedCalls } from "../../src/analysis/contracts/counted-calls.js";
import { type Context, insideClosure, record, withSink } from "../../src/lower/context.js";
import { takeLocal } from "../../src/lower/local-functions.js";
import { lower, mattersIn } from "../../src/lower/lower.js";
import { merge } from "../../src/lower/merge.js";
import { readList } from "../../src/lower/read.js";
import { returnSink } from "../../src/lower/sinks.js";
import { functionOf } from "../../src/syntax/file.js";
import { isCall, lastName, type ts, unwrap } from "../../src/syntax/nodes.js";
import { arrow, promiseOfAll, type Started } from "../../src/tree/code.js";
import { awaiting, isHoisted, type Statement } from "../../src/tree/tree.js";
import { afterSiblings } from "./siblings.js";

export function lowerCountedCalls(
  rest: readonly Statement[],
  context: Context,
  isTail: boolean,
): Statement[] | undefined {
  const end = rest.findIndex((each) => each.kind === "exit");
  const group = rest.slice(0, end < 0 ? undefined : end).filter((each) => !isHoisted(each));
  const isStraight = (end >= 0 || isTail) && group.every((each) => each.kind === "expression" && each.at);
  const match = isStraight
    ? matchCountedCalls(
        group.map(({ at }) => at!),
        context.owed!,
      )
    : undefined;
  if (!match) return undefined;

  const { done, state, final } = match;
  const counting = functionOf(done)!;
  merge({ node: counting }, context);
  takeLocal(counting, context);
  for (const { declarations } of state)
    record(context, { kind: "remove", node: declarations[0].parent as ts.VariableDeclaration });
  record(context, { kind: "needs", transform: "control-flow" });
  const items = group.map((statement, index): Started => {
    const outer = insideClosure(context);
    const inner = withSink(outer, done, returnSink(0, outer.guard));
    const body = lower([statement, { kind: "exit" }], inner);
    const earlier = group.slice(0, index).map(({ at }) => at!);
    const work = afterSiblings({ ...arrow([], body), givesPromise: "without value" }, statement.at!, earlier, context);
    return { kind: "started", work, name: nameOf(statement) };
  });
  return [
    awaiting(promiseOfAll(items), group[0].at),
    ...lower([...readList(final, mattersIn(context)), { kind: "exit" }], context),
  ];
}

function nameOf(statement: Statement): string {
  const call = statement.kind === "expression" ? unwrap(statement.expression) : undefined;
  const name = (call && isCall(call) && lastName(call.expression)?.replace(/^_+/, "")) || "task";
  return `run${name[0].toUpperCase()}${name.slice(1)}`;
}
