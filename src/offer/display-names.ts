import { shapeOf } from "../syntax/call-shape.js";
import { functionName, isCall, isFunction, ts } from "../syntax/nodes.js";

/** What a report calls a function, a call or a callee. */
export function nameOf(node: ts.Node | undefined): string {
  if (!node) return "top level";
  if (isFunction(node))
    return functionName(node) ?? (isCall(node.parent) ? `callback of ${nameOf(node.parent)}` : "anonymous function");
  if (ts.isNewExpression(node)) return `new ${node.expression.getText()}`;
  const text = (isCall(node) ? shapeOf(node).callee : node).getText().replace(/\s+/g, "");
  return text.length > 40 ? `...${text.slice(-37)}` : text;
}
