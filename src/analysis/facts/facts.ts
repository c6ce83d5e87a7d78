// Evaluates conditions under what is known of some variables, such as "the error is truthy".
import { functionNamedBy } from "../../syntax/file.js";
import {
  contains,
  enclosingFunction,
  isAsync,
  isCall,
  isIdentifier,
  isInert,
  isNull,
  isOperator,
  isUndefined,
  K,
  statementsIn,
  stringValue,
  ts,
  unwrap,
} from "../../syntax/nodes.js";
import { type Binding, bindingOf } from "../../syntax/scopes.js";
import { onlyFunctionOf } from "../flow/query.js";

/** "empty" is null or undefined; "falsy" may also be false, 0 or "". */
export type Fact = "truthy" | "function" | "null" | "undefined" | "empty" | "falsy";

export type Facts = ReadonlyMap<Binding, Fact>;

/** Facts about the value that a variable has now, whatever was assigned to it before. */
export class CurrentFacts extends Map<Binding, Fact> {}

export const NO_FACTS: Facts = new Map();

/** What is left of a condition once the known parts are gone. */
export type Test = ts.Expression | { not: Test } | { operator: "&&" | "||"; left: Test; right: Test };

export function assuming(facts: Facts, bindings: readonly (Binding | undefined)[], fact: Fact): Facts {
  const result = new Map(facts);
  for (const binding of bindings) if (binding) result.set(binding, fact);
  return result;
}

/** Whether the reference still sees the value that the variable started with. */
export function isBeforeWrites(reference: ts.Node, binding: Binding): boolean {
  return [...binding.writes, ...binding.declarations.slice(1)].every((write) => {
    const isOwnRightSide = write !== reference && contains(write.parent, reference);
    const isHoisted =
      enclosingFunction(write)?.kind === K.FunctionDeclaration && enclosingFunction(write) !== binding.scope.node;
    const isRepeated = ts.findAncestor(write, (each) =>
      each === binding.scope.node ? "quit" : ts.isIterationStatement(each, false),
    );
    const isDeferred = enclosingFunction(reference) !== enclosingFunction(write);
    return !isHoisted && !isRepeated && !isDeferred && (write.pos >= reference.end || isOwnRightSide);
  });
}

export function factOf(expression: ts.Expression, facts: Facts): Fact | undefined {
  const node = reduce(expression, facts);
  if (isNull(node)) return "null";
  if (isUndefined(node)) return "undefined";
  const binding = bindingOf(node);
  if (binding) {
    const fact = facts.get(binding);
    return fact && (fact === "function" || facts instanceof CurrentFacts || isBeforeWrites(node, binding))
      ? fact
      : undefined;
  }
  switch (node.kind) {
    case K.FalseKeyword:
      return "falsy";
    case K.FunctionExpression:
    case K.ArrowFunction:
      return "function";
    case K.TrueKeyword:
    case K.NewExpression:
    case K.ObjectLiteralExpression:
    case K.ArrayLiteralExpression:
      return "truthy";
    case K.TemplateExpression: {
      const { head, templateSpans } = node as ts.TemplateExpression;
      return head.text || templateSpans.some(({ literal }) => literal.text) ? "truthy" : undefined;
    }
    default:
      if (isOperator(node, K.PlusToken)) return hasText(node) ? "truthy" : undefined;
      if (isOperator(node, K.BarBarToken)) return isTruthy(factOf(node.right, facts)) ? "truthy" : undefined;
      return stringValue(node) ? "truthy" : undefined;
  }
}

function hasText(node: ts.Expression): boolean {
  return isOperator(node, K.PlusToken) ? hasText(node.left) || hasText(node.right) : Boolean(stringValue(node));
}

export function isTruthy(fact: Fact | undefined): boolean {
  return fact === "truthy" || fact === "function";
}

export function isFalsy(fact: Fact | undefined): boolean {
  return fact !== undefined && !isTruthy(fact);
}

/** The part of the expression that gives its value, where the facts decide that. */
export function reduce(expression: ts.Expression, facts: Facts): ts.Expression {
  const node = unwrap(expression);
  // Wherever it is written next, it needs its parentheses.
  if (isOperator(node, K.CommaToken)) return expression;
  if (facts.size === 0) return node;
  if (ts.isConditionalExpression(node)) {
    const test = simplify(node.condition, facts);
    return typeof test === "boolean" ? reduce(test ? node.whenTrue : node.whenFalse, facts) : node;
  }
  if (!isOperator(node, K.AmpersandAmpersandToken, K.BarBarToken)) return node;
  const left = simplify(node.left, facts);
  if (typeof left !== "boolean") return node;
  return reduce(left === (node.operatorToken.kind === K.BarBarToken) ? node.left : node.right, facts);
}

export function simplify(expression: ts.Expression, facts: Facts): boolean | Test {
  const node = unwrap(expression);
  if (facts.size === 0) return expression;
  if (ts.isPrefixUnaryExpression(node) && node.operator === K.ExclamationToken) {
    const inner = simplify(node.operand, facts);
    return typeof inner === "boolean" ? !inner : inner === node.operand ? expression : { not: inner };
  }
  if (isOperator(node, K.AmpersandAmpersandToken, K.BarBarToken)) {
    const decisive = node.operatorToken.kind === K.BarBarToken;
    const left = simplify(node.left, facts);
    if (left === decisive) return decisive;
    const right = simplify(node.right, facts);
    if (typeof left === "boolean") return right;
    if (right === !decisive) return left;
    if (typeof right === "boolean") return isInert(node.left) ? decisive : expression;
    return left === node.left && right === node.right ? expression : { operator: decisive ? "||" : "&&", left, right };
  }
  const isDecided = isIdentifier(node)
    ? decideName(node, facts)
    : isCall(node)
      ? decideGuard(node, facts)
      : decideComparison(node, facts);
  return isDecided ?? expression;
}

function decideName(node: ts.Identifier, facts: Facts): boolean | undefined {
  const fact = factOf(node, facts);
  return fact && isTruthy(fact);
}

function decideComparison(node: ts.Expression, facts: Facts): boolean | undefined {
  if (isOperator(node, K.InstanceOfKeyword))
    return bindingOf(node.left) && isFalsy(factOf(node.left, facts)) ? false : undefined;
  if (
    !isOperator(
      node,
      K.EqualsEqualsToken,
      K.EqualsEqualsEqualsToken,
      K.ExclamationEqualsToken,
      K.ExclamationEqualsEqualsToken,
    )
  )
    return undefined;
  const operator = node.operatorToken.kind;
  const isStrict = operator === K.EqualsEqualsEqualsToken || operator === K.ExclamationEqualsEqualsToken;
  const equal = isEqual(node.left, node.right, isStrict, facts) ?? isEqual(node.right, node.left, isStrict, facts);
  return equal === undefined
    ? undefined
    : equal === (operator === K.EqualsEqualsToken || operator === K.EqualsEqualsEqualsToken);
}

function isEqual(subject: ts.Expression, other: ts.Expression, isStrict: boolean, facts: Facts): boolean | undefined {
  const node = unwrap(subject);
  const name = ts.isTypeOfExpression(node) ? unwrap(node.expression) : node;
  const fact = bindingOf(name) && factOf(name, facts);
  if (!fact) return undefined;
  if (name !== node) {
    const type = stringValue(other);
    if (type === "function") return fact === "truthy" ? undefined : fact === "function";
    return type === "undefined" && fact !== "empty" && fact !== "falsy" ? fact === "undefined" : undefined;
  }
  if (!isNull(other) && !isUndefined(other)) return undefined;
  if (isTruthy(fact)) return false;
  if (fact === "falsy" || (isStrict && fact === "empty")) return undefined;
  return !isStrict || (fact === "null") === isNull(other);
}

/** A helper such as `isOk(err, result)` is decided by its body. */
function decideGuard(call: ts.CallExpression, facts: Facts): boolean | undefined {
  if (/^(_\.|util\.)?isFunction$/.test(call.expression.getText()) && call.arguments.length === 1) {
    const fact = factOf(call.arguments[0], facts);
    return fact && fact !== "truthy" ? fact === "function" : undefined;
  }
  const helper = enterHelper(call, facts);
  const body = helper?.body;
  const only = body && ts.isBlock(body) ? body.statements.length === 1 && body.statements[0] : undefined;
  const value = only ? ts.isReturnStatement(only) && only.expression : body && !ts.isBlock(body) && body;
  const result = value && !isCall(unwrap(value)) ? simplify(value, helper!.facts) : undefined;
  return typeof result === "boolean" ? result : undefined;
}

/** The body of the function that is called with plain names, and the facts as its parameters see them. */
function enterHelper(call: ts.CallExpression, facts: Facts): { body: ts.ConciseBody; facts: Facts } | undefined {
  if (!call.arguments.every(isIdentifier) || !call.arguments.some((argument) => facts.has(bindingOf(argument)!)))
    return undefined;
  // A callback is no helper, even when its only caller passes one that just checks the error.
  if (bindingOf(call.expression)?.kind === "parameter") return undefined;
  const helper = functionNamedBy(call.expression) ?? onlyFunctionOf(call.expression);
  if (!helper || helper.asteriskToken || isAsync(helper)) return undefined;
  const inner = new Map<Binding, Fact>();
  helper.parameters.forEach(({ name, initializer, dotDotDotToken }, index) => {
    const fact = call.arguments[index] && factOf(call.arguments[index], facts);
    const isAsGiven = !dotDotDotToken && (!initializer || isTruthy(fact) || fact === "null");
    if (fact && isAsGiven && bindingOf(name)) inner.set(bindingOf(name)!, fact);
  });
  return { body: helper.body!, facts: inner };
}

/** What a helper such as `assertOk(err)` does under the facts: throw its argument, or nothing at all. */
export function runAssertion(call: ts.CallExpression, facts: Facts): ts.Expression | "passes" | undefined {
  const helper = enterHelper(call, facts);
  const statements = helper && statementsIn(helper.body);
  const check =
    statements?.length === 1 && ts.isIfStatement(statements[0]) && !statements[0].elseStatement
      ? statements[0]
      : undefined;
  const [action, extra] = check ? (statementsIn(check.thenStatement) ?? [check.thenStatement]) : [];
  if (!action || extra || !ts.isThrowStatement(action)) return undefined;
  const test = simplify(check!.expression, helper!.facts);
  if (test === false) return "passes";
  const thrown = bindingOf(action.expression);
  const { parameters } = helper!.body.parent as ts.FunctionLikeDeclaration;
  const index = parameters.findIndex(
    ({ name, initializer, dotDotDotToken }) => thrown && bindingOf(name) === thrown && !initializer && !dotDotDotToken,
  );
  return test === true ? call.arguments[index] : undefined;
}
