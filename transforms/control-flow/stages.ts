// `auto`, where its tasks fall into stages that each wait for all that came before.
import { isCallee } from "../../src/analysis/callbacks/callbacks.js";
import type { Combinator } from "../../src/analysis/contracts/combinators.js";
import { type Context, record, type Sink } from "../../src/lower/context.js";
import { isMember, literalIn, parametersOf, propertyName, stringValue, ts, unwrap } from "../../src/syntax/nodes.js";
import { type Binding, bindingOf, isWritten } from "../../src/syntax/scopes.js";
import { type Code, variable } from "../../src/tree/code.js";
import { quote, refuse } from "../../src/tree/refusal.js";
import { awaiting, type Statement } from "../../src/tree/tree.js";
import { isOrderNoticed } from "./bound-early.js";
import { checkOneResult, nameOfKey, startTogether, store } from "./task-lists.js";
import { readBodyOfTask, readTask, type Task } from "./tasks.js";

interface Entry {
  key: string;
  name: ts.PropertyName;
  needs: string[];
  expression: ts.Expression;
  result: Binding;
}

export function lowerStages(
  { name, major = 0, isNeo }: Combinator,
  args: readonly ts.Expression[],
  sink: Sink,
  at: ts.Node | undefined,
  context: Context,
): Statement[] | undefined {
  const entries = name === "auto" && args.length === 1 && !isNeo ? entriesIn(unwrap(args[0])) : undefined;
  // Before version 2 each stage, and the callback, starts in a later turn of the event loop.
  if (!entries || major < 2 || isOrderNoticed(entries.map(({ expression }) => expression))) return undefined;
  const stages =
    stagesOf(entries) ??
    refuse("unsupported-combinator", args[0], "a task starts while one that it does not need is still running");
  const wanted = new Set(sink.wanted > 0 ? entries : []);
  const tasks = new Map<Entry, Task>();
  for (const [index, stage] of stages.entries()) {
    const earlier = stages.slice(0, index).flat();
    for (const entry of stage) tasks.set(entry, readEntry(entry, earlier, wanted, context));
  }
  for (const entry of wanted) checkOneResult(tasks.get(entry)!, context);

  const steps = stages.flatMap((stage, index): Statement[] => {
    const own = stage.map((entry) => tasks.get(entry)!);
    const targets = stage.map((entry) => (wanted.has(entry) ? entry.result : undefined));
    const place = index === 0 ? at : own[0].at;
    if (stage.length === 1) return store(own[0], targets.filter(Boolean), place, context);
    const names = stage.map(({ result }) => result.name);
    const value = startTogether(own, names, (position) => Number(targets[position] !== undefined), context);
    if (!targets.some(Boolean)) return [awaiting(value, place)];
    const pattern = { form: "array" as const, targets: targets.slice(0, targets.findLastIndex(Boolean) + 1) };
    return [{ kind: "assign", pattern, value, isAwaited: true, keyword: "const", at: place }];
  });
  const gathered: Code = {
    kind: "layout",
    brackets: "{}",
    keys: entries.map(({ key }) => key),
    items: entries.map((entry) => [entry.name.getText(), ": ", entry.result]),
  };
  return [...steps, ...sink.resolve(sink.wanted > 0 ? [gathered] : [], undefined)];
}

function entriesIn(table: ts.Expression): Entry[] | undefined {
  const properties = ts.isObjectLiteralExpression(table) ? [...table.properties] : [];
  if (properties.length === 0 || !properties.every(ts.isPropertyAssignment)) return undefined;
  const entries = properties.map(({ name, initializer }): Entry | undefined => {
    const key = propertyName(name);
    const parts = ts.isArrayLiteralExpression(initializer) ? initializer.elements : [initializer];
    const needs = parts.slice(0, -1).map((each) => stringValue(each));
    // The library throws for a need that is named twice.
    if (new Set(needs).size < needs.length) return undefined;
    // Integer keys are iterated first, whatever their place.
    const isPlain =
      key !== undefined && !/^\d+$/.test(key) && parts.length > 0 && needs.every((each) => each !== undefined);
    return isPlain ? { key, name, needs, expression: parts.at(-1)!, result: variable(nameOfKey(key)) } : undefined;
  });
  const keys = new Set(entries.map((entry) => entry?.key));
  return entries.every((entry) => entry !== undefined) && keys.size === entries.length ? entries : undefined;
}

/** Undefined unless each task needs the whole stage before its own. */
function stagesOf(entries: readonly Entry[]): Entry[][] | undefined {
  const stages: Entry[][] = [];
  const done = new Set<string>();
  while (done.size < entries.length) {
    const ready = entries.filter(({ key, needs }) => !done.has(key) && needs.every((each) => done.has(each)));
    const waitsForAll = ({ needs }: Entry): boolean => (stages.at(-1) ?? []).every(({ key }) => needs.includes(key));
    if (ready.length === 0 || !ready.every(waitsForAll)) return undefined;
    stages.push(ready);
    for (const { key } of ready) done.add(key);
  }
  return stages;
}

/** Adds the earlier results that the task reads to `wanted`. */
function readEntry(
  { expression, needs }: Entry,
  earlier: readonly Entry[],
  wanted: Set<Entry>,
  context: Context,
): Task {
  if (needs.length === 0) return readTask(expression, [], context);
  const node = literalIn(expression)?.node;
  const parameters = node ? parametersOf(node).map(({ name }) => bindingOf(name)) : [];
  const [results, callback] = parameters;
  if (!callback || parameters.length > 2 || !parameters.every(Boolean))
    refuse("unsupported-combinator", expression, "the task is not written in place, with plain parameters");
  for (const { parent } of results?.references ?? []) {
    const isRead = isMember(parent) && !isWritten(parent) && !isCallee(parent) && !ts.isDeleteExpression(parent.parent);
    const source = isRead ? earlier.find(({ key }) => key === parent.name.text) : undefined;
    if (!source)
      refuse("unsupported-combinator", parent, `${quote(parent)} does more than read an earlier task's result`);
    wanted.add(source);
    record(context, { kind: "replace", node: parent, code: source.result });
  }
  return readBodyOfTask(expression, callback);
}
