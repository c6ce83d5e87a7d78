// A call of the `async` library becomes native control flow where that is exact, and is awaited where it is not.
import { calleeOf } from "../../src/analysis/contracts/callees.js";
import type { Combinator } from "../../src/analysis/contracts/combinators.js";
import { type Contract, mostResults } from "../../src/analysis/contracts/contract.js";
import { attempt, carries, type Context, type Operation, record, Refused, type Sink } from "../../src/lower/context.js";
import { checkFree } from "../../src/lower/leftovers.js";
import { type Code, joined, type Statement } from "../../src/tree/tree.js";
import { literalIn, type ts } from "../../src/syntax/nodes.js";
import { promiseOperation } from "../promisify/promise-call.js";
import { lowerCollection } from "./collections.js";
import { lowerRepetition } from "./repetition.js";
import { lowerTaskList } from "./task-lists.js";
import { asClosure, readTask } from "./tasks.js";

export function combinatorOperation(
  call: ts.CallExpression,
  combinator: Combinator,
  contract: Contract,
  at: ts.Node | undefined,
): Operation {
  const args = call.arguments.slice(0, -1);
  return {
    contract,
    run(sink, context) {
      record(context, { kind: "needs", transform: "control-flow" });
      const native = attempt(
        context,
        () =>
          lowerCollection(combinator, args, sink, at, context) ??
          lowerTaskList(combinator, args, sink, at, context) ??
          lowerRepetition(combinator, args, sink, at, context),
      );
      if (native && !(native instanceof Refused)) return native;
      if (native && args.some((argument) => carries(argument, context))) throw native;
      for (const argument of args) checkFree(argument, context);
      return awaitCombinator(call, combinator, contract, sink, at, context);
    },
  };
}

function awaitCombinator(
  call: ts.CallExpression,
  combinator: Combinator,
  contract: Contract,
  sink: Sink,
  at: ts.Node | undefined,
  context: Context,
): Statement[] {
  const args = call.arguments.slice(0, -1);
  const iteratee = asyncIteratee(combinator, args.at(-1)!, context);
  const count = mostResults(contract);
  const returnsPromise = (combinator.major ?? 0) >= 3 && !combinator.isNeo && !contract.isOpen && count <= 1;
  if (!iteratee && !returnsPromise) {
    const site = { node: call, callee: call.expression, args, index: args.length, call };
    return promiseOperation(site, calleeOf(call.expression, args, args.length), at).run(sink, context);
  }
  const callee: Code = returnsPromise
    ? call.expression
    : [{ kind: "need", module: "util", member: "promisify" }, "(", call.expression, ")"];
  return sink.settle(
    { code: [callee, "(", joined(iteratee ? [...args.slice(0, -1), iteratee] : args), ")"], form: "first", count },
    at,
  );
}

/** From 2.3 an iteratee may be an async function, but the library then wraps a failure that is not an `Error`. */
function asyncIteratee(
  { name, major = 0, minor, isNeo }: Combinator,
  expression: ts.Expression,
  context: Context,
): Code | undefined {
  const [, kind, withKey] = /^(each|map|times|filter)(Of)?(Series|Limit)?$/.exec(name) ?? [];
  if (!kind || isNeo || major < 2 || (major === 2 && minor < 3) || !literalIn(expression)) return undefined;
  const closure = attempt(context, () => {
    const task = readTask(expression, withKey ? ["item", "key"] : ["item"], context);
    return task.outcomes.mayFailOddly ? undefined : asClosure(task, kind === "each" ? 0 : 1, context);
  });
  return closure && !(closure instanceof Refused) ? { ...closure, isAsync: true } : undefined;
}
