// Failures that are no `Error`, in code that an earlier run has made async.
import { shapeOf } from "../../syntax/call-shape.js";
import { callsIn } from "../../syntax/file.js";
import { matchBridge, matchFace } from "../../syntax/helpers.js";
import { Memo } from "../../syntax/memo.js";
import { type FunctionNode, isAsync, isCall, some, ts } from "../../syntax/nodes.js";
import { functionsOf, valuesOf } from "../flow/query.js";
import { isThing, lineage, type Value } from "../flow/values.js";
import { calleeOfCall } from "./callees.js";
import { isNoError } from "./delivered.js";

const throwers = new Memo<FunctionNode, boolean>();

export function throwsNonError(node: FunctionNode): boolean {
  if (throwers.has(node)) return throwers.get(node)!;
  // A function may call itself.
  throwers.set(node, false);
  return throwers.set(node, some(node.body!, failsOddly, true));
}

function failsOddly(node: ts.Node): boolean {
  if (ts.isThrowStatement(node)) return isNoError(node.expression);
  const bridge = matchBridge(node);
  if (bridge) return calleeOfCall(bridge.call, bridge.argument).contract.oddFailureAt !== undefined;
  return isCall(node) && functionsOf(shapeOf(node).callee).filter(hasAsyncWork).some(throwsNonError);
}

function hasAsyncWork(node: FunctionNode): boolean {
  return isAsync(node) || callsIn(node).some((call) => matchFace(call) !== undefined);
}

/** `new ApiError(404)` or `failure(404)`, where the package's own source shows that it inherits from no `Error`. */
export function makesPlainObject(value: ts.Expression): boolean {
  const isPlain = (each: Value): boolean =>
    isThing(each) &&
    lineage(each).every(({ parents }) => parents.values.every((parent) => parent === "primitive" || isThing(parent)));
  return ts.isCallOrNewExpression(value) && valuesOf(value).every(isPlain);
}
