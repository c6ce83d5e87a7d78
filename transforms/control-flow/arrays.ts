// What shows or suggests that a collection is an array, and whether it has holes.
import { receivingCall } from "../../src/analysis/callbacks/callbacks.js";
import { calleeOfCall } from "../../src/analysis/contracts/callees.js";
import { combinatorOf, placeOfTask } from "../../src/analysis/contracts/combinators.js";
import { conditionsAt } from "../../src/analysis/facts/conditions.js";
import { functionsOf, onlyForeignOf, valuesOf } from "../../src/analysis/flow/query.js";
import { isThing } from "../../src/analysis/flow/values.js";
import type { Context } from "../../src/lower/context.js";
import { fileOf, initializerOf } from "../../src/syntax/file.js";
import {
  contains,
  isCall,
  isIdentifier,
  isMember,
  isOperator,
  K,
  lastName,
  receiverOf,
  statementOf,
  statementsIn,
  ts,
  unwrap,
} from "../../src/syntax/nodes.js";
import { type Binding, bindingOf } from "../../src/syntax/scopes.js";
import { argumentsFor, assignedTo, sourcesOf } from "./other-collections.js";

/** By the module, or the global, that has them. */
const MAKES_ARRAY =
  /^(Object\.(keys|values|entries|getOwnPropertyNames)|Array\.from|fs\.readdirSync|(lodash|underscore)\.(keys|values|toArray|pluck|uniq|compact|flatten|map|filter|chunk|difference|union|intersection|without))$/;

/** The flow analysis does not see the `undefined` of a missing member or `return`, so this alone proves no array. */
export function isArrayIfAnything(expression: ts.Expression): boolean {
  return valuesOf(expression).every((value) => isThing(value) && value.kind === "array");
}

/** Enough where the original code fails for a missing one too. */
export function isArrayOrMissing(expression: ts.Expression, context: Context, depth = 0): boolean {
  return isArrayIfAnything(expression) || isArray(expression, context, depth);
}

export function isArray(expression: ts.Expression, context: Context, depth = 0): boolean {
  const node = unwrap(expression);
  if (ts.isOptionalChain(node) || skipsInitializer(node)) return false;
  if (ts.isArrayLiteralExpression(node) || context.lowering.program.types.isArray(node)) return true;
  if (depth > 4) return false;
  if (ts.isConditionalExpression(node))
    return isArray(node.whenTrue, context, depth + 1) && isArray(node.whenFalse, context, depth + 1);
  if (isOperator(node, K.BarBarToken))
    return isArrayOrMissing(node.left, context, depth + 1) && isArray(node.right, context, depth + 1);
  if (isCall(node) && isMember(node.expression)) {
    const { name, expression: owner } = node.expression;
    const home = onlyForeignOf(owner)?.module ?? (isIdentifier(owner) && !bindingOf(owner) ? owner.text : "");
    const isSplit = name.text === "split" && valuesOf(owner).every((value) => value === "primitive");
    if (MAKES_ARRAY.test(`${home}.${name.text}`) || isSplit) return true;
    return (
      /^(map|filter|sort|reverse|flat|flatMap|splice|slice|concat)$/.test(name.text) &&
      isArrayOrMissing(owner, context, depth + 1)
    );
  }
  const binding = bindingOf(node);
  if (!binding) return false;
  const isTested = [...conditionsAt(node, binding.scope.node)].some(
    ([test, outcome]) => arrayTestOf(test, binding) === outcome,
  );
  const assigned = [
    ...assignedTo(binding),
    ...binding.declarations.slice(1).map(({ parent }) => (parent as ts.VariableDeclaration).initializer),
  ];
  const isKept = (value: ts.Expression): boolean =>
    (depth > 0 && contains(value, node)) || isArray(value, context, depth + 1);
  if (!assigned.every((value) => value && isKept(value))) return false;
  const declaration = binding.declarations[0].parent;
  if (
    isTested ||
    binding.writes.some((write) => makesArrayBefore(write, node)) ||
    (ts.isVariableDeclaration(declaration) &&
      declaration.initializer &&
      isArray(declaration.initializer, context, depth + 1))
  )
    return true;
  const given = isArrayIfAnything(node) ? argumentsFor(declaration) : [];
  if (given.length > 0 && given.every((value) => value && isArray(value, context, depth + 1))) return true;
  const step =
    ts.isParameter(declaration) && declaration.parent.parameters[1] === declaration
      ? declaration.parent.parent
      : undefined;
  return step !== undefined && isCall(step) && yieldsArray(step);
}

/** What the test gives for an array, if it asks whether the variable is one. */
function arrayTestOf(test: ts.Expression, binding: Binding): boolean | undefined {
  const node = unwrap(test);
  if (ts.isPrefixUnaryExpression(node) && node.operator === K.ExclamationToken) {
    const inner = arrayTestOf(node.operand, binding);
    return inner === undefined ? undefined : !inner;
  }
  const tested = isCall(node)
    ? isArrayTest(node.expression) && node.arguments[0]
    : isOperator(node, K.InstanceOfKeyword) && isGlobalArray(node.right) && node.left;
  return tested && bindingOf(tested) === binding ? true : undefined;
}

function isGlobalArray(node: ts.Expression): boolean {
  return isIdentifier(node) && node.text === "Array" && !bindingOf(node);
}

function isArrayTest(callee: ts.Expression): boolean {
  const node = initializerOf(bindingOf(callee)) ?? callee;
  if (isMember(node) && isGlobalArray(node.expression)) return node.name.text === "isArray";
  const foreign = onlyForeignOf(callee);
  return (
    foreign !== undefined && /^(lodash|underscore|util)[./]isArray$/.test([foreign.module, ...foreign.path].join("."))
  );
}

/** A `var` that is read outside the branch or the `try` in which it gets its value. */
function skipsInitializer(node: ts.Expression): boolean {
  const binding = bindingOf(node);
  const declaration = binding?.kind === "var" ? binding.declarations[0].parent : undefined;
  return declaration !== undefined && !contains(statementOf(declaration)!.parent, node);
}

/** `list = [].concat(list)` or `if (!Array.isArray(list)) list = [list]`, on the way to the use. */
function makesArrayBefore(write: ts.Identifier, use: ts.Node): boolean {
  const statement = write.parent.parent;
  if (!ts.isExpressionStatement(statement)) return false;
  const branch =
    statementsIn(statement.parent)?.[0] === statement && ts.isIfStatement(statement.parent.parent)
      ? statement.parent
      : statement;
  const guard = branch.parent;
  const isForOthers =
    ts.isIfStatement(guard) &&
    guard.thenStatement === branch &&
    arrayTestOf(guard.expression, bindingOf(write)!) === false;
  const { parent, end } = isForOthers ? guard : statement;
  return ts.isBlock(parent) && contains(parent, use) && end <= use.pos;
}

/** An array that is made with a length or filled by index. `map` would skip its holes, which `async` visits. */
export function mayHaveHoles(expression: ts.Expression): boolean {
  const binding = bindingOf(unwrap(expression));
  const isSetByIndex = ({ parent }: ts.Identifier): boolean =>
    (ts.isElementAccessExpression(parent) || (isMember(parent) && parent.name.text === "length")) &&
    (ts.isDeleteExpression(parent.parent) ||
      (isOperator(parent.parent, K.EqualsToken) && parent.parent.left === parent));
  const made = [...sourcesOf(expression), ...valuesAssignedTo(unwrap(expression))];
  return (
    made.some((each) => /^(new )?Array\([^,]*\)$/.test(each.getText())) ||
    (binding?.references.some(isSetByIndex) ?? false)
  );
}

/** For a member, what its file assigns to any of that name. */
function valuesAssignedTo(member: ts.Expression): ts.Expression[] {
  const constructions = isMember(member) ? (fileOf(member).scopes.unbound.get("Array") ?? []) : [];
  const holderOf = ({ parent }: ts.Node): ts.Node | undefined =>
    isOperator(parent, K.EqualsToken) ? parent.left : (parent as ts.PropertyAssignment).name;
  const isForMember = (value: ts.Node): boolean =>
    holderOf(value) !== undefined && lastName(holderOf(value) as ts.Expression) === lastName(member);
  return constructions.map(({ parent }) => parent as ts.Expression).filter(isForMember);
}

function yieldsArray(step: ts.CallExpression): boolean {
  const { api, combinator } = calleeOfCall(step, step.arguments.at(-1)!);
  if (combinator) return /^(map|times|filter)(Series|Limit)?$/.test(combinator.name) && combinator.major !== 1;
  return api?.entry.yieldsArray === true;
}

/**
 * Whether it is fair to assume an array: the code treats it as one, or names it as a list. What a library has just made
 * may only be like one, with a `map` that works otherwise.
 */
export function looksLikeArray(expression: ts.Expression): boolean {
  const node = unwrap(expression);
  const made = initializerOf(bindingOf(node)) ?? node;
  if (isOperator(made, K.BarBarToken)) return looksLikeArray(made.left) && ts.isArrayLiteralExpression(made.right);
  if (isCall(made)) {
    const owner = receiverOf(made.expression);
    const isDerived =
      owner !== undefined && /^(map|filter|slice|concat|sort|reverse|splice)$/.test(lastName(made.expression)!);
    if (isDerived) return !isCall(initializerOf(bindingOf(owner)) ?? unwrap(owner)) || looksLikeArray(owner);
    if (lastName(made.expression) === "split") return true;
    if (functionsOf(made.expression).length === 0) return false;
  }
  const uses = bindingOf(node)?.references.map(({ parent }) => (isMember(parent) ? parent.name.text : "")) ?? [];
  const owner = bindingOf(node)?.kind === "parameter" ? bindingOf(node)!.scope.node : undefined;
  const source = owner && (placeOfTask(owner)?.call ?? receivingCall(owner)?.call)?.expression;
  // The results of `parallel` over named tasks are an object.
  if (lastName(node) === "results" && (!source || combinatorOf(source))) return false;
  const isKeyed = bindingOf(node)?.references.some(
    ({ parent }) =>
      ts.isForInStatement(parent) || (isCall(parent) && parent.expression.getText().startsWith("Object.")),
  );
  const isNamed =
    /[a-rt-z]s$|[lL]ist$|^(arr|array|children)$/.test(lastName(node) ?? "") &&
    !/(options|opts|settings|params|props|headers|attrs|attributes|values|things)$/i.test(lastName(node)!);
  return (
    !isKeyed &&
    (isNamed ||
      uses.some((name) =>
        /^(length|map|forEach|filter|push|indexOf|includes|slice|concat|join|sort|some|every|reduce)$/.test(name),
      ))
  );
}

/** A list that a caller or an object out of sight holds too, and so may change between two rounds. */
export function isSharedUnseen(expression: ts.Expression): boolean {
  const node = unwrap(expression);
  const source = initializerOf(bindingOf(node)) ?? node;
  const owner = bindingOf(source)?.kind === "parameter" ? bindingOf(source)!.scope.node : undefined;
  const isFresh = isCall(source) || (owner !== undefined && isCall(owner.parent) && yieldsArray(owner.parent));
  const isHandedOut = bindingOf(node)?.references.some((use) => use !== node && !isMember(use.parent)) ?? false;
  const isShared = isHandedOut || (!isFresh && (isMember(source) || owner !== undefined));
  return isShared && valuesOf(source).includes("unknown");
}
