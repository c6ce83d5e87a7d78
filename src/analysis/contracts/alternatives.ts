// Code that looks as if it ran in sequence, of which only one part calls back.
import { identifiersIn, initializerOf } from "../../syntax/file.js";
import { isCall, isOperator, K, some, stringValue, ts } from "../../syntax/nodes.js";
import { bindingOf } from "../../syntax/scopes.js";
import { targetsOf } from "../flow/query.js";

/** The unseen callee, given the callback, of whose return value the condition asks whether it is a promise. */
export function dualCalleeTestedBy(
  condition: ts.Expression,
  carries: (node: ts.Node) => boolean,
): ts.Expression | undefined {
  const [call, other] = new Set(
    identifiersIn(condition)
      .map((name) => initializerOf(bindingOf(name)))
      .filter((value) => value && isCall(value) && value.arguments.some(carries)),
  );
  const asksForPromise = some(condition, (node) =>
    /^(then|Promise|is(Promise|Thenable))$/.test((node as ts.Identifier).text ?? ""),
  );
  return call && !other && asksForPromise && targetsOf((call as ts.CallExpression).expression).includes("unknown")
    ? (call as ts.CallExpression).expression
    : undefined;
}

/** Whether two `if`s compare one value with different constants. */
export function excludes(first: ts.Node | undefined, second: ts.Node): boolean {
  const [a, b] = [first, second].map((node) =>
    node &&
    ts.isIfStatement(node) &&
    !node.elseStatement &&
    isOperator(node.expression, K.EqualsEqualsToken, K.EqualsEqualsEqualsToken)
      ? node.expression
      : undefined,
  );
  const subject = a && b && bindingOf(a.left);
  return (
    subject?.writes.length === 0 &&
    subject === bindingOf(b!.left) &&
    [a!, b!].every(({ right }) => ts.isStringLiteral(right)) &&
    stringValue(a!.right) !== stringValue(b!.right)
  );
}
