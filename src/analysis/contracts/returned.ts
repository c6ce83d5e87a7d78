// Where the value of a call goes within its function.
import { usesOfLocal } from "../../syntax/file.js";
import { enclosingFunction, isOperator, K, ts, wrapped } from "../../syntax/nodes.js";
import { isCallee, receivingCall } from "../callbacks/callbacks.js";
import { isPromiseHandler } from "./surroundings.js";

/** The `return` statement or the arrow function that gives the value back, if it is neither dropped nor used on the spot. */
export function destinationOf(call: ts.Node): "dropped" | "used" | ts.Node {
  const node = wrapped(call);
  const { parent } = node;
  if (parent.kind === K.ExpressionStatement || parent.kind === K.VoidExpression) return "dropped";
  if (isOperator(parent, K.CommaToken) && parent.left === node) return "dropped";
  const isPassedUp = ts.isConditionalExpression(parent)
    ? parent.condition !== node
    : isOperator(parent, K.AmpersandAmpersandToken, K.BarBarToken, K.CommaToken) && parent.right === node;
  if (isPassedUp) return destinationOf(parent);
  return parent.kind === K.ReturnStatement || parent.kind === K.ArrowFunction ? parent : "used";
}

/** Whether `root` does more with what its callback returns than leave with it, as in `return cb(err)`. */
export function usesReturnOf(call: ts.CallExpression, root: ts.Node): boolean {
  const destination = destinationOf(call);
  if (typeof destination === "string") return destination === "used";
  const owner = enclosingFunction(call)!;
  const onlyLeaves = (use: ts.Node): boolean =>
    isCallee(use) ? destinationOf(use.parent) !== "used" : receivingCall(use) !== undefined && !isPromiseHandler(use);
  return owner !== root && !usesOfLocal(owner).every(onlyLeaves);
}
