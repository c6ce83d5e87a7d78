// A handler keeps the callback that its framework owns, and passes to it whatever is thrown.
import { calleeOfCall } from "../../src/analysis/contracts/callees.js";
import { rejectionListenerFor } from "../../src/analysis/hazards/crashes.js";
import { type Handler, handlerOf } from "../../src/analysis/hazards/frameworks.js";
import { assume, type Context, record, type Sink } from "../../src/lower/context.js";
import { lower, mattersIn } from "../../src/lower/lower.js";
import { readBody } from "../../src/lower/read.js";
import { evaluated } from "../../src/lower/sinks.js";
import { lastArgumentOf } from "../../src/syntax/arguments.js";
import { type FunctionNode, isCall, isMember, isOperator, K, some, ts, unwrap } from "../../src/syntax/nodes.js";
import { type Binding, bindingOf, isWritten } from "../../src/syntax/scopes.js";
import { isNode, isVariable, piecesOf, variable } from "../../src/tree/code.js";
import { countAwaits } from "../../src/tree/control.js";
import { effectsOf } from "../../src/tree/effects.js";
import { refuse } from "../../src/tree/refusal.js";
import { codeOf, flatten, listsOf, mapLists, type Statement, type StatementOf } from "../../src/tree/tree.js";

interface LoweredHandler {
  body: Statement[];
  /** Whatever it throws goes to the framework. */
  isCovered: boolean;
  /** A parameter for the framework's callback, which the function did not have. */
  added?: Binding;
}

export function lowerHandler(node: FunctionNode, handler: Handler, start: Context): LoweredHandler {
  const next = handler.next ?? variable("next");
  const wanted = handler.framework === "passport" ? 1 : 0;
  const resolve: Sink["resolve"] = (values, at) => [
    ...evaluated(values.slice(wanted), at),
    { kind: "code", code: [next, "(", values.length > 0 && wanted > 0 ? ["null, ", values[0]] : "", ")"], at },
    { kind: "return" },
  ];
  const settle: Sink["settle"] = (promised, at) => {
    const result = wanted > 0 && promised.count > 0 ? variable("result") : undefined;
    return [
      {
        kind: "assign",
        pattern: { form: promised.form, targets: [result] },
        value: promised.code,
        isAwaited: true,
        keyword: "const",
        at,
      },
      ...resolve(result ? [result] : [], undefined),
    ];
  };
  const sink = { wanted, resolve, settle, guard: start.guard };
  const context: Context = { ...start, forwarding: { next, sink } };
  const mark = start.lowering.effects.length;
  const lowered = lower(readBody(node, mattersIn(context)), context);
  const steps = effectsOf(start.lowering.effects.slice(mark), "step");
  if (steps.length === 0) return { body: lowered, isCovered: false };
  const isForwarding = steps.some(({ call }) => isCall(call) && bindingOf(lastArgumentOf(call)) === next);
  const mayRunAtOnce = steps.some(
    ({ call }) =>
      isCall(call) && call.arguments.length > 0 && calleeOfCall(call, lastArgumentOf(call)!).contract.mayBeSync,
  );
  if (!handler.isRegistered) assume(context, "framework-handler", node);

  const body = withoutForwarding(lowered, next);
  if (handler.awaitsHandlers) return { body, isCovered: true };
  const isChanged = flatten(body).length !== flatten(lowered).length;
  // The framework caught what was thrown at once. Later exceptions were never its business.
  if (
    !isForwarding &&
    !mayRunAtOnce &&
    !isChanged &&
    !startOf(lowered).some(mayThrow) &&
    !rejectionListenerFor(start.lowering.file) &&
    flatten(body).some((each) => each.kind === "try")
  )
    return { body, isCovered: false };
  const error = variable("err");
  if (!handler.next && !handler.isRegistered)
    refuse("cannot-be-async", node, "what it throws at once would no longer reach its caller");
  record(context, { kind: "needs", transform: "try-catch" });
  record(context, { kind: "differs", difference: "crashes-become-errors" });
  const safe = body.findIndex((each) => mayThrow(each) || flatten([each]).some((inner) => inner.kind !== "source"));
  // Declarations stay with the plain code that goes on to use them.
  const splitsPlainCode =
    safe > 0 && body[safe - 1].at?.kind === K.VariableStatement && countAwaits([body[safe]]) === 0;
  const outside = splitsPlainCode ? [] : body.slice(0, Math.max(0, safe));
  const whole: Statement = {
    kind: "try",
    body: body.slice(outside.length),
    error,
    handler: [{ kind: "code", code: [next, "(", error, ")"] }],
  };
  return { body: [...outside, whole], isCovered: true, added: handler.next ? undefined : next };
}

/** The statements that run before the first step, on any path. */
function startOf(list: readonly Statement[]): Statement[] {
  return list.flatMap((statement, index) => {
    if (list.slice(0, index).some((earlier) => earlier.kind !== "if" && countAwaits([earlier]) > 0)) return [];
    if (statement.kind === "try") return [];
    return [statement, ...listsOf(statement).flatMap(startOf)];
  });
}

/** A request always has its parameters and its query, but not a body. */
function mayThrow(statement: Statement): boolean {
  const isSafe = (node: ts.PropertyAccessExpression): boolean =>
    isHandlersParameter(bindingOf(node.expression)) ||
    (isMember(node.expression) && /^(params|query|headers|locals)$/.test(node.expression.name.text)) ||
    (/^process\.env(\.\w+)?$/.test(node.getText()) && !bindingOf(node.getFirstToken()));
  const isRisky = (node: ts.Node): boolean =>
    isCall(node) ||
    ts.isNewExpression(node) ||
    ts.isElementAccessExpression(node) ||
    ts.isThrowStatement(node) ||
    ts.isObjectBindingPattern(node) ||
    ts.isArrayBindingPattern(node) ||
    ((ts.isObjectLiteralExpression(node) || ts.isArrayLiteralExpression(node)) && isWritten(node)) ||
    ts.isForOfStatement(node) ||
    ts.isSpreadElement(node) ||
    isOperator(node, K.InKeyword) ||
    (isMember(node) && !isSafe(node));
  return (
    statement.kind === "throw" ||
    statement.kind === "compound" ||
    piecesOf(codeOf(statement)).some((piece) => isNode(piece) && some(piece, isRisky))
  );
}

function isHandlersParameter(binding: Binding | undefined): boolean {
  return binding?.kind === "parameter" && handlerOf(binding.scope.node as FunctionNode) !== undefined;
}

/** Each `try` that only passes its error to the framework is left to the one around the whole handler. */
function withoutForwarding(list: readonly Statement[], next: Binding): Statement[] {
  const isForwarding = ({ error, handler, finalizer }: StatementOf<"try">): boolean => {
    const cast =
      handler?.[0]?.kind === "assign" && !handler[0].isAwaited && piecesOf(handler[0].value)[0] === error
        ? handler[0]
        : undefined;
    const [first, second] = handler?.slice(cast ? 1 : 0) ?? [];
    const call =
      first?.kind === "expression" ? unwrap(first.expression) : first?.kind === "assign" ? first.value : undefined;
    const parts =
      call === undefined
        ? []
        : isNode(call) && isCall(call)
          ? [call.expression, ...call.arguments]
          : piecesOf(call).filter((each) => typeof each !== "string");
    const [callee, passed] = parts.map((each) => (isVariable(each) ? each : bindingOf(each as ts.Node)));
    return (
      !finalizer &&
      parts.length === 2 &&
      callee === next &&
      passed !== undefined &&
      passed === (cast?.pattern.targets[0] ?? error) &&
      second?.kind === "return" &&
      second.value === undefined
    );
  };
  return list.flatMap((each) => {
    if (each.kind !== "try") return [mapLists(each, (inner) => withoutForwarding(inner, next))];
    return isForwarding(each)
      ? withoutForwarding(each.body, next)
      : [{ ...each, handler: each.handler && withoutForwarding(each.handler, next) }];
  });
}
