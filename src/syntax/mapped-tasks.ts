// `items.map((item) => (done) => …)`, also written `_.map(items, …)`: a list with one task for each item.
import { enclosingFunction, isCall, isFunctionLiteral, isMember, statementsIn, ts } from "./nodes.js";

export interface MappedTasks {
  list: ts.CallExpression;
  /** The receiver of `map`, or its first argument. */
  items: ts.Expression;
  maker: ts.ArrowFunction | ts.FunctionExpression;
  task: ts.ArrowFunction | ts.FunctionExpression;
}

export function matchMappedTasks(list: ts.Node): MappedTasks | undefined {
  if (!isCall(list) || !isMember(list.expression) || list.expression.name.text !== "map") return undefined;
  if (ts.isOptionalChain(list)) return undefined;
  const [items, maker, other] =
    list.arguments.length > 1 ? list.arguments : [list.expression.expression, ...list.arguments];
  if (!maker || other || !isFunctionLiteral(maker)) return undefined;
  const [only, more] = statementsIn(maker.body) ?? [];
  const task = only && !more && ts.isReturnStatement(only) ? only.expression : maker.body;
  return task && isFunctionLiteral(task) ? { list, items, maker, task } : undefined;
}

export function listMapping(task: ts.Node): ts.CallExpression | undefined {
  const maker = isFunctionLiteral(task) ? enclosingFunction(task) : undefined;
  const mapped = maker && matchMappedTasks(maker.parent);
  return mapped?.task === task ? mapped.list : undefined;
}
