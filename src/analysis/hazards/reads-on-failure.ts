// Whether a continuation looks at a result although there is an error.
import { mentions } from "../../syntax/file.js";
import { type FunctionNode, isCall, isFunction, ts } from "../../syntax/nodes.js";
import { type Binding, bindingOf } from "../../syntax/scopes.js";
import { isTest } from "../contracts/outcomes.js";
import { isReachable } from "../facts/conditions.js";
import { assuming, NO_FACTS } from "../facts/facts.js";

const ASSERTS_NO_ERROR =
  /^assert(\.ok)?\(!\w+[,)]|^assert\.equal\(\w+, null[,)]|^(assert\.(ifError|isNull|notExists)|should\.(not\.exist|ifError)|t\.(error|ifError))\(\w+[,)]|^expect\(\w+\)\.(to\.not\.exist|not\.to\.exist|to\.be\.null|toBeNull|toBeFalsy)\b/;

export function assertsNoError(statement: ts.Node, error: Binding): boolean {
  return mentions(statement, error) && ASSERTS_NO_ERROR.test(statement.getText());
}

/** Whether the code expects a result there: it reads it only when there is an error, and does more than test it or pass it on. */
export function expectsResultAt(reference: ts.Identifier, node: FunctionNode, error: Binding | undefined): boolean {
  if (!error || !usesValue(reference, error)) return false;
  return (
    !isReachable(reference, node, assuming(NO_FACTS, [error], "null")) &&
    !isReachable(reference, node, assuming(NO_FACTS, [error], "undefined"))
  );
}

/** The `cb(err, result)` that the reference is part of. */
export function callPassingOn(reference: ts.Node, error: Binding | undefined): ts.CallExpression | undefined {
  const isPassing = (node: ts.Node): boolean =>
    isCall(node) &&
    bindingOf(node.arguments[0]) === error &&
    bindingOf(node.expression) !== undefined &&
    bindingOf(node.expression)!.kind !== "function";
  return (
    error &&
    (ts.findAncestor(reference, (each) => (isFunction(each) ? "quit" : isPassing(each))) as
      ts.CallExpression | undefined)
  );
}

/** Whether the read does more with a result than test it or pass it on beside the error. */
export function usesValue(reference: ts.Identifier, error: Binding | undefined): boolean {
  return !isTest(reference) && !callPassingOn(reference, error);
}
