// `series`, `parallel` and `waterfall`, over tasks that are written out.
import { callbackOf, receivingCall } from "../../src/analysis/callbacks/callbacks.js";
import { type Combinator, combinatorOf, matchBoundTask } from "../../src/analysis/contracts/combinators.js";
import { contractOf } from "../../src/analysis/contracts/functions.js";
import { inputsOfTask } from "../../src/analysis/contracts/shown-results.js";
import { waitPromise } from "../../src/lower/completions.js";
import { assume, attempt, type Context, record, type Sink } from "../../src/lower/context.js";
import { storing } from "../../src/lower/sinks.js";
import { resultNameFor } from "../../src/syntax/naming.js";
import { isFunction, isUsableName, literalIn, propertyName, ts, unwrap } from "../../src/syntax/nodes.js";
import type { Binding } from "../../src/syntax/scopes.js";
import { type Code, promiseOfAll, type Started, variable } from "../../src/tree/code.js";
import { countAwaits, jumpsTo } from "../../src/tree/control.js";
import { quote, refuse, Refused } from "../../src/tree/refusal.js";
import { assigning, awaiting, type Statement, type StatementOf } from "../../src/tree/tree.js";
import { isOrderNoticed } from "./bound-early.js";
import { countBetween } from "./result-counts.js";
import { afterSiblings } from "./siblings.js";
import { asClosure, readLastTask, readTask, type Task } from "./tasks.js";

export function lowerTaskList(
  combinator: Combinator,
  args: readonly ts.Expression[],
  sink: Sink,
  at: ts.Node | undefined,
  context: Context,
): Statement[] | undefined {
  const { name } = combinator;
  const list = args.length === 1 && /^(series|parallel|waterfall)$/.test(name) ? unwrap(args[0]) : undefined;
  if (!list) return undefined;
  const properties =
    ts.isObjectLiteralExpression(list) && list.properties.every(ts.isPropertyAssignment) && name !== "waterfall"
      ? [...list.properties]
      : undefined;
  const expressions = ts.isArrayLiteralExpression(list) ? list.elements : properties?.map((each) => each.initializer);
  const keys = properties?.map((each) => propertyName(each.name));
  // Integer keys are iterated first, whatever their place.
  if (!expressions?.length || keys?.some((key) => key === undefined || /^\d+$/.test(key)))
    refuse("unsupported-combinator", list, `the tasks in ${quote(list)} are not written out`);
  if (name === "waterfall") return waterfall(combinator, expressions, sink, at, context);

  const tasks = expressions.map((each, index) =>
    readTask(each, [], context, (name === "series" && index > 0) || isOrderNoticed(expressions)),
  );
  const wanted = Math.min(sink.wanted, 1);
  if (wanted) for (const task of tasks) checkOneResult(task, context);
  const names = tasks.map((task, index) => (keys ? nameOfKey(keys[index]!) : nameAfterCallee(task.at)));
  const results = names.map(variable);
  const gathered: Code = {
    kind: "layout",
    brackets: properties ? "{}" : "[]",
    keys: keys as string[] | undefined,
    items: results.map((result, index) => (properties ? [properties[index].name.getText(), ": ", result] : result)),
  };
  const before = tasks.flatMap((task) => task.before);
  if (name === "series") {
    const steps = tasks.flatMap((task, index) =>
      store(task, wanted ? [results[index]] : [], index === 0 ? at : undefined, context),
    );
    return [...before, ...steps, ...sink.resolve(wanted ? [gathered] : [], undefined)];
  }
  const all = startTogether(tasks, keys && names, () => wanted, context);
  if (!properties || !wanted) return [...before, ...sink.settle({ code: all, form: "first", count: wanted }, at)];
  return [
    ...before,
    { kind: "assign", pattern: { form: "array", targets: results }, value: all, isAwaited: true, keyword: "const", at },
    ...sink.resolve([gathered], undefined),
  ];
}

export function checkOneResult({ outcomes, at }: Task, context: Context): void {
  if (outcomes.counts.some((count) => count > 1))
    refuse("unsupported-combinator", at, "a task may give several results, which the combinator gathers in an array");
  if (outcomes.isOpen) assume(context, "one-result", outcomes.openAt ?? at);
}

/** `wantedOf` says how many results the task at an index has to give. */
export function startTogether(
  tasks: readonly Task[],
  names: readonly string[] | undefined,
  wantedOf: (index: number) => number,
  context: Context,
): Code {
  const items = tasks.map((task, index): Started => {
    const earlier = tasks.slice(0, index).map((each) => each.at);
    const work = afterSiblings(asClosure(task, wantedOf(index), context), task.at, earlier, context);
    return { kind: "started", work, name: names && taskName(names[index], wantedOf(index)) };
  });
  return promiseOfAll(
    items,
    tasks.map(({ at }) => at),
  );
}

export function nameOfKey(key: string): string {
  const name = key.replace(/[^\w$]+(.)?/g, (_, letter: string = "") => letter.toUpperCase());
  return isUsableName(name) && name !== "Promise" ? name : "result";
}

export function store(
  task: Task,
  targets: readonly (Binding | undefined)[],
  at: ts.Node | undefined,
  context: Context,
): Statement[] {
  const { effects } = context.lowering;
  const mark = effects.length;
  const { declaration, block } = storing(targets, context.guard, at, (sink) => task.run(sink, context));
  const [result, other] = targets;
  if (!result || other || nestedElsesIn(block) < 2) return [...declaration, block];

  const recorded = effects.splice(mark);
  const own = attempt(context, () => asOwnFunction(task, result, at, context));
  if (!(own instanceof Refused)) return own;
  effects.push(...recorded);
  return [...declaration, block];
}

/** An early answer that plain statements follow needs an `else` around those, each inside the one before. */
function nestedElsesIn({ body, label }: StatementOf<"block">): number {
  const answers = (statement: Statement): boolean => statement.kind === "if" && jumpsTo([statement], label) > 0;
  return body.slice(0, body.findLastIndex(answers)).filter((each, index) => answers(each) && !answers(body[index + 1]))
    .length;
}

/** As a function of its own, the task keeps its early returns. */
function asOwnFunction(task: Task, result: Binding, at: ts.Node | undefined, context: Context): Statement[] {
  const closure = asClosure(task, 1, context, []);
  const isAsync = countAwaits(closure.body) > 0;
  const name = variable(taskName(result.name, 1));
  return [
    assigning(name, { ...closure, isAsync, givesPromise: undefined }, "const", at && task.at),
    { ...assigning(result, [name, "()"], result.writes.length > 0 ? "let" : "const"), isAwaited: isAsync },
  ];
}

function taskName(key: string, wanted: number): string {
  return wanted ? `get${key[0].toUpperCase()}${key.slice(1)}` : key;
}

function nameAfterCallee(task: ts.Node): string {
  const callback = isFunction(task) ? callbackOf(task)?.binding.references.at(-1) : undefined;
  const callee = callback
    ? receivingCall(callback)?.call.expression
    : isFunction(task)
      ? undefined
      : (matchBoundTask(task as ts.Expression)?.callee ?? (task as ts.Expression));
  return (callee && resultNameFor(callee)) ?? "result";
}

function waterfall(
  { major }: Combinator,
  expressions: readonly ts.Expression[],
  sink: Sink,
  at: ts.Node | undefined,
  context: Context,
): Statement[] {
  if (major === undefined)
    refuse(
      "unsupported-combinator",
      expressions[0].parent,
      "when a waterfall starts depends on the version of `async`, which is neither installed nor declared",
    );
  const tasks: Task[] = [];
  for (const expression of expressions) {
    const previous = tasks.at(-1);
    const count = previous ? countBetween(previous, expression, context) : 0;
    const last =
      expression === expressions.at(-1) && !inputsOfTask(expression)?.isExact
        ? readLastTask(expression, count)
        : undefined;
    tasks.push(
      last ??
        readTask(
          expression,
          Array.from({ length: count }, () => "value"),
          context,
          tasks.length > 0 || major === 0 || isOrderNoticed(expressions),
        ),
    );
  }
  // Before version 1 a waterfall starts in a later turn of the event loop, after the code that follows it.
  const remark = "Start in a later turn of the event loop, as async.waterfall does.";
  const start = major === 0 ? [{ ...awaiting(waitPromise("setImmediate"), at), remark }] : [];
  const steps = tasks.flatMap((task, index) =>
    index + 1 < tasks.length
      ? store(task, tasks[index + 1].inputs, index === 0 ? at : task.at, context)
      : task.run(sink, context),
  );
  return [...tasks.flatMap((task) => task.before), ...start, ...steps];
}

/** A waterfall without a callback of its own, whose tasks complete the callback around it. An error would end it in silence. */
export function lowerUnfinishedWaterfall(
  call: ts.CallExpression,
  at: ts.Node | undefined,
  context: Context,
): Statement[] | undefined {
  const combinator = call.arguments.length === 1 ? combinatorOf(call.expression) : undefined;
  const list = combinator?.name === "waterfall" ? unwrap(call.arguments[0]) : undefined;
  if (!list || !ts.isArrayLiteralExpression(list) || !context.owed) return undefined;
  const canFail = (task: ts.Expression): boolean =>
    !literalIn(task) ||
    (inputsOfTask(task)?.isExact === true && (contractOf(literalIn(task)!.node)?.failures.length ?? 0) > 0);
  const failing = list.elements.find(canFail);
  if (failing)
    refuse("may-never-fire", failing, "the waterfall has no callback, so a failure of this task ends it in silence");
  const never = (): never => refuse("may-never-fire", call, "the waterfall has no callback");
  record(context, { kind: "step", call, callee: call.expression, evidence: "catalogue" });
  record(context, { kind: "needs", transform: "control-flow" });
  return waterfall(
    combinator!,
    list.elements,
    { wanted: 0, guard: context.guard, resolve: never, settle: never },
    at,
    context,
  );
}
