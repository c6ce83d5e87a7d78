// Code that completes in event listeners is wrapped in one `new Promise`, so that the function around it can convert.
import { callbackOf, literalIn, receivingCall } from "../../src/analysis/callbacks.js";
import { isFalsy, isTruthy, NO_FACTS } from "../../src/analysis/facts.js";
import { completionAt, errorFactOf } from "../../src/analysis/outcomes.js";
import { sinkFor } from "../../src/plan/completions.js";
import { carriers, type Context, record } from "../../src/plan/context.js";
import { arrow, type Code, isHoisted, joined, type Statement, variable } from "../../src/plan/tree.js";
import { mentions, within } from "../../src/syntax/file.js";
import {
  enclosingFunction,
  type FunctionNode,
  isCall,
  isInert,
  isMember,
  statementsIn,
  stringValue,
  ts,
  unwrap,
} from "../../src/syntax/nodes.js";

interface Listener {
  event: string;
  emitter: string;
  reference: ts.Identifier;
}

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
  const listeners = within(callback.references, range).map((reference) =>
    listenerAround(reference, enclosingFunction(group[0].at!)),
  );
  if (
    others.some((each) => mentions(range, each)) ||
    !listeners.every((each) => each !== undefined) ||
    !firesOnce(listeners, context)
  )
    return undefined;
  if (rest.some((each) => isHoisted(each) && group.some((part) => part.kind === "source"))) return undefined;

  const sink = sinkFor(listeners[0].reference, context);
  const [resolve, reject] = [variable("resolve"), variable("reject")];
  const replacements: [ts.Node, Code][] = [];
  for (const { event, reference } of listeners) {
    const completion = completionAt(reference);
    const [error, ...results] = completion?.args ?? [];
    const fact = error && errorFactOf(error, NO_FACTS);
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
    callee: receivingCall(listeners[0].reference)?.call.expression ?? listeners[0].reference,
    evidence: "shape",
  });
  const type = context.lowering.file.isTypeScript && sink.wanted === 0 ? "<void>" : "";
  const code = [`new Promise${type}(`, arrow([resolve, reject], group, false), ")"];
  return sink.settle({ code, form: sink.wanted > 1 ? "array" : "first", count: sink.wanted }, group[0].at);
}

/** The listener that the callback is, or whose last act is to call it. */
function listenerAround(reference: ts.Identifier, host: FunctionNode | undefined): Listener | undefined {
  const completion = completionAt(reference);
  const owner = completion && enclosingFunction(reference);
  if (
    completion &&
    (completion.call.expression !== reference || owner === host || !endsListener(completion.call, owner!))
  )
    return undefined;
  const target = receivingCall(owner ?? reference);
  const call = target?.call;
  if (
    !call ||
    !isCall(call) ||
    !isMember(call.expression) ||
    !/^(on|once)$/.test(call.expression.name.text) ||
    enclosingFunction(call) !== host
  )
    return undefined;
  const event = stringValue(call.arguments[0]);
  if (!event || (owner && !literalIn(target.argument)) || (!owner && !/^(error|finish|end)$/.test(event)))
    return undefined;
  let emitter = unwrap(call.expression.expression);
  while (isCall(emitter) && isMember(emitter.expression) && /^(on|once)$/.test(emitter.expression.name.text))
    emitter = emitter.expression.expression;
  return { event, emitter: isInert(emitter) ? emitter.getText() : `@${emitter.pos}`, reference };
}

function endsListener(call: ts.CallExpression, listener: FunctionNode): boolean {
  return listener.body === call || statementsIn(listener.body!)?.at(-1) === call.parent;
}

/** A stream emits either its error or its end. Any other combination needs a callback that ignores a second call. */
function firesOnce(listeners: Listener[], { owed }: Context): boolean {
  const successes = listeners.filter(({ event }) => event !== "error");
  if (successes.length !== 1) return false;
  if (callbackOf(owed!.scope.node as FunctionNode)?.isOnce) return /^(finish|end|close)$/.test(successes[0].event);
  return (
    /^(finish|end)$/.test(successes[0].event) &&
    listeners.length <= 2 &&
    listeners.every(({ emitter }) => emitter === successes[0].emitter)
  );
}
