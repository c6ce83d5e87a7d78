// `series` and `parallel` over a list that the function fills with tasks, or maps from a collection.
import type { Combinator } from "../../src/analysis/contracts/combinators.js";
import { assume, type Context, record, type Sink } from "../../src/lower/context.js";
import { initializerOf } from "../../src/syntax/file.js";
import {
  contains,
  type FunctionNode,
  isCall,
  isFunctionLiteral,
  isMember,
  ts,
  unwrap,
} from "../../src/syntax/nodes.js";
import { type Binding, bindingOf } from "../../src/syntax/scopes.js";
import { arrow, type Code, variable } from "../../src/tree/code.js";
import { effectsOf } from "../../src/tree/effects.js";
import { awaiting, type Statement } from "../../src/tree/tree.js";
import { asClosure, readTask } from "./tasks.js";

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
  const list = isSupported ? bindingOf(unwrap(args[0])) : undefined;
  const literals = list && contains(root, list.declarations[0]) ? tasksPutIn(list, args[0]) : undefined;
  if (!list || !literals?.length) return undefined;

  // Both paths of an earlier continuation may lead here.
  const done = new Set(effectsOf(context.lowering.effects, "redeclare").map(({ node }) => node));
  for (const node of literals.filter((each) => !done.has(each))) {
    const task = readTask(node as ts.Expression, [], context);
    if (wanted && task.outcomes.counts.some((count) => count > 1)) return undefined;
    if (wanted && task.outcomes.isOpen) assume(context, "one-result", task.outcomes.openAt ?? node);
    const code = { ...asClosure({ ...task, keepsFrame: true }, wanted, context), givesPromise: undefined };
    record(context, { kind: "redeclare", node, code, isPlain: false, keepsError: false });
  }
  const task = variable("task");
  if (name === "series") {
    const head: Code = ["for (const ", task, " of ", args[0], ")"];
    const body = [awaiting([task, "()"])];
    return [
      { kind: "loop", label: { name: "tasks" }, head, declares: [task], body, at },
      ...sink.resolve([], undefined),
    ];
  }
  const start = arrow([task], [{ kind: "return", value: [task, "()"] }], false);
  return sink.settle({ code: ["Promise.all(", args[0], ".map(", start, "))"], form: "first", count: wanted }, at);
}

/** Every task, provided that the list gets only functions written in place, all before its one `use`. */
function tasksPutIn(list: Binding, use: ts.Expression): FunctionNode[] | undefined {
  const start = list.writes.length === 0 ? initializerOf(list) : undefined;
  if (!start || !ts.isArrayLiteralExpression(start)) return undefined;
  const additions = list.references.filter((each) => each !== unwrap(use) && memberAskedOf(each) !== "length");
  const pushes = additions.map((each) => (memberAskedOf(each) === "push" ? each.parent.parent : undefined));
  if (!pushes.every((each) => each !== undefined && isCall(each) && each.end <= use.pos)) return undefined;
  const tasks = [...start.elements, ...pushes.flatMap((each) => [...(each as ts.CallExpression).arguments])];
  const growsWhileRunning = tasks.some((task) => pushes.some((push) => contains(task, push!)));
  return tasks.every(isFunctionLiteral) && !growsWhileRunning ? tasks : undefined;
}

function memberAskedOf({ parent }: ts.Node): string | undefined {
  return isMember(parent) ? parent.name.text : undefined;
}
