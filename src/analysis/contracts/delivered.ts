// What can be told about a value that is passed to a callback.
import { initializerOf, usesOfLocal } from "../../syntax/file.js";
import {
  collect,
  contains,
  enclosingFunction,
  type FunctionNode,
  isBuiltInError,
  isCall,
  isFunction,
  isIdentifier,
  isInert,
  isOperator,
  K,
  lastName,
  parametersOf,
  some,
  statementOf,
  statementsIn,
  stringValue,
  ts,
  unwrap,
} from "../../syntax/nodes.js";
import { type Binding, bindingOf } from "../../syntax/scopes.js";
import { isErrorName, receivingCall } from "../callbacks/callbacks.js";
import { alwaysLeaves, conditionsAt, testedFact } from "../facts/conditions.js";
import { CurrentFacts, type Fact, factOf, type Facts, isTruthy, NO_FACTS, reduce, simplify } from "../facts/facts.js";
import { functionsOf, onlyForeignOf, targetsOf, thingOf, valuesOf } from "../flow/query.js";
import { hasProperty, isForeign, isThing, lineage, type Value } from "../flow/values.js";
import { sourceOfError } from "./outcomes.js";

/** Packages whose functions all return an error. */
const ERROR_FACTORIES = /^(http-errors|err-code|(@hapi\/)?boom)$/;

/** `if (reply.error) return cb(reply.error)`, with nothing in between that could change it. */
function isJustTested(error: ts.Expression): boolean {
  const statement = error.pos < 0 ? undefined : ts.findAncestor(error, ts.isStatement);
  const branch = statement && statementsIn(statement.parent)?.[0] === statement ? statement.parent : statement;
  const test = branch?.parent;
  return (
    test !== undefined &&
    ts.isIfStatement(test) &&
    test.thenStatement === branch &&
    enclosingFunction(error) === enclosingFunction(test) &&
    test.expression.getText() === error.getText() &&
    isInert(error) &&
    !some(statement!, (each) => each.end <= error.pos && !isInert(each))
  );
}

/** Whether the first argument of a completion is an error for certain, empty for certain, or either. */
export function errorFactOf(expression: ts.Expression, facts: Facts, depth = 0): Fact | undefined {
  const node = reduce(expression, facts);
  const fact = factOf(node, facts);
  if (fact || depth > 3) return fact;
  if (isJustTested(node)) return "truthy";
  const isError = (each: ts.Expression | undefined): boolean =>
    each !== undefined && isTruthy(errorFactOf(each, NO_FACTS, depth + 1));
  if (ts.isConditionalExpression(node)) return isError(node.whenTrue) && isError(node.whenFalse) ? "truthy" : undefined;
  if (isOperator(node, K.BarBarToken)) return isError(node.right) ? "truthy" : undefined;
  if (isIdentifier(node)) return factOfVariable(node, isError);
  if (!isCall(node)) return undefined;
  const definitions = functionsOf(node.expression);
  if (definitions.length === targetsOf(node.expression).length) {
    const returnsError = ({ body }: FunctionNode): boolean => {
      if (!ts.isBlock(body!)) return isError(body);
      const returns = collect(body, ts.isReturnStatement).map((each) => each.expression);
      const isSelfConstructing =
        /\bthis instanceof\b/.test(body.statements[0]?.getText() ?? "") && returns.length === 1;
      return (isSelfConstructing || alwaysLeaves(body, NO_FACTS)) && returns.every(isError);
    };
    return definitions.every(returnsError) ? "truthy" : undefined;
  }
  if (node.expression.getText() === "Object.create") return "truthy";
  if (node.expression.getText() === "Object.assign") return isError(node.arguments[0]) ? "truthy" : undefined;
  return isBuiltInError(node.expression) || ERROR_FACTORIES.test(onlyForeignOf(node.expression)?.module ?? "")
    ? "truthy"
    : undefined;
}

function factOfVariable(name: ts.Identifier, isError: (value: ts.Expression | undefined) => boolean): Fact | undefined {
  const binding = bindingOf(name);
  if (!binding || name.pos < 0) return undefined;
  const empty = binding.writes.length === 0 ? sourceOfError(binding)?.outcomes.empties : undefined;
  const assigned = binding.writes.flatMap(({ parent }) => (isOperator(parent, K.EqualsToken) ? parent.right : []));
  const canBeFalse = empty?.includes("false") || [name, ...assigned].some((each) => mayBeFalse(each));
  const tested = testedFact(name, canBeFalse ? ["falsy"] : empty?.length === 1 ? (empty as Fact[]) : undefined);
  if (tested || binding.declarations.length > 1) return tested;

  const setsError = ({ parent }: ts.Node): boolean => isOperator(parent, K.EqualsToken) && isError(parent.right);
  const { writes } = binding;
  if (writes.length > 0 && wasTestedTruthy(name) && writes.every(setsError)) return "truthy";
  if (writes.length === 0 && argumentsFor(binding)?.every(isError)) return "truthy";
  const previous = statementsIn(ts.findAncestor(name, ts.isStatement)!.parent)?.findLast(
    (each) => each.end <= name.pos && writes.some((write) => write.parent.parent === each),
  );
  const isOver = (write: ts.Node): boolean =>
    write.pos < previous!.pos && enclosingFunction(write) === enclosingFunction(name);
  if (previous && writes.every((write) => isOver(write) || setsError(write))) return "truthy";
  return (isRejection(binding) && writes.every(setsError)) || isError(firstValueAt(name)) ? "truthy" : undefined;
}

/** What a constant variable was declared to be, unless it is a `var` that the code has reached without passing that. */
function firstValueAt(name: ts.Node): ts.Expression | undefined {
  const value = initializerOf(bindingOf(name));
  const statement = value && statementOf(value);
  const isPassed =
    statement !== undefined && statementsIn(statement.parent) !== undefined && contains(statement.parent, name);
  const isReadEarly = isPassed && bindingOf(name)!.kind === "var" && name.pos < statement.end;
  return (isPassed && !isReadEarly) || name.pos < 0 ? value : undefined;
}

/** Whatever has been assigned to it since. */
function wasTestedTruthy(name: ts.Identifier): boolean {
  const binding = bindingOf(name)!;
  const failed = new CurrentFacts([[binding, "falsy"]]);
  return [...conditionsAt(name, binding.scope.node)].some(([test, outcome]) => simplify(test, failed) === !outcome);
}

/** What `catch` or a rejection handler receives is taken to be an error. */
function isRejection(binding: Binding): boolean {
  if (ts.isBindingElement(binding.declarations[0].parent)) return false;
  if (binding.kind !== "parameter") return binding.kind === "catch";
  const target = receivingCall(binding.scope.node);
  const name = target && lastName(target.call.expression);
  const isSecond = target?.call.arguments?.[1] === target?.argument;
  return (
    name === "catch" ||
    (isSecond &&
      (name === "then" || (/^(on|once)$/.test(name ?? "") && /^.error.$/.test(target!.call.arguments![0].getText()))))
  );
}

export function isErrorLike(expression: ts.Expression, fact: Fact | undefined): boolean {
  const node = unwrap(expression);
  if (fact === "null" || fact === "undefined") return true;
  if (
    ts.isConditionalExpression(node) ||
    isOperator(node, K.BarBarToken, K.AmpersandAmpersandToken, K.QuestionQuestionToken)
  ) {
    const parts = ts.isConditionalExpression(node)
      ? [node.whenTrue, node.whenFalse]
      : node.operatorToken.kind === K.AmpersandAmpersandToken
        ? [node.right]
        : [node.left, node.right];
    return parts.every((part) => isErrorLike(part, errorFactOf(part, NO_FACTS)));
  }
  if (isOperator(node, K.EqualsToken)) return isErrorLike(node.right, errorFactOf(node.right, NO_FACTS));
  if (node.kind === K.FalseKeyword || node.kind === K.TrueKeyword)
    return node.kind === K.FalseKeyword && node === expression;
  // Any truthy value travels through `throw` unchanged.
  if (fact === "truthy") return true;
  const name = lastName(isCall(node) ? node.expression : node) ?? "";
  return isErrorName(name) || (isCall(node) ? /err/i.test(node.expression.getText()) : /^errors?$|Errors$/.test(name));
}

export function isDefined(node: ts.Expression): boolean {
  if (ts.isConditionalExpression(node)) return isDefined(unwrap(node.whenTrue)) && isDefined(unwrap(node.whenFalse));
  if (ts.isBinaryExpression(node)) {
    const isLogical = isOperator(node, K.BarBarToken, K.QuestionQuestionToken, K.CommaToken, K.EqualsToken);
    return isLogical ? isDefined(unwrap(node.right)) : node.operatorToken.kind !== K.AmpersandAmpersandToken;
  }
  const fact = factOf(node, NO_FACTS) ?? (isIdentifier(node) ? testedFact(node) : undefined);
  if (fact) return fact === "null" || isTruthy(fact) || node.kind === K.FalseKeyword;
  const value = firstValueAt(node);
  if (value) return !isIdentifier(value) && isDefined(value);
  if (isCall(node))
    return /^(join|map|filter|slice|concat|split|trim|toString|toUpperCase|toLowerCase|parse|keys|String|Number)$/.test(
      lastName(node.expression) ?? "",
    );
  return ts.isLiteralExpression(node) || ts.isTemplateExpression(node) || ts.isPrefixUnaryExpression(node);
}

export function isThenable(expression: ts.Expression): boolean {
  const node = unwrap(expression);
  const made = initializerOf(bindingOf(node)) ?? node;
  const maker = ts.isNewExpression(made) || isCall(made) ? made.expression.getText() : "";
  if (/^Promise\b|\.(then|catch|finally)$|\bpromises\./.test(maker)) return true;
  // Among many candidates, one thenable says more about the analysis than about the code.
  const values = valuesOf(node);
  if (values.length <= 8 && values.some((value) => isThing(value) && value.kind === "promise")) return true;
  return (
    values.length <= 3 &&
    values.some((value) =>
      isThing(value) ? hasProperty(value, "then") : typeof value !== "string" && value.shape === "Query",
    )
  );
}

export function isEmitter(expression: ts.Expression): boolean {
  const isForeignEmitter = (value: Value): boolean =>
    isForeign(value) && /^(events|child_process|net|tls|https?|stream)$/.test(value.module);
  return valuesOf(expression).some((value) =>
    isThing(value)
      ? lineage(value).some((each) => each.parents.values.some(isForeignEmitter))
      : isForeignEmitter(value),
  );
}

/** What each call passes for a parameter, where it is that of a private function which is only ever called. */
function argumentsFor({
  kind,
  scope: { node },
  declarations: [name],
}: Binding): (ts.Expression | undefined)[] | undefined {
  if (kind !== "parameter" || !isFunction(node)) return undefined;
  if (!enclosingFunction(node) && (node.modifiers || !ts.isFunctionDeclaration(node) || thingOf(node)?.exposure !== 0))
    return undefined;
  const index = parametersOf(node).findIndex((each) => each.name === name && !each.dotDotDotToken);
  const uses = index < 0 ? [] : usesOfLocal(node);
  const calls = uses.flatMap((use) => (isCall(use.parent) && use.parent.expression === use ? [use.parent] : []));
  return uses.length > 0 && calls.length === uses.length ? calls.map((call) => call.arguments[index]) : undefined;
}

/** Or another empty value that is neither `null` nor `undefined`. */
export function mayBeFalse(error: ts.Expression, depth = 0): boolean {
  const node = unwrap(error);
  const holds = (part: ts.Expression): boolean => depth < 3 && mayBeFalse(part, depth + 1);
  if (ts.isConditionalExpression(node)) return holds(node.whenTrue) || holds(node.whenFalse);
  if (isOperator(node, K.BarBarToken)) return holds(node.right);
  if (isOperator(node, K.AmpersandAmpersandToken)) return !isErrorLike(node.left, undefined) || holds(node.left);
  if (isCall(node)) return functionsOf(node.expression).flatMap(returnedBy).some(holds);
  const declaration = bindingOf(node)?.declarations[0]?.parent;
  if (declaration)
    return (
      ts.isVariableDeclaration(declaration) && declaration.initializer !== undefined && holds(declaration.initializer)
    );
  return node.kind === K.FalseKeyword || stringValue(node) === "" || (ts.isNumericLiteral(node) && node.text === "0");
}

function returnedBy({ body }: FunctionNode): ts.Expression[] {
  return ts.isBlock(body!)
    ? collect(body, ts.isReturnStatement).flatMap(({ expression }) => expression ?? [])
    : [body!];
}

export function isNoError(value: ts.Expression): boolean {
  const isText = ts.isStringLiteralLike(value) || ts.isTemplateExpression(value) || isOperator(value, K.PlusToken);
  return isText || ts.isObjectLiteralExpression(value) || ts.isNumericLiteral(value) || value.kind === K.TrueKeyword;
}
