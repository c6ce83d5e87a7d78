// What the transforms add to lowering. A rule gives undefined for code that is not its business.
import type { BoundContinuation } from "../analysis/callbacks/bound-continuations.js";
import type { Callee } from "../analysis/contracts/callees.js";
import type { FunctionNode, ts } from "../syntax/nodes.js";
import type { Statement } from "../tree/tree.js";
import type { Context, Operation, Sink } from "./context.js";

type At = ts.Node | undefined;

export interface Rule {
  /** Takes over the rest of a list, from a statement that reaches the callback. `done` holds what came before. */
  rest(rest: readonly Statement[], done: Statement[], context: Context, isTail: boolean): Statement[] | undefined;
  /** A call in tail position that is no ordinary step, such as a promise chain. */
  call(call: ts.CallExpression, at: At, context: Context): Statement[] | undefined;
  /** A promise whose value goes to the sink. */
  promise(promise: ts.Expression, sink: Sink, at: At, context: Context): Statement[] | undefined;
  /** A callee that is not simply awaited. */
  operation(call: ts.CallExpression, known: Callee, at: At): Operation | undefined;
  /** What follows a step, with its error path. */
  continuation(operation: Operation, node: FunctionNode, at: At, context: Context): Statement[] | undefined;
  /** The first call of a local function that is used more than once. */
  entry(
    node: FunctionNode,
    reference: ts.Expression,
    args: readonly ts.Expression[],
    at: At,
    context: Context,
  ): Statement[] | undefined;
  /** A step whose callback is a local function that is used more than once. */
  repeat(
    call: ts.CallExpression,
    node: FunctionNode,
    operation: Operation,
    at: At,
    context: Context,
  ): Statement[] | undefined;
  /** A step whose callback is a function with arguments bound to it. */
  bound(continuation: BoundContinuation, operation: Operation, at: At, context: Context): Statement[] | undefined;
  /** The body of a function that takes a callback. */
  body(statements: readonly Statement[], host: FunctionNode, context: Context): Statement[] | undefined;
}

export type Rules = readonly Partial<Rule>[];

/** The answer of the first rule that has one. */
export function applyRules<Name extends keyof Rule>(
  { lowering }: Context,
  name: Name,
  ...args: Parameters<Rule[Name]>
): ReturnType<Rule[Name]> | undefined {
  for (const rule of lowering.rules) {
    const answer = (rule[name] as ((...given: typeof args) => ReturnType<Rule[Name]>) | undefined)?.(...args);
    if (answer) return answer;
  }
  return undefined;
}
