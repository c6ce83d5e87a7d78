// `series` and `parallel` over a list that the function fills with tasks, or maps from a collection.
import { receivingCall } from "../../src/analysis/callbacks/callbacks.js";
import { isIterating } from "../../src/analysis/contracts/callees.js";
import type { Combinator } from "../../src/analysis/contracts/combinators.js";
import { assume, type Context, record, type Sink } from "../../src/lower/context.js";
import { checkFree } from "../../src/lower/leftovers.js";
import { merge } from "../../src/lower/merge.js";
import { usedParameters } from "../../src/lower/paths.js";
import { functionNamedBy, identifiersIn, initializerOf } from "../../src/syntax/file.js";
import {
  contains,
  enclosingFunction,
  type FunctionNode,
  isCall,
  isFunctionLiteral,
  isMember,
  receiverOf,
  statementsIn,
  ts,
  unwrap,
} from "../../src/syntax/nodes.js";
import { type Binding, bindingOf } from "../../src/syntax/scopes.js";
import { arrow, type Closure, type Code, variable } from "../../src/tree/code.js";
import { effectsOf } from "../../src/tree/effects.js";
import { awaiting, type Statement } from "../../src/tree/tree.js";
import { checkNotReplaced, checkNotShortened } from "./list-changes.js";
import { asOneOfMany } from "./siblings.js";
import { asClosure, readTask, type Task } from "./tasks.js";

/** The tasks become async functions where they stand, and the list is then run by hand. */
export function lowerBuiltList(
  { name }: Combinator,
  args: readonly ts.Expression[],
  sink: Sink,
  at: ts.Node | undefined,
  context: Context,
): Statement[] | undefined {
  const { root, file } = context.lowering;
  const wanted = Math.min(sink.wanted, 1);
  const isSupported =
    args.length === 1 && !file.isTypeScript && (name === "parallel" || (name === "series" && !wanted));
  if (isSupported && name === "parallel" && isCall(args[0])) return lowerMappedList(args[0], sink, at, context);
  const list = isSupported ? bindingOf(unwrap(args[0])) : undefined;
  const literals = list && contains(root, list.declarations[0]) ? tasksPutIn(list, args[0]) : undefined;
  if (!list || !literals?.length) return undefined;

  // Both paths of an earlier continuation may lead here.
  const done = new Set(effectsOf(context.lowering.effects, "redeclare").map(({ node }) => node));
  for (const node of literals.filter((each) => !done.has(each))) {
    const work = asTaskClosure({ ...readTask(node as ts.Expression, [], context), keepsFrame: true }, wanted, context);
    if (!work) return undefined;
    record(context, {
      kind: "redeclare",
      node,
      code: { ...work, givesPromise: undefined },
      isPlain: false,
      keepsError: false,
    });
  }
  const task = variable("task");
  if (name === "series") {
    // The library reads the length once.
    const mayGrow = list.references.some((use) => memberAskedOf(use) === "push" && runsLater(use, args[0]));
    const head: Code = ["for (const ", task, " of ", args[0], mayGrow ? ".slice())" : ")"];
    const body = [awaiting([task, "()"])];
    return [
      { kind: "loop", label: { name: "tasks" }, head, declares: [task], body, at },
      ...sink.resolve([], undefined),
    ];
  }
  const start = arrow([task], [{ kind: "return", value: [task, "()"] }], false);
  return sink.settle({ code: ["Promise.all(", args[0], ".map(", start, "))"], form: "first", count: wanted }, at);
}

/** `items.map((item) => (done) => …)` needs no list of tasks: each round starts its own. */
function lowerMappedList(
  list: ts.CallExpression,
  sink: Sink,
  at: ts.Node | undefined,
  context: Context,
): Statement[] | undefined {
  const [maker, other] = isMember(list.expression) && list.expression.name.text === "map" ? list.arguments : [];
  if (!maker || other || !isFunctionLiteral(maker)) return undefined;
  const [only, more] = statementsIn(maker.body) ?? [];
  const made = only && !more && ts.isReturnStatement(only) ? only.expression : maker.body;
  if (!made || !isFunctionLiteral(made)) return undefined;

  checkFree(list.expression, context);
  checkNotShortened(receiverOf(list.expression)!, made);
  checkNotReplaced(receiverOf(list.expression)!);
  merge({ node: maker }, context, { keepsFrame: true });
  const work = asTaskClosure(readTask(made, [], context), Math.min(sink.wanted, 1), context, usedParameters(maker));
  return (
    work &&
    sink.settle(
      { code: ["Promise.all(", list.expression, "(", work, "))"], form: "first", count: Math.min(sink.wanted, 1) },
      at,
    )
  );
}

/** Undefined for a task with several results, which the combinator would gather in an array. */
function asTaskClosure(task: Task, wanted: number, context: Context, parameters = task.inputs): Closure | undefined {
  const { counts, isOpen, openAt } = task.outcomes;
  if (wanted && counts.some((count) => count > 1)) return undefined;
  if (wanted && isOpen) assume(context, "one-result", openAt ?? task.at);
  return asOneOfMany(asClosure(task, wanted, context, parameters), task.at);
}

/** Every task, provided that the list gets only functions written in place, all before its one `use`. */
function tasksPutIn(list: Binding, use: ts.Expression): FunctionNode[] | undefined {
  const start = list.writes.length === 0 ? initializerOf(list) : undefined;
  if (!start || !ts.isArrayLiteralExpression(start)) return undefined;
  const additions = list.references.filter((each) => each !== unwrap(use) && memberAskedOf(each) !== "length");
  const pushes = additions.map((each) => (memberAskedOf(each) === "push" ? each.parent.parent : undefined));
  if (!pushes.every((each) => each !== undefined && isCall(each) && each.end <= use.pos)) return undefined;
  const tasks = [...start.elements, ...pushes.flatMap((each) => [...(each as ts.CallExpression).arguments])];
  const growsWhileRunning = tasks.some((task) => pushes.some((push) => mayRun(task, push!)));
  return tasks.every(isFunctionLiteral) && !growsWhileRunning ? tasks : undefined;
}

/** Whether the code stands in the task, or in a function that the task names. */
function mayRun(task: ts.Node, code: ts.Node): boolean {
  const named = identifiersIn(task).flatMap((name) => functionNamedBy(name) ?? []);
  return [task, ...named].some((each) => contains(each, code));
}

/** Whether the code stands in a function of its own, other than one that a `forEach` runs on the spot. */
function runsLater(code: ts.Node, use: ts.Node): boolean {
  const owner = enclosingFunction(code);
  if (!owner || contains(owner, use)) return false;
  const callee = receivingCall(owner)?.call.expression;
  return !callee || !isIterating(callee) || runsLater(owner, use);
}

function memberAskedOf({ parent }: ts.Node): string | undefined {
  return isMember(parent) ? parent.name.text : undefined;
}
