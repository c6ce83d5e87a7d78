// Tells the `length` of a function from that of the lists and texts with which it may share a cell.
import { isCall, isMember, lastName, ts } from "../../syntax/nodes.js";
import { bindingOf } from "../../syntax/scopes.js";
import { isCallee } from "../callbacks/callbacks.js";

const OF_FUNCTIONS = new Set(["length", "name", "call", "apply", "bind"]);
const NAMES_A_FUNCTION = /(fn|func|function|cb|callback|handler?|listener|method|task|done|next)$/i;

export function mayMeasureFunction(read: ts.AccessExpression): boolean {
  const owner = read.expression;
  const binding = bindingOf(owner);
  if (!binding) return NAMES_A_FUNCTION.test(lastName(owner) ?? "") || isDispatchedOn(read);
  const isCalled = binding.references.some((use) => isCall(use.parent) && use.parent.expression === use);
  return isCalled || !binding.references.some(isAskedAsList);
}

function isAskedAsList(use: ts.Node): boolean {
  const { parent } = use;
  const isAccess = (isMember(parent) || ts.isElementAccessExpression(parent)) && parent.expression === use;
  return isAccess && !OF_FUNCTIONS.has(lastName(parent) ?? "");
}

function isDispatchedOn({ parent }: ts.Node): boolean {
  const isCount = (node: ts.Node): boolean => ts.isNumericLiteral(node) && node.text !== "0";
  return ts.isSwitchStatement(parent) || (ts.isBinaryExpression(parent) && [parent.left, parent.right].some(isCount));
}

/** `fn.toString()`, of a name that is also called. */
export function mayReadSource({ expression }: ts.AccessExpression): boolean {
  return bindingOf(expression)?.references.some(isCallee) ?? false;
}
