// Finds the argument of a call that continues after it.
import { takesErrorFirst } from "../analysis/callbacks/callbacks.js";
import { calleeOfCall, isSettlement } from "../analysis/contracts/callees.js";
import { isAlwaysSync } from "../analysis/contracts/contract.js";
import { functionsOf } from "../analysis/flow/query.js";
import { usesOfLocal } from "../analysis/contracts/outcomes.js";
import { functionNamedBy } from "../syntax/file.js";
import { shapeOf } from "../syntax/imports.js";
import { enclosingFunction, type FunctionNode, lastName, literalIn, ts } from "../syntax/nodes.js";

/** The function that continues after the call: written in place, or a local one that is used only here. */
export function continuationIn(argument: ts.Expression): { node: FunctionNode; boundTo?: ts.Expression } | undefined {
  const literal = literalIn(argument);
  if (literal) return usesOfLocal(literal.node).length === 1 ? literal : undefined;
  const node = functionNamedBy(argument);
  return node && enclosingFunction(node) && usesOfLocal(node).length === 1 ? { node } : undefined;
}

/** The argument that looks like the call's continuation, where no outer callback shows which one it is. */
export function continuationArgument(call: ts.CallExpression): ts.Expression | undefined {
  const { callee, args } = shapeOf(call);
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
