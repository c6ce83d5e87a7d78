// In sloppy code, a function that is called without a receiver gets the global object as its `this`.
import { shapeOf } from "../../syntax/call-shape.js";
import { fileOf, functionGivenAs, thisUsesOf } from "../../syntax/file.js";
import {
  type FunctionNode,
  isCall,
  isFunction,
  isNull,
  isOperator,
  isUndefined,
  K,
  statementsIn,
  stringValue,
  ts,
} from "../../syntax/nodes.js";

export function givesGlobalReceiver(call: ts.Node, node: FunctionNode | undefined): boolean {
  if (!node || !isCall(call) || ts.isArrowFunction(node)) return false;
  const uses = thisUsesOf(node);
  // `if (!(this instanceof Store)) return new Store()` starts again with a proper one.
  if (uses.length === 0 || uses.some(({ parent }) => isOperator(parent, K.InstanceOfKeyword))) return false;
  const { callee, receiver } = shapeOf(call);
  const isBare = receiver ? isNull(receiver) || isUndefined(receiver) : functionGivenAs(callee) === node;
  return isBare && !isStrict(node);
}

function isStrict(node: FunctionNode): boolean {
  const asksForIt = (each: ts.Node): boolean =>
    ts.isClassLike(each) || (statementsIn(isFunction(each) ? each.body! : each)?.some(isStrictDirective) ?? false);
  return fileOf(node).usesImports || ts.findAncestor(node, asksForIt) !== undefined;
}

function isStrictDirective(statement: ts.Statement): boolean {
  return ts.isExpressionStatement(statement) && stringValue(statement.expression) === "use strict";
}
