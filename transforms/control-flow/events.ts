// Code that completes in event listeners is wrapped in one `new Promise`, so that the function around it can convert.
import { errorFactOf } from "../../src/analysis/contracts/delivered.js";
import { matchListeners } from "../../src/analysis/contracts/listeners.js";
import { completionAt } from "../../src/analysis/contracts/outcomes.js";
import { isFalsy, isTruthy, NO_FACTS } from "../../src/analysis/facts/facts.js";
import { sinkFor } from "../../src/lower/completions.js";
import { assume, carriers, type Context, record } from "../../src/lower/context.js";
import { identifiersIn, mentions } from "../../src/syntax/file.js";
import { contains, enclosingFunction, ts } from "../../src/syntax/nodes.js";
import { bindingOf } from "../../src/syntax/scopes.js";
import { arrow, type Code, joined, variable } from "../../src/tree/code.js";
import { isHoisted, type Statement } from "../../src/tree/tree.js";

export function lowerEventCompletion(
  rest: readonly Statement[],
  context: Context,
  isTail: boolean,
): Statement[] | undefined {
  const callback = context.owed!;
  const end = rest.findIndex((each) => each.kind === "exit");
  const group = rest.slice(0, end < 0 ? undefined : end).filter((each) => !isHoisted(each));
  const isStraight = group.every(
    (each) =>
      (each.kind === "expression" && !each.isReturned) || (each.kind === "source" && ts.isVariableStatement(each.node)),
  );
  if (group.length === 0 || !isStraight || (end < 0 && !isTail) || context.sinks.get(callback)!.isForgiving)
    return undefined;
  const range = { pos: group[0].at!.pos, end: group.at(-1)!.at!.end };
  const others = [...context.sinks.keys()].flatMap(carriers).filter((each) => each !== callback);
  const listeners = matchListeners(callback, range, enclosingFunction(group[0].at!));
  if (others.some((each) => mentions(range, each)) || !listeners) return undefined;
  if (rest.some((each) => isHoisted(each) && group.some((part) => part.kind === "source"))) return undefined;

  const escapes = (name: ts.Identifier): boolean =>
    bindingOf(name)?.declarations.includes(name) === true &&
    [...bindingOf(name)!.declarations, ...bindingOf(name)!.references].some((each) => !contains(range, each));
  if (group.some((each) => identifiersIn(each.at!).some(escapes))) return undefined;

  const sink = sinkFor(listeners[0].reference, context);
  assume(context, "calls-back-once", listeners[0].registration.expression);
  const [resolve, reject] = [variable("resolve"), variable("reject")];
  const replacements: [ts.Node, Code][] = [];
  for (const { event, reference } of listeners) {
    const completion = completionAt(reference);
    const [error, ...results] = completion?.args ?? [];
    const fact = error && errorFactOf(error, NO_FACTS);
    if (!completion && event !== "error" && sink.wanted > 1) return undefined;
    if (!completion) replacements.push([reference, event === "error" ? reject : resolve]);
    else if (isTruthy(fact) && results.length === 0) replacements.push([completion.call, [reject, "(", error, ")"]]);
    else if (error && !isFalsy(fact)) return undefined;
    else
      replacements.push([
        completion.call,
        [resolve, "(", sink.wanted > 1 ? ["[", joined(results), "]"] : joined(results), ")"],
      ]);
  }
  for (const [node, code] of replacements) record(context, { kind: "replace", node, code });
  record(context, { kind: "needs", transform: "control-flow" });
  record(context, {
    kind: "step",
    call: group[0].at!,
    callee: listeners[0].registration.expression,
    evidence: "shape",
  });
  const type = context.lowering.file.isTypeScript && sink.wanted === 0 ? "<void>" : "";
  const code = [`new Promise${type}(`, arrow([resolve, reject], group, false), ")"];
  return sink.settle({ code, form: sink.wanted > 1 ? "array" : "first", count: sink.wanted }, group[0].at);
}
