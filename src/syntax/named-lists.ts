// `var tasks = [a, b]; async.series(tasks, done)` means the same as the list written in place.
import { matchMappedTasks } from "./mapped-tasks.js";
import {
  enclosingFunction,
  isCall,
  isFunction,
  isFunctionLiteral,
  isOperator,
  K,
  lastName,
  statementOf,
  statementsIn,
  ts,
  unwrap,
} from "./nodes.js";
import { type Binding, bindingOf } from "./scopes.js";

export interface NamedList {
  list: ts.Expression;
  /** The variable's only read. */
  use: ts.Identifier;
  /** What goes when the list moves to its use. */
  parts: (ts.VariableDeclaration | ts.Statement)[];
}

const TAKES_TASKS = /^(series|parallel|waterfall|auto)$/;

export function namedListAt(argument: ts.Expression): NamedList | undefined {
  const named = matchVariable(bindingOf(argument));
  return named?.use === argument ? named : undefined;
}

/** The argument, or the list that it names. */
export function listBehind(argument: ts.Expression): ts.Expression {
  return namedListAt(argument)?.list ?? unwrap(argument);
}

/** The list, or the argument that names it. */
export function argumentHolding(list: ts.Node): ts.Node {
  const { parent } = list;
  const name = ts.isVariableDeclaration(parent)
    ? parent.name
    : isOperator(parent, K.EqualsToken)
      ? parent.left
      : undefined;
  const named = matchVariable(bindingOf(name));
  return named?.list === list ? named.use : list;
}

export function assignsNamedList({ expression }: ts.ExpressionStatement): boolean {
  return isOperator(expression, K.EqualsToken) && argumentHolding(expression.right) !== expression.right;
}

function matchVariable(variable: Binding | undefined): NamedList | undefined {
  if (!variable || variable.references.length !== variable.writes.length + 1) return undefined;
  const use = variable.references.at(-1)!;
  const call = use.parent;
  if (!isCall(call) || call.arguments[0] !== use || !TAKES_TASKS.test(lastName(call.expression) ?? ""))
    return undefined;
  const definition = definitionOf(variable);
  return definition && meansTheSameAt(definition.list, call) ? { ...definition, use } : undefined;
}

function definitionOf({ declarations, writes }: Binding): Omit<NamedList, "use"> | undefined {
  const declaration = declarations[0].parent;
  if (declarations.length > 1 || !ts.isVariableDeclaration(declaration)) return undefined;
  const holder = declaration.parent.parent;
  if (!ts.isVariableStatement(holder) || holder.modifiers) return undefined;
  if (declaration.initializer)
    return writes.length === 0 ? { list: declaration.initializer, parts: [declaration] } : undefined;
  const assignment = writes.length === 1 ? writes[0].parent : undefined;
  const isStatement =
    assignment && isOperator(assignment, K.EqualsToken) && ts.isExpressionStatement(assignment.parent);
  return isStatement && enclosingFunction(assignment) === enclosingFunction(declaration)
    ? { list: assignment.right, parts: [declaration, assignment.parent as ts.Statement] }
    : undefined;
}

/** Functions that are written out can be made at any time. Anything else has to be the last thing before the call. */
function meansTheSameAt(list: ts.Expression, call: ts.CallExpression): boolean {
  const [made, used] = [statementOf(list), statementOf(call)];
  if (
    !made ||
    !used ||
    made.parent !== used.parent ||
    made.end > used.pos ||
    enclosingFunction(list) !== enclosingFunction(call)
  )
    return false;
  const items = itemsOf(list);
  if (items?.length && items.every(isFunctionLiteral)) return true;
  const isMapped = matchMappedTasks(list) !== undefined;
  const next = statementsIn(made.parent)?.find((each) => each.pos >= made.end && !isFunction(each));
  const isLastMade = !ts.isVariableDeclaration(list.parent) || list.parent.end === list.parent.parent.end;
  return (isMapped || Boolean(items?.length)) && isLastMade && next === used && call.parent === used;
}

function itemsOf(list: ts.Expression): readonly ts.Expression[] | undefined {
  if (ts.isArrayLiteralExpression(list)) return list.elements;
  const isTable = ts.isObjectLiteralExpression(list) && list.properties.every(ts.isPropertyAssignment);
  return isTable ? list.properties.filter(ts.isPropertyAssignment).map(({ initializer }) => initializer) : undefined;
}
