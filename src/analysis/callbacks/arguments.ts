// Works out, for one call, what a function's argument shuffling would make of its arguments.
import { shapeOf } from "../../syntax/call-shape.js";
import { argumentsUsesOf, identifiersIn, isThisAt, mentions, thisUsesOf } from "../../syntax/file.js";
import {
  type FunctionNode,
  isCall,
  isFunctionLiteral,
  isInert,
  isMember,
  isNull,
  isOperator,
  isUndefined,
  K,
  parametersOf,
  receiverOf,
  some,
  statementsIn,
  ts,
  unwrap,
} from "../../syntax/nodes.js";
import { type Binding, bindingOf } from "../../syntax/scopes.js";
import { alwaysLeaves } from "../facts/conditions.js";
import { assuming, NO_FACTS, simplify } from "../facts/facts.js";
import { functionsOf } from "../flow/query.js";
import { type Callback, callbackOf, takesCallbackLast } from "./callbacks.js";

const CALLBACK = Symbol("the callback");

/** An argument of the call, a literal from the function, the callback, or nothing. */
type Slot = ts.Expression | typeof CALLBACK | undefined;

class Undecided extends Error {}
const UNDECIDED = new Undecided();

/**
 * The values that the parameters, other than the callback, have once `handling` has run; undefined when that depends
 * on more than the positions of the arguments. The callback is passed at `index`.
 */
export function bindArguments(
  node: FunctionNode,
  args: readonly ts.Expression[],
  index: number,
): (ts.Expression | undefined)[] | undefined {
  const callback = callbackOf(node);
  if (!callback || args.some(ts.isSpreadElement)) return undefined;
  const given: Slot[] = [...args.slice(0, index), CALLBACK, ...args.slice(index)];
  try {
    const slots = run(node, callback, given, 0);
    if (slots[callback.index] !== CALLBACK) return undefined;
    // A parameter that the shuffle left holding the callback is of use to the body only if it is never read.
    const bound = slots.filter((_, position) => position !== callback.index);
    const kept = bound.filter((slot) => args.includes(slot as ts.Expression));
    const isInOrder = args
      .filter((each) => kept.includes(each) || !isInert(each))
      .every((each, position) => kept[position] === each);
    if (bound.includes(CALLBACK) || !isInOrder || new Set(kept).size !== kept.length) return undefined;
    while (bound.length > 0 && bound.at(-1) === undefined) bound.pop();
    return bound as (ts.Expression | undefined)[];
  } catch (error) {
    if (error === UNDECIDED) return undefined;
    throw error;
  }
}

function run(node: FunctionNode, callback: Callback, given: Slot[], depth: number): Slot[] {
  const parameters = parametersOf(node).map(({ name }) => bindingOf(name));
  const slots = parameters.map((_, position) => given[position]);
  let delegated: Slot[] | undefined;

  // An empty slot stands for `undefined`, which a parameter's default would replace.
  const withoutDefault = (slot: Slot, position: number): Slot => {
    if (slot === undefined && parametersOf(node)[position].initializer) throw UNDECIDED;
    return slot;
  };

  const valueOf = (expression: ts.Expression): Slot => {
    const value = unwrap(expression);
    const position = parameters.indexOf(bindingOf(value) as Binding);
    if (position >= 0 && bindingOf(value)) return withoutDefault(slots[position], position);
    if (isUndefined(value)) return undefined;
    if (isOperator(value, K.BarBarToken)) return isTrue(value.left) ? valueOf(value.left) : valueOf(value.right);
    const isLiteral =
      identifiersIn(value).length === 0 && isInert(value) && !some(value, (each) => each.kind === K.ThisKeyword, true);
    if (!isLiteral || value.getText().includes("\n")) throw UNDECIDED;
    return value;
  };

  const isTrue = (expression: ts.Expression): boolean => {
    const test = unwrap(expression);
    if (ts.isPrefixUnaryExpression(test) && test.operator === K.ExclamationToken) return !isTrue(test.operand);
    if (isOperator(test, K.AmpersandAmpersandToken)) return isTrue(test.left) && isTrue(test.right);
    if (isOperator(test, K.BarBarToken)) return isTrue(test.left) || isTrue(test.right);
    if (isCall(test) && test.expression.getText().endsWith("isFunction") && test.arguments.length === 1)
      return isOfType(test.arguments[0], "function");
    if (ts.isBinaryExpression(test)) return compare(test);
    const slot = valueOf(test);
    if (slot === CALLBACK || (slot && ts.isObjectLiteralExpression(slot))) return true;
    if (slot === undefined || isNull(slot)) return false;
    throw UNDECIDED;
  };

  const isOfType = (expression: ts.Expression, type: string): boolean => {
    const slot = valueOf(expression);
    if (slot === CALLBACK || slot === undefined) return type === (slot ? "function" : "undefined");
    // Beside the callback, an argument is taken not to be a function unless the code shows that it may be.
    if (type === "function" && !mayHoldFunction(slot)) return false;
    throw UNDECIDED;
  };

  const compare = ({ left, right, operatorToken }: ts.BinaryExpression): boolean => {
    const operator = operatorToken.getText();
    const [subject, other] = ts.isStringLiteral(left) ? [right, left] : [left, right];
    if (
      isMember(subject) &&
      subject.name.text === "length" &&
      argumentsUsesOf(node).includes(subject.expression as ts.Identifier) &&
      ts.isNumericLiteral(other)
    ) {
      const difference = given.length - Number(other.text);
      const outcomes: Record<string, boolean> = {
        "<": difference < 0,
        "<=": difference <= 0,
        ">": difference > 0,
        ">=": difference >= 0,
      };
      if (operator in outcomes) return outcomes[operator];
      if (/^[=!]==?$/.test(operator)) return (difference === 0) === operator.startsWith("=");
    }
    if (!/^[=!]==?$/.test(operator)) throw UNDECIDED;
    if (ts.isTypeOfExpression(subject) && ts.isStringLiteral(other))
      return isOfType(subject.expression, other.text) === operator.startsWith("=");
    if (isUndefined(other)) return isOfType(subject, "undefined") === operator.startsWith("=");
    throw UNDECIDED;
  };

  const assign = (expression: ts.Expression): void => {
    if (isOperator(expression, K.CommaToken)) return [expression.left, expression.right].forEach(assign);
    const position =
      isOperator(expression, K.EqualsToken) && bindingOf(expression.left)
        ? parameters.indexOf(bindingOf(expression.left))
        : -1;
    if (position < 0) throw UNDECIDED;
    slots[position] = withoutDefault(valueOf((expression as ts.BinaryExpression).right), position);
  };

  const execute = (statement: ts.Statement | undefined): void => {
    if (!statement || delegated) return;
    if (ts.isBlock(statement)) return statement.statements.forEach(execute);
    if (ts.isIfStatement(statement))
      return execute(isTrue(statement.expression) ? statement.thenStatement : statement.elseStatement);
    if (ts.isExpressionStatement(statement)) return assign(statement.expression);
    const call = ts.isReturnStatement(statement) && statement.expression && unwrap(statement.expression);
    const isSelfCall = call && isCall(call) && depth === 0 && startsAgain(call, node);
    if (!isSelfCall) throw UNDECIDED;
    delegated = run(node, callback, shapeOf(call).args.map(valueOf), depth + 1);
  };

  callback.handling.forEach(execute);
  return delegated ?? slots;
}

/** Whether the call is of this very function, with the `this` that it has now. */
function startsAgain(call: ts.CallExpression, node: FunctionNode): boolean {
  const { callee, receiver = receiverOf(callee) } = shapeOf(call);
  const keepsThis = thisUsesOf(node).length === 0 || (receiver !== undefined && isThisAt(receiver));
  const [only, other] = functionsOf(callee);
  return keepsThis && only === node && !other;
}

/** Whether the code shows that the value may be a function. A parameter is none once its function has sorted that out. */
export function mayHoldFunction(value: ts.Expression): boolean {
  if (functionsOf(value).length === 0) return isFunctionLiteral(value);
  const binding = bindingOf(unwrap(value));
  const owner = binding?.kind === "parameter" ? (binding.scope.node as FunctionNode) : undefined;
  if (!owner || value.pos < 0) return true;
  const isOwn = (part: ts.Expression): boolean =>
    isOperator(part, K.BarBarToken)
      ? isOwn(part.left) && isOwn(part.right)
      : bindingOf(part) === binding || functionsOf(part).length === 0;
  const isHarmless = ({ parent }: ts.Node): boolean => isOperator(parent, K.EqualsToken) && isOwn(parent.right);
  const isReplaced = (branch: ts.Statement): boolean =>
    (statementsIn(branch) ?? [branch]).some((each) =>
      binding!.writes.some(
        ({ parent }) => parent.parent === each && !mentions((parent as ts.BinaryExpression).right, binding!),
      ),
    );
  const sortsOut = (statement: ts.Statement): boolean =>
    ts.isIfStatement(statement) &&
    statement.end <= value.pos &&
    simplify(statement.expression, assuming(NO_FACTS, [binding], "function")) === true &&
    (alwaysLeaves(statement.thenStatement, NO_FACTS) || isReplaced(statement.thenStatement));
  return !(binding!.writes.every(isHarmless) && callbackOf(owner)?.handling.some(sortsOut));
}

/** Whether arguments with a spread among them can only be meant for the parameters before the callback. */
export function fillsParametersOf(node: FunctionNode, args: readonly ts.Expression[]): boolean {
  return takesCallbackLast(node) && !args.some(mayHoldFunction);
}
