// `series`, `parallel` and `waterfall`, over tasks that are written out.
import type { Combinator } from "../../src/analysis/contracts/combinators.js";
import { waitPromise } from "../../src/lower/completions.js";
import { type Context, quote, refuse, type Sink } from "../../src/lower/context.js";
import { continuationIn } from "../../src/lower/continuations.js";
import { storing } from "../../src/lower/sinks.js";
import { awaiting, type Code, type Statement, variable } from "../../src/tree/tree.js";
import { isUsableName, parametersOf, propertyName, ts, unwrap } from "../../src/syntax/nodes.js";
import type { Binding } from "../../src/syntax/scopes.js";
import { asPromise, readTask, type Task } from "./tasks.js";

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

  const tasks = expressions.map((each, index) => readTask(each, [], context, name === "series" && index > 0));
  const wanted = Math.min(sink.wanted, 1);
  const several = wanted && tasks.find(({ outcomes }) => outcomes.isOpen || outcomes.counts.some((count) => count > 1));
  if (several)
    refuse(
      "unsupported-combinator",
      several.at,
      "a task may give several results, which the combinator gathers in an array",
    );
  const results = tasks.map((_, index) => variable(keys ? nameOf(keys[index]!) : `result${index + 1}`));
  const gathered: Code = {
    kind: "layout",
    brackets: properties ? "{}" : "[]",
    items: results.map((result, index) => (properties ? [properties[index].name.getText(), ": ", result] : result)),
  };
  const before = tasks.flatMap((task) => task.before);
  if (name === "series") {
    const steps = tasks.flatMap((task, index) =>
      store(task, wanted ? [results[index]] : [], index === 0 ? at : undefined, context),
    );
    return [...before, ...steps, ...sink.resolve(wanted ? [gathered] : [], undefined)];
  }
  const all: Code = [
    "Promise.all(",
    { kind: "layout", brackets: "[]", items: tasks.map((task) => asPromise(task, wanted, context)) },
    ")",
  ];
  if (!properties || !wanted) return [...before, ...sink.settle({ code: all, form: "first", count: wanted }, at)];
  return [
    ...before,
    { kind: "assign", pattern: { form: "array", targets: results }, value: all, isAwaited: true, keyword: "const", at },
    ...sink.resolve([gathered], undefined),
  ];
}

function nameOf(key: string): string {
  const name = key.replace(/[^\w$]+(.)?/g, (_, letter: string = "") => letter.toUpperCase());
  return isUsableName(name) ? name : "result";
}

function store(
  task: Task,
  targets: readonly (Binding | undefined)[],
  at: ts.Node | undefined,
  context: Context,
): Statement[] {
  const { declaration, block } = storing(targets, context.guard, at, (sink) => task.run(sink, context));
  return [...declaration, block];
}

function waterfall(
  { major }: Combinator,
  expressions: readonly ts.Expression[],
  sink: Sink,
  at: ts.Node | undefined,
  context: Context,
): Statement[] {
  const tasks: Task[] = [];
  for (const expression of expressions) {
    const previous = tasks.at(-1)?.outcomes ?? { counts: [0], isOpen: false };
    const node = continuationIn(expression)?.node;
    // Where the count is unknown, the next task's parameters tell it, or the original could not have worked.
    const count = previous.counts[0] ?? (node ? parametersOf(node).length - 1 : undefined);
    if (previous.counts.length > 1 || count === undefined || count < 0)
      refuse("unsupported-combinator", expression, "the number of results that reach this task varies");
    tasks.push(
      readTask(
        expression,
        Array.from({ length: count }, () => "value"),
        context,
        tasks.length > 0 || major === 0,
      ),
    );
  }
  // Before version 1 a waterfall starts in a later turn of the event loop, after the code that follows it.
  const start = major === 0 ? [awaiting(waitPromise("setImmediate"), at)] : [];
  if (major === undefined)
    refuse(
      "unsupported-combinator",
      expressions[0].parent,
      "when a waterfall starts depends on the version of `async`, which is neither installed nor declared",
    );
  const steps = tasks.flatMap((task, index) =>
    index + 1 < tasks.length
      ? store(task, tasks[index + 1].inputs, index === 0 ? at : undefined, context)
      : task.run(sink, context),
  );
  return [...tasks.flatMap((task) => task.before), ...start, ...steps];
}
