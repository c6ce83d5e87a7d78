// What a call calls, with which receiver and which arguments.
import { appliedArgumentsOf } from "./arguments.js";
import { helperNamedBy } from "./helpers.js";
import { importedBy } from "./imports.js";
import { isCall, isMember, receiverOf, ts, unwrap } from "./nodes.js";

function isPromisify(expression: ts.Expression): boolean {
  const imported = importedBy(expression);
  return imported?.module === "util" && imported.member === "promisify";
}

/** A call with `.call`, the `.apply` of a written-out list, and an on-the-spot `promisify` looked through. */
export interface CallShape {
  callee: ts.Expression;
  /** Set for `callee.call(receiver, …)` and `callee.apply(receiver, […])`. */
  receiver?: ts.Expression;
  args: readonly ts.Expression[];
  /** Set for `promisify(callee)(…)`, whose callback is implied. */
  bridge?: "promisify" | "promisifyResults";
}

export function shapeOf(call: ts.CallExpression): CallShape {
  let shape: CallShape = { callee: unwrap(call.expression), args: call.arguments };
  if (isMember(shape.callee) && shape.callee.name.text === "call" && call.arguments.length > 0) {
    const callee = unwrap(shape.callee.expression);
    // `client.call(name, cb)` is more often a method of that name, which the flow analysis tells apart.
    if (!ts.isSpreadElement(call.arguments[0]))
      shape = { callee, receiver: call.arguments[0], args: call.arguments.slice(1) };
  }
  const applied = appliedArgumentsOf(call);
  if (applied) shape = { callee: unwrap(receiverOf(call.expression)!), receiver: call.arguments[0], args: applied };
  const inner = shape.callee;
  if (!isCall(inner) || inner.arguments.length !== 1) return shape;
  const isResults = helperNamedBy(inner.expression) === "promisifyResults";
  if (!isResults && !isPromisify(inner.expression)) return shape;
  return { ...shape, callee: unwrap(inner.arguments[0]), bridge: isResults ? "promisifyResults" : "promisify" };
}
