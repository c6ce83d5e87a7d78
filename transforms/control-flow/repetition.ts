// `whilst`, `until`, their `do` forms, and `retry`.
import type { Combinator } from "../../src/analysis/contracts/combinators.js";
import { isThenable } from "../../src/analysis/contracts/delivered.js";
import { waitPromise } from "../../src/lower/completions.js";
import type { Context, Sink } from "../../src/lower/context.js";
import { checkFree } from "../../src/lower/leftovers.js";
import { storeSink, storing } from "../../src/lower/sinks.js";
import { functionNamedBy, thisUsesOf } from "../../src/syntax/file.js";
import { isAsync, isCall, isNull, isOperator, K, literalIn, propertyName, ts, unwrap } from "../../src/syntax/nodes.js";
import { bindingOf } from "../../src/syntax/scopes.js";
import { awaited, type Code, variable } from "../../src/tree/code.js";
import { negated } from "../../src/tree/conditions.js";
import { quote, refuse } from "../../src/tree/refusal.js";
import { awaiting, type Label, type Statement } from "../../src/tree/tree.js";
import { readTask } from "./tasks.js";

export function lowerRepetition(
  combinator: Combinator,
  args: readonly ts.Expression[],
  sink: Sink,
  at: ts.Node | undefined,
  context: Context,
): Statement[] | undefined {
  if (combinator.name === "retry") return retry(combinator, args, sink, at, context);
  const [, bodyFirst, kind] = /^(do)?(whilst|until)$/i.exec(combinator.name) ?? [];
  if (!kind || args.length !== 2) return undefined;
  const [testArgument, bodyArgument] = bodyFirst ? [args[1], args[0]] : args;
  checkFree(testArgument, context);
  const condition = conditionOf(testArgument, combinator);
  const task = readTask(bodyArgument, [], context, true);
  if (sink.wanted > 0 && combinator.major !== 0 && (task.outcomes.isOpen || task.outcomes.counts.some(Boolean))) {
    refuse("unsupported-combinator", bodyArgument, "the results of the last round are used");
  }
  const label: Label = { name: "rounds" };
  const isUntil = kind.toLowerCase() === "until";
  const waited =
    isAsync(literalIn(testArgument)!.node) && mayBePromise(condition) ? { code: awaited(condition) } : undefined;
  const test = isUntil ? (waited ?? condition) : waited ? negated(waited) : { not: condition };
  const stop: Statement = { kind: "if", test, whenTrue: [{ kind: "jump", label, how: "break" }], otherwise: [] };
  const inner = { ...context, inLoop: true };
  const body = bodyFirst
    ? [storing([], context.guard, undefined, (round) => task.run(round, inner)).block, stop]
    : [stop, ...task.run(storeSink([], label, context.guard, "continue"), inner)];
  return [...task.before, { kind: "loop", label, declares: [], body, at }, ...sink.resolve([], undefined)];
}

function mayBePromise(value: ts.Expression): boolean {
  const node = unwrap(value);
  if (isOperator(node, K.AmpersandAmpersandToken, K.BarBarToken, K.QuestionQuestionToken, K.CommaToken))
    return mayBePromise(node.left) || mayBePromise(node.right);
  return isCall(node) || ts.isNewExpression(node) || ts.isConditionalExpression(node) || isThenable(node);
}

/** Up to version 2 the test returns its answer; from 3 it calls back with it, or is an async function. */
function conditionOf(test: ts.Expression, { major, isNeo }: Combinator): ts.Expression {
  const node = literalIn(test)?.node;
  const only =
    node && ts.isBlock(node.body)
      ? node.body.statements.length === 1
        ? node.body.statements[0]
        : undefined
      : node?.body;
  const value =
    only &&
    (ts.isReturnStatement(only) || ts.isExpressionStatement(only)
      ? only.expression
      : ts.isStatement(only)
        ? undefined
        : (only as ts.Expression));
  const takesCallback = !isNeo && (major ?? 0) >= 3 && node !== undefined && !isAsync(node);
  const isPlain =
    node !== undefined &&
    value !== undefined &&
    major !== undefined &&
    (thisUsesOf(node).length === 0 || literalIn(test)!.boundTo?.getText() === "this") &&
    !functionNamedBy(test);
  if (
    isPlain &&
    !takesCallback &&
    node.parameters.length === 0 &&
    !ts.isExpressionStatement(only!) &&
    isAsync(node) === (major >= 3 && !isNeo)
  )
    return value;
  const call = isPlain && takesCallback && node.parameters.length === 1 ? unwrap(value) : undefined;
  const callback = bindingOf(node?.parameters[0]?.name);
  if (
    call &&
    isCall(call) &&
    bindingOf(call.expression) === callback &&
    callback!.references.length === 1 &&
    call.arguments.length === 2 &&
    isNull(call.arguments[0])
  )
    return call.arguments[1];
  refuse("unsupported-combinator", test, `the test ${quote(test)} is more than one expression`);
}

function retry(
  { major, isNeo }: Combinator,
  args: readonly ts.Expression[],
  sink: Sink,
  at: ts.Node | undefined,
  context: Context,
): Statement[] | undefined {
  const settings = args.length === 2 ? unwrap(args[0]) : undefined;
  const fields =
    settings && ts.isObjectLiteralExpression(settings) && settings.properties.every(ts.isPropertyAssignment)
      ? new Map(
          settings.properties
            .filter(ts.isPropertyAssignment)
            .map((each) => [propertyName(each.name), each.initializer]),
        )
      : undefined;
  const times = fields ? fields.get("times") : settings;
  const interval = fields?.get("interval");
  const isNumber = (node: ts.Expression | undefined): boolean =>
    !node || (ts.isNumericLiteral(node) && Number.isInteger(Number(node.text)));
  const hasOthers = [...(fields?.keys() ?? [])].some((key) => key !== "times" && key !== "interval");
  if (
    args.length > 2 ||
    (major ?? 0) < 2 ||
    isNeo ||
    hasOthers ||
    !isNumber(times) ||
    !isNumber(interval) ||
    times?.getText() === "0"
  )
    return undefined;

  const task = readTask(args.at(-1)!, [], context, true);
  const label: Label = { name: "attempts" };
  const [count, error] = [variable("attempt"), variable("err")];
  const results = Array.from({ length: Math.min(sink.wanted, Math.max(1, ...task.outcomes.counts)) }, () =>
    variable("result"),
  );
  if (sink.wanted > 1 && (task.outcomes.isOpen || task.outcomes.counts.length > 1)) return undefined;
  const guard = {};
  const body = task.run(storeSink(results, label, guard), { ...context, guard, inLoop: true });
  const isLast: Code = [count, " >= ", times ?? "5"];
  const handler: Statement[] = [
    { kind: "if", test: { code: isLast }, whenTrue: [{ kind: "throw", value: error }], otherwise: [] },
    awaiting(waitPromise("setTimeout", interval ?? "0")),
  ];
  const loop: Statement = {
    kind: "loop",
    label,
    counter: { variable: count, start: "1" },
    declares: [count],
    body: [{ kind: "try", body, error, handler }],
    at,
  };
  return [
    ...task.before,
    ...(results.length > 0 ? [{ kind: "declare" as const, variables: results, at }] : []),
    loop,
    ...sink.resolve(results, undefined),
  ];
}
