// The arguments of a call, which `.apply` may hold in a list.
import { isCall, isMember, isNull, isUndefined, K, lastName, receiverOf, ts } from "./nodes.js";

/** The `[a, b]` of `f.apply(this, [a, b])`. Another first argument suggests a method of that name, such as `async.apply`. */
export function appliedListOf({
  expression,
  arguments: args,
}: ts.CallExpression): ts.ArrayLiteralExpression | undefined {
  if (args.length !== 2 || !isMember(expression) || expression.name.text !== "apply") return undefined;
  const [receiver, list] = args;
  if (!ts.isArrayLiteralExpression(list) || list.elements.some(ts.isOmittedExpression)) return undefined;
  const owner = receiverOf(expression.expression);
  const isReceiver =
    receiver.kind === K.ThisKeyword ||
    isNull(receiver) ||
    isUndefined(receiver) ||
    /^(self|that|_this)$/.test(receiver.getText()) ||
    owner?.getText() === receiver.getText() ||
    (owner !== undefined && lastName(owner) === "prototype");
  return isReceiver ? list : undefined;
}

/** The parent of an argument: its call, also when it stands in the list of an `.apply`. */
export function parentOfArgument({ parent }: ts.Node): ts.Node {
  const isApplied =
    parent.kind === K.ArrayLiteralExpression && isCall(parent.parent) && appliedListOf(parent.parent) === parent;
  return isApplied ? parent.parent : parent;
}

export function lastArgumentOf(call: ts.CallExpression): ts.Expression | undefined {
  return (appliedListOf(call)?.elements ?? call.arguments).at(-1);
}
