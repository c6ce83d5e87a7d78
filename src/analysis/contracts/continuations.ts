// Finds the argument of a call that continues after it.
import { matchExtendedList } from "../../syntax/arguments.js";
import { shapeOf } from "../../syntax/call-shape.js";
import { chainOf } from "../../syntax/chains.js";
import { functionGivenAs, matchBoundName, usesOfLocal } from "../../syntax/file.js";
import {
  enclosingFunction,
  type FunctionNode,
  isCall,
  isIdentifier,
  lastName,
  literalIn,
  some,
  ts,
} from "../../syntax/nodes.js";
import { bindingOf } from "../../syntax/scopes.js";
import { takesErrorFirst } from "../callbacks/callbacks.js";
import { functionsOf } from "../flow/query.js";
import { calleeOfCall, isSettlement } from "./callees.js";
import { isAlwaysSync } from "./contract.js";

/** The function that continues after the call: written in place, or a local one that is used only here. */
export function continuationIn(argument: ts.Expression): { node: FunctionNode; boundTo?: ts.Expression } | undefined {
  const literal = literalIn(argument);
  if (literal) return usesOfLocal(literal.node).length === 1 ? literal : undefined;
  const node = functionGivenAs(argument);
  const isOnlyUse = node && enclosingFunction(node) && usesOfLocal(node).length === 1;
  return isOnlyUse ? { node, boundTo: matchBoundName(argument)?.boundTo } : undefined;
}

/** The argument that looks like the call's continuation, where no outer callback shows which one it is. */
export function continuationArgument(call: ts.CallExpression): ts.Expression | undefined {
  const { callee, args } = shapeOf(call);
  if (isCall(call.parent) && call.parent.arguments[1] === call && matchExtendedList(call.parent)) return undefined;
  if (
    /^(then|catch|finally|on|once|addListener|forEach|map|filter|some|every|find|sort|reduce)$/.test(
      lastName(callee) ?? "",
    ) &&
    args.length === (/^on|^add/.test(lastName(callee)!) ? 2 : 1) &&
    functionsOf(callee).length === 0
  ) {
    const only = continuationIn(args.at(-1)!)?.node;
    if (lastName(callee) !== "find" || !only || only.parameters.length < 2 || !takesErrorFirst(only)) return undefined;
  }
  // Its reducer may well take an error first, and its last argument is where it starts.
  if (lastName(callee) === "reduce" && args.length === 2 && !continuationIn(args[1])) return undefined;
  const errorFirst = args.findLast((each) => {
    const node = continuationIn(each)?.node;
    return node !== undefined && takesErrorFirst(node);
  });
  if (errorFirst && lastName(callee) !== "then") return errorFirst;
  const last = args.at(-1);
  if (!last || !continuationIn(last)) return undefined;
  const { contract, timer } = calleeOfCall(call, last);
  return contract.fires === "once" && !timer && !isAlwaysSync(contract) ? last : undefined;
}

export function hasContinuation(call: ts.CallExpression): boolean {
  return (
    continuationArgument(call) !== undefined || (isSettlement(call) && call.arguments.every((each) => literalIn(each)))
  );
}

/** A hand-written `new Promise` around a callback call or a chain. */
export function isWrapper(node: ts.Node): node is ts.NewExpression {
  if (
    !ts.isNewExpression(node) ||
    !isIdentifier(node.expression) ||
    node.expression.text !== "Promise" ||
    bindingOf(node.expression)
  )
    return false;
  const executor = node.arguments?.length === 1 ? literalIn(node.arguments[0])?.node : undefined;
  return (
    executor !== undefined &&
    executor.parameters.length > 0 &&
    some(executor.body, (each) => isCall(each) && (hasContinuation(each) || chainOf(each) !== undefined))
  );
}

export function isInExecutor(node: ts.Node): boolean {
  const owner = enclosingFunction(node);
  return owner !== undefined && isWrapper(owner.parent);
}
