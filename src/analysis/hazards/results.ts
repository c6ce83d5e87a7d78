// Whether anyone looks at what a call returns.
import { lastArgumentOf } from "../../syntax/arguments.js";
import { shapeOf } from "../../syntax/call-shape.js";
import { fileOf, usesOfLocal } from "../../syntax/file.js";
import { matchBridge } from "../../syntax/helpers.js";
import { argumentHolding } from "../../syntax/named-lists.js";
import {
  enclosingFunction,
  functionName,
  type FunctionNode,
  isAsync,
  isCall,
  isFunctionLiteral,
  K,
  lastName,
  ts,
  wrapped,
} from "../../syntax/nodes.js";
import { callbackOf, isCallbackName, receivingCall, takesErrorFirst } from "../callbacks/callbacks.js";
import { calleeOfCall, isListening, isSettlement, timerOf } from "../contracts/callees.js";
import { combinatorOf } from "../contracts/combinators.js";
import { destinationOf } from "../contracts/returned.js";
import { callableOf, functionsOf, thingOf } from "../flow/query.js";
import { PUBLIC } from "../flow/values.js";
import { programOf } from "../program-of.js";

/** "escapes" and "public": it is returned to code that cannot be seen. */
export type Interest = "none" | "escapes" | "public" | "used";

const ORDER: Interest[] = ["none", "escapes", "public", "used"];

function strongest(interests: Interest[]): Interest {
  return ORDER[Math.max(0, ...interests.map((interest) => ORDER.indexOf(interest)))];
}

export function interestInResult(call: ts.Node, visited = new Set<ts.Node>()): Interest {
  const destination = destinationOf(call);
  if (typeof destination === "string") return destination === "used" ? "used" : "none";
  const owner = enclosingFunction(call);
  const interest = owner ? interestInReturn(owner, visited) : "none";
  // A `return` that leaves early, or one of several, is control flow rather than a promise to callers.
  const isLast =
    destination === owner ||
    (destination.parent === owner?.body &&
      !(owner.body as ts.Block).statements.some((each) => each !== destination && hasReturn(each)));
  return interest === "public" && !isLast ? "escapes" : interest;
}

function hasReturn(node: ts.Node): boolean {
  return !ts.isFunctionLike(node) && (node.kind === K.ReturnStatement || Boolean(ts.forEachChild(node, hasReturn)));
}

export function interestInReturn(node: FunctionNode, visited = new Set<ts.Node>()): Interest {
  if (visited.has(node)) return "none";
  visited.add(node);
  if (matchBridge(node.parent)) return "none";
  if (isAsync(node) && (!isFunctionLiteral(node) || thingOf(node).face)) return "used";
  const local = usesOfLocal(node);
  if (local.length > 0 && local.every((use) => isIgnoringArgument(use, node))) return "none";
  // Its type tells code out of sight that there is nothing to use.
  const exposure = node.type?.kind === K.VoidKeyword ? 0 : thingOf(node).exposure;
  const name = exposure ? functionName(node) : undefined;
  const unseen = name
    ? programOf(fileOf(node))
        .unresolvedCalls(name, node)
        .filter((call) => mayReach(call, node))
    : [];
  const interests = [...callableOf(node).uses, ...unseen].map((use): Interest => {
    if (isCall(use) && shapeOf(use).bridge) return "none";
    const isDirect =
      (isCall(use) || ts.isNewExpression(use)) && lastName(use.expression) !== "bind" && !isIgnoringArgument(use, node);
    if (!isDirect) return isIgnoringArgument(use, node) ? "none" : isCall(use) ? "escapes" : "used";
    // Without a callback the function takes another path, whose value is its own business.
    return isCall(use) &&
      callbackOf(node)?.whenAbsent === "other" &&
      shapeOf(use).args.length <= callbackOf(node)!.index
      ? "none"
      : interestInResult(use, visited);
  });
  const isInlineArgument =
    local[0] === node && receivingCall(node) !== undefined && exposure !== 0 && !callbackOf(node);
  return strongest([
    ...interests,
    isInlineArgument
      ? "public"
      : exposure & PUBLIC && !name?.startsWith("_")
        ? "public"
        : exposure
          ? "escapes"
          : "none",
  ]);
}

/** A call on an unknown object can only be of this function if it passes something like a callback. */
function mayReach(call: ts.CallExpression, node: FunctionNode): boolean {
  const last = lastArgumentOf(call);
  if (!callbackOf(node)) return true;
  const looksLikeCallback =
    last !== undefined &&
    (isFunctionLiteral(last)
      ? takesErrorFirst(last) || last.parameters.length === 0
      : isCallbackName(lastName(last) ?? ""));
  return looksLikeCallback && !/^(map|filter|find|some|every|sort|reduce)$/.test(lastName(call.expression)!);
}

/** Whether the function is handed to something that calls it and drops what it returns. */
function isIgnoringArgument(use: ts.Node, node: FunctionNode): boolean {
  const holder = wrapped(use).parent;
  const list = ts.isArrayLiteralExpression(holder)
    ? holder
    : ts.isPropertyAssignment(holder)
      ? holder.parent
      : undefined;
  const target = receivingCall(list ? argumentHolding(list) : use);
  if (!target || !isCall(target.call)) return false;
  const callee = target.call.expression;
  if (combinatorOf(callee)) {
    // An async function in the last place is the task of a call without a callback.
    const isFinal = target.argument === lastArgumentOf(target.call) && !isAsync(node);
    return callbackOf(node) !== undefined || takesErrorFirst(node) || isFinal;
  }
  if (list) return false;
  if (isSettlement(target.call) && target.call.parent.kind === K.ExpressionStatement) return true;
  // A method of the package is followed to where it calls the function.
  if (functionsOf(callee).length > 0 && !takesErrorFirst(node) && !callbackOf(node))
    return dropsReturn(target.call, target.argument, node);
  if (timerOf(callee) || /^(forEach|on|once|addListener)$/.test(lastName(callee) ?? "")) return true;
  if (isListening(callee) || /^(then|catch|map|filter|find|some|every|sort|reduce)$/.test(lastName(callee) ?? ""))
    return false;
  return takesErrorFirst(node) || dropsReturn(target.call, target.argument, node);
}

/** Whether the callee runs the function once, and what that returns neither is used there nor comes back to a use. */
function dropsReturn(call: ts.CallExpression, argument: ts.Expression, node: FunctionNode): boolean {
  const { fires, returnUsedAt, mayBeSync } = calleeOfCall(call, argument).contract;
  const destination = mayBeSync ? destinationOf(call) : "dropped";
  const mayComeBack = destination === "used" || (destination !== "dropped" && endsInValue(node));
  return fires === "once" && !returnUsedAt && !mayComeBack;
}

export function endsInValue({ body }: FunctionNode): boolean {
  const last = ts.isBlock(body!) ? body.statements.at(-1) : undefined;
  return !ts.isBlock(body!) || (last !== undefined && ts.isReturnStatement(last) && last.expression !== undefined);
}
