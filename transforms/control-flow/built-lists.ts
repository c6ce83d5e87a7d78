// `series` and `parallel` over a list that the function fills with tasks.
import { receivingCall } from "../../src/analysis/callbacks/callbacks.js";
import { isIterating } from "../../src/analysis/contracts/callees.js";
import type { Combinator } from "../../src/analysis/contracts/combinators.js";
import { type Context, record, type Sink } from "../../src/lower/context.js";
import { functionNamedBy, identifiersIn, initializerOf } from "../../src/syntax/file.js";
import {
  contains,
  enclosingFunction,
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
import { lowerMappedList } from "./mapped-lists.js";
import { asOneOfMany } from "./siblings.js";
import { checkOneResult } from "./task-lists.js";
import { asClosure, readTask } from "./tasks.js";

/** The tasks become async functions where they stand, and the list is then run by hand. */
export function lowerBuiltList(
  combinator: Combinator,
  args: readonly ts.Expression[],
  sink: Sink,
  at: ts.Node | undefined,
  context: Context,
): Statement[] | undefined {
  const { name } = combinator;
  const { root, file } = context.lowering;
  const wanted = Math.min(sink.wanted, 1);
  if (args.length !== 1 || file.isTypeScript || (name !== "parallel" && name !== "series")) return undefined;
  if (isCall(args[0])) return lowerMappedList(combinator, args[0], sink, at, context);
  const list = name === "parallel" || !wanted ? bindingOf(unwrap(args[0])) : undefined;
  const literals = list && contains(root, list.declarations[0]) ? tasksPutIn(list, args[0]) : undefined;
  if (!list || !literals?.length) return undefined;

  // Both paths of an earlier continuation may lead here.
  const done = new Set(effectsOf(context.lowering.effects, "redeclare").map(({ node }) => node));
  for (const node of literals.filter((each) => !done.has(each))) {
    const task = { ...readTask(node as ts.Expression, [], context), keepsFrame: true };
    if (wanted) checkOneResult(task, context);
    const work = asOneOfMany(asClosure(task, wanted, context), task.at);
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
