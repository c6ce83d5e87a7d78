// The plain ways of passing an error to a callback.
import { isCall, statementsIn, ts } from "../../syntax/nodes.js";
import { type Binding, bindingOf } from "../../syntax/scopes.js";

/** `return cb(err)`, or `cb(err); return`. */
export function leavesWith(branch: ts.Statement, callback: Binding, error: Binding): boolean {
  const [first, second, more] = statementsIn(branch) ?? [branch];
  const last = second ?? first;
  if (!last || more || !ts.isReturnStatement(last)) return false;
  const call = !second ? last.expression : ts.isExpressionStatement(first) && !last.expression && first.expression;
  return call ? passesOnly(call, callback, error) : false;
}

/** `cb(err)`. */
export function passesOnly(call: ts.Expression, callback: Binding, error: Binding | undefined): boolean {
  if (!error || !isCall(call) || call.arguments.length !== 1) return false;
  return bindingOf(call.expression) === callback && bindingOf(call.arguments[0]) === error;
}
