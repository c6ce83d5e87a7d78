// Leaving a `for…of` closes its iterator at once, which an `await` inside the loop would put off.
import { initializerOf } from "../../syntax/file.js";
import { isCall, ts } from "../../syntax/nodes.js";
import { bindingOf } from "../../syntax/scopes.js";
import { functionsOf, valuesOf } from "../flow/query.js";
import { isThing } from "../flow/values.js";

export function mayCleanUpAfter(loop: ts.Node): boolean {
  return ts.isForOfStatement(loop) && isOwnIterable(loop.expression);
}

function isOwnIterable(expression: ts.Expression): boolean {
  const source = initializerOf(bindingOf(expression)) ?? expression;
  const isGenerated = isCall(source) && functionsOf(source.expression).some((each) => each.asteriskToken);
  return isGenerated || valuesOf(expression).some((value) => isThing(value) && value.kind !== "array");
}
