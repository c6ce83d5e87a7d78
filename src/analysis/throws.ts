// Exceptions that are thrown on purpose, and whether anyone is there to catch them.
import { shapeOf } from "../syntax/imports.js";
import {
  enclosingFunction,
  forEachChild,
  type FunctionNode,
  isAsync,
  isCall,
  isFunction,
  isFunctionLiteral,
  K,
  lastName,
  ts,
} from "../syntax/nodes.js";
import { callbackOf, literalIn, receivingCall } from "./callbacks.js";
import { calleeOfCall, timerOf } from "./callees.js";
import { isInsideTry } from "./firing.js";
import { callableOf, functionsOf, thingOf } from "./flow/query.js";

const MAX_HELPER_DEPTH = 2;
const throwers = new WeakMap<FunctionNode, boolean[]>();

/** Whether running the node can hit a `throw` or an assertion, here or in a function of the package that it calls. */
export function throwsOnPurpose(node: ts.Node): boolean {
  return throwsWithin(node, MAX_HELPER_DEPTH);
}

function throwsWithin(root: ts.Node, depth: number): boolean {
  const visit = (node: ts.Node): boolean | undefined => {
    if (isFunction(node)) return isVisitor(node) && visit(node.body!);
    if (node.kind === K.ThrowStatement) return true;
    if (ts.isTryStatement(node) && node.catchClause)
      return visit(node.catchClause) || (node.finallyBlock && visit(node.finallyBlock));
    if (isCall(node) || ts.isNewExpression(node)) {
      const callee = isCall(node) ? shapeOf(node).callee : node.expression;
      if (
        /^assert\b/.test(
          (callee as ts.Identifier).text ??
            ((callee as ts.PropertyAccessExpression).expression as ts.Identifier)?.text ??
            "",
        )
      )
        return true;
      if (depth > 0 && functionsOf(callee).some((each) => functionThrows(each, depth - 1))) return true;
    }
    return forEachChild(node, visit);
  };
  return visit(root) ?? false;
}

function isVisitor(node: FunctionNode): boolean {
  const target = isFunctionLiteral(node) ? receivingCall(node) : undefined;
  return (
    target?.call.arguments?.length === 1 &&
    /^(forEach|map|filter|some|every)$/.test(lastName(target.call.expression) ?? "")
  );
}

function functionThrows(node: FunctionNode, depth: number): boolean {
  const known = throwers.get(node) ?? [];
  throwers.set(node, known);
  if (known[depth] === undefined) {
    // A check for a missing callback cannot fail for a caller that passes one.
    const handling: readonly ts.Node[] = callbackOf(node)?.handling ?? [];
    const parts = ts.isBlock(node.body!) ? node.body.statements : [node.body!];
    known[depth] =
      !isAsync(node) &&
      !node.asteriskToken &&
      parts.some((part) => !handling.includes(part) && throwsWithin(part, depth));
  }
  return known[depth];
}

/** Whether an exception that the function throws before it returns can reach a `catch`. */
export function mayBeCaught(node: FunctionNode, visited = new Set<ts.Node>()): boolean {
  if (visited.has(node)) return false;
  visited.add(node);
  const target = isFunctionLiteral(node) ? receivingCall(node) : undefined;
  if (target && isCall(target.call) && literalIn(target.argument)) {
    const { contract } = calleeOfCall(target.call, target.argument);
    if (timerOf(target.call.expression)) return false;
    const isContinuation =
      contract.fires === "once" || /^(e|er|err|error)$/.test(node.parameters[0]?.name.getText() ?? "");
    if (isContinuation) return contract.mayBeSync && isCaughtAt(target.call, visited);
  }
  return thingOf(node).exposure !== 0 || [...callableOf(node).uses].some((use) => isCaughtAt(use, visited));
}

export function isCaughtAt(node: ts.Node, visited = new Set<ts.Node>()): boolean {
  const owner = enclosingFunction(node);
  return isInsideTry(node) || (owner !== undefined && (isAsync(owner) || mayBeCaught(owner, visited)));
}
