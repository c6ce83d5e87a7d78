// `if (cb) cb(err)`: a callback that may be missing.
import { assuming, NO_FACTS, simplify } from "../analysis/facts/facts.js";
import { shapeOf } from "../syntax/call-shape.js";
import { mentions } from "../syntax/file.js";
import { isCall, isInert, some, ts, unwrap } from "../syntax/nodes.js";
import { bindingOf } from "../syntax/scopes.js";
import { isNode, piecesOf } from "../tree/code.js";
import { terminates } from "../tree/control.js";
import { quote, refuse } from "../tree/refusal.js";
import { flatten, type Statement, type StatementOf, testCode } from "../tree/tree.js";
import { carries, type Context } from "./context.js";
import { checkFree } from "./leftovers.js";
import { specialise } from "./read.js";

/** `if (cb) cb(err)` is a plain completion, provided that a missing callback changes nothing else. */
export function withoutPresenceTest(statement: StatementOf<"if">, context: Context, isLast: boolean): Statement[] {
  const callbacks = [...context.sinks.keys()];
  const present = specialise([statement], assuming(NO_FACTS, callbacks, "function"));
  const test = statement.test as ts.Expression;
  const isDecided = isNode(test) && typeof simplify(test, assuming(NO_FACTS, callbacks, "function")) === "boolean";
  if (!isDecided)
    checkFree(
      piecesOf(testCode(statement.test))
        .filter(isNode)
        .find((each) => carries(each, context))!,
      context,
    );
  const isOnlyCompleting = (each: Statement): boolean => {
    if (each.kind === "exit") return isLast || (terminates(statement.whenTrue) && terminates(statement.otherwise));
    if (each.kind === "if") return piecesOf(testCode(each.test)).filter(isNode).every(isInert);
    const call = each.kind === "expression" ? unwrap(each.expression) : undefined;
    return (
      call !== undefined &&
      isCall(call) &&
      context.sinks.has(bindingOf(shapeOf(call).callee)!) &&
      call.arguments.every(isInert)
    );
  };
  const isKnown = callbacks.every(
    (callback) => !mentions(test, callback) || context.facts.get(callback) === "function",
  );
  const isEarlyReturn =
    present.length === 0 &&
    statement.whenTrue.every((each) => each.kind === "exit") &&
    isFollowedByCompletion(statement, context);
  if (!isKnown && !isEarlyReturn && !flatten([...statement.whenTrue, ...statement.otherwise]).every(isOnlyCompleting)) {
    refuse("callback-optional", test, `more than the call of the callback depends on ${quote(test)}`);
  }
  return present;
}

function isFollowedByCompletion({ at }: Statement, context: Context): boolean {
  const siblings = (at?.parent as ts.Block | undefined)?.statements ?? [];
  const isWork = (node: ts.Node): boolean =>
    isCall(node)
      ? !context.sinks.has(bindingOf(node.expression)!)
      : !ts.isStatement(node) && !some(node, isCall) && !isInert(node);
  return ts.isFunctionLike(at?.parent.parent) && siblings.every((each) => each.pos <= at!.pos || !some(each, isWork));
}
