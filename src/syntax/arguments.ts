// The arguments of a call, which `.apply` may hold in a list.
import { Memo } from "./memo.js";
import {
  isCall,
  isFunctionLiteral,
  isIdentifier,
  isMember,
  isNull,
  isUndefined,
  K,
  lastName,
  receiverOf,
  ts,
} from "./nodes.js";

/** The `list` of `f.apply(this, list)`. Another first argument suggests a method of that name, such as `async.apply`. */
function listGivenTo({ expression, arguments: args }: ts.CallExpression): ts.Expression | undefined {
  if (args.length !== 2 || !isMember(expression) || expression.name.text !== "apply") return undefined;
  const [receiver, list] = args;
  const owner = receiverOf(expression.expression);
  const isReceiver =
    receiver.kind === K.ThisKeyword ||
    isNull(receiver) ||
    isUndefined(receiver) ||
    /^(self|that|_this|(module\.)?exports)$/.test(receiver.getText()) ||
    owner?.getText() === receiver.getText() ||
    (owner !== undefined && lastName(owner) === "prototype");
  const endsInFunction = ts.isArrayLiteralExpression(list) && list.elements.slice(-1).some(isFunctionLiteral);
  return isReceiver || (owner !== undefined && endsInFunction) ? list : undefined;
}

function isWrittenOut(list: ts.Node): list is ts.ArrayLiteralExpression {
  return ts.isArrayLiteralExpression(list) && !list.elements.some(ts.isOmittedExpression);
}

/** The `[a, b]` of `f.apply(this, [a, b])`. */
export function appliedListOf(call: ts.CallExpression): ts.ArrayLiteralExpression | undefined {
  const list = listGivenTo(call);
  return list && isWrittenOut(list) ? list : undefined;
}

/** `f.apply(this, start.concat(cb))` or `f.apply(this, start.concat([a, cb]))`. */
export function matchExtendedList(call: ts.CallExpression): { start: ts.Expression; added: ts.Expression } | undefined {
  const list = listGivenTo(call);
  if (!list || !isCall(list) || !isMember(list.expression) || list.expression.name.text !== "concat") return undefined;
  const [added, more] = list.arguments;
  // Any other value may be an array, which `concat` would spread.
  const isItem =
    added && (isFunctionLiteral(added) || (isIdentifier(added) && /^(cb|callback|done|next)$/.test(added.text)));
  return added && !more && (isItem || isWrittenOut(added)) ? { start: list.expression.expression, added } : undefined;
}

const extended = new Memo<ts.CallExpression, ts.Expression[]>();

/** The start of an extended list is given as if it were spread. */
export function appliedArgumentsOf(call: ts.CallExpression): readonly ts.Expression[] | undefined {
  const match = matchExtendedList(call);
  if (!match) return appliedListOf(call)?.elements;
  const { start, added } = match;
  return extended.of(call, () => [
    Object.assign(ts.factory.createSpreadElement(start), { pos: start.pos, end: start.end, parent: call }),
    ...(isWrittenOut(added) ? added.elements : [added]),
  ]);
}

/** The parent of an argument: its call, also when it stands in the list of an `.apply`. */
export function parentOfArgument(node: ts.Node): ts.Node {
  const holder = node.parent.kind === K.ArrayLiteralExpression ? node.parent.parent : node.parent;
  const call = isCall(holder) && lastName(holder.expression) === "concat" ? holder.parent : holder;
  const isApplied = call !== node.parent && isCall(call) && appliedArgumentsOf(call)?.includes(node as ts.Expression);
  return isApplied ? call : node.parent;
}

export function lastArgumentOf(call: ts.CallExpression): ts.Expression | undefined {
  return (appliedArgumentsOf(call) ?? call.arguments).at(-1);
}
