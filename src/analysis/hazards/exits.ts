// Once the process exits, nothing runs that an `await` has put off.
import { usesOfLocal } from "../../syntax/file.js";
import {
  collect,
  contains,
  enclosingFunction,
  type FunctionNode,
  isCall,
  isInert,
  isMember,
  lastName,
  stringValue,
  type ts,
} from "../../syntax/nodes.js";

/** The exit that a callback would lose a race with, or would no longer win one against, if it ran later. */
export function endOfProcessAround(
  call: ts.CallExpression,
  callback: FunctionNode | undefined,
  after: readonly ts.Node[],
): ts.Node | undefined {
  const owner = enclosingFunction(call);
  if (owner && isExitListener(owner)) return owner.parent;
  const following = after.filter((node) => !isInert(node) && !contains(node, call));
  const parts = callback && following.length > 0 ? [callback.body!, ...following] : following;
  return parts.flatMap((part) => collect(part, isCall)).find(isExit);
}

export function isExitListener(node: FunctionNode): boolean {
  return usesOfLocal(node).some(
    ({ parent }) => isCall(parent) && isOfProcess(parent) && stringValue(parent.arguments[0]) === "exit",
  );
}

function isExit(call: ts.CallExpression): boolean {
  return isOfProcess(call) && lastName(call.expression) === "exit";
}

function isOfProcess({ expression }: ts.CallExpression): boolean {
  return isMember(expression) && lastName(expression.expression) === "process";
}
