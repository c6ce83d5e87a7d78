// What the code shows about a collection: whether it is an array, and whether it has holes.
import { receivingCall } from "../../src/analysis/callbacks/callbacks.js";
import { calleeOfCall } from "../../src/analysis/contracts/callees.js";
import { combinatorOf, placeOfTask } from "../../src/analysis/contracts/combinators.js";
import { isTest } from "../../src/analysis/contracts/outcomes.js";
import { conditionsAt } from "../../src/analysis/facts/conditions.js";
import { callableOf, functionsOf, onlyForeignOf, valuesOf } from "../../src/analysis/flow/query.js";
import { isThing } from "../../src/analysis/flow/values.js";
import type { Context } from "../../src/lower/context.js";
import { shapeOf } from "../../src/syntax/call-shape.js";
import { fileOf, initializerOf } from "../../src/syntax/file.js";
import {
  contains,
  type FunctionNode,
  isCall,
  isFunction,
  isIdentifier,
  isMember,
  isNull,
  isOperator,
  isUndefined,
  K,
  lastName,
  parametersOf,
  receiverOf,
  ts,
  unwrap,
} from "../../src/syntax/nodes.js";
import { type Binding, bindingOf } from "../../src/syntax/scopes.js";

/** By the module, or the global, that has them. */
const MAKES_ARRAY =
  /^(Object\.(keys|values|entries|getOwnPropertyNames)|Array\.from|fs\.readdirSync|(lodash|underscore)\.(keys|values|toArray|pluck|uniq|compact|flatten|map|filter|chunk|difference|union|intersection|without))$/;

export function isArray(expression: ts.Expression, context: Context, depth = 0): boolean {
  const node = unwrap(expression);
  const values = valuesOf(node);
  if (values.every((value) => isThing(value) && value.kind === "array") || context.lowering.program.types.isArray(node))
    return true;
  if (depth > 4) return false;
  if (isOperator(node, K.BarBarToken))
    return isArray(node.left, context, depth + 1) && isArray(node.right, context, depth + 1);
  if (isCall(node) && isMember(node.expression)) {
    const { name, expression: owner } = node.expression;
    const home = onlyForeignOf(owner)?.module ?? (isIdentifier(owner) && !bindingOf(owner) ? owner.text : "");
    const isSplit = name.text === "split" && valuesOf(owner).every((value) => value === "primitive");
    if (MAKES_ARRAY.test(`${home}.${name.text}`) || isSplit) return true;
    return (
      /^(map|filter|sort|reverse|flat|flatMap|splice|slice|concat)$/.test(name.text) &&
      isArray(owner, context, depth + 1)
    );
  }
  const binding = bindingOf(node);
  if (!binding) return false;
  const isTested = [...conditionsAt(node, binding.scope.node)].some(
    ([test, outcome]) =>
      test.getText().replace(/^(!?)(Array|_|util)\./, "$1") === `${outcome ? "" : "!"}isArray(${binding.name})`,
  );
  const assigned = binding.writes.map(({ parent }) => (isOperator(parent, K.EqualsToken) ? parent.right : undefined));
  if (!assigned.every((value) => value && isArray(value, context, depth + 1))) return false;
  const declaration = binding.declarations[0].parent;
  if (
    isTested ||
    (ts.isVariableDeclaration(declaration) &&
      declaration.initializer &&
      isArray(declaration.initializer, context, depth + 1))
  )
    return true;
  const step =
    ts.isParameter(declaration) && declaration.parent.parameters[1] === declaration
      ? declaration.parent.parent
      : undefined;
  return step !== undefined && isCall(step) && yieldsArray(step);
}

export function mayBeOtherObject(expression: ts.Expression): boolean {
  const binding = bindingOf(unwrap(expression));
  const owner = binding?.kind === "parameter" ? (binding.scope.node as FunctionNode) : undefined;
  const index = owner ? parametersOf(owner).indexOf(binding!.declarations[0].parent as ts.ParameterDeclaration) : -1;
  const isGivenNothing =
    owner !== undefined &&
    binding!.references.every((each) => !isTest(each)) &&
    [...callableOf(owner).uses].some(
      (use) =>
        isCall(use) && use.arguments[index] && (isNull(use.arguments[index]) || isUndefined(use.arguments[index])),
    );
  const things = valuesOf(expression).filter(isThing);
  // Among many values, a stray object says more about the analysis than about the code.
  const others = things.filter(({ kind }) => kind !== "array");
  return (
    isGivenNothing ||
    mayBeUnset(binding) ||
    mayBeMissing(expression) ||
    sourcesOf(expression).some(isOtherCollection) ||
    (others.length > 0 && things.length <= 8)
  );
}

/** The expression, and what its variable is given by its declaration and by the calls in sight. */
export function sourcesOf(expression: ts.Expression, depth = 0): ts.Expression[] {
  const node = unwrap(expression);
  const declaration = depth < 3 ? bindingOf(node)?.declarations[0].parent : undefined;
  const owner =
    declaration && ts.isParameter(declaration) && isFunction(declaration.parent) ? declaration.parent : undefined;
  const index = owner ? parametersOf(owner).indexOf(declaration as ts.ParameterDeclaration) : -1;
  const given = owner
    ? [...callableOf(owner).uses].filter(isCall).flatMap((use) => shapeOf(use).args[index] ?? [])
    : [];
  const first = declaration && ts.isVariableDeclaration(declaration) && declaration.initializer;
  return [node, ...[...given, ...(first ? [first] : [])].flatMap((each) => sourcesOf(each, depth + 1))];
}

/** A set, a map, a buffer, an iterator, or a match that may be `null`. */
function isOtherCollection(node: ts.Expression): boolean {
  if (ts.isNewExpression(node))
    return /^(Set|Map|URLSearchParams|Buffer|\w+\d+Array)$/.test(lastName(node.expression) ?? "");
  if (!isCall(node) || !isMember(node.expression) || functionsOf(node.expression).length > 0) return false;
  if (lastName(node.expression.expression) === "Buffer") return true;
  const { text } = node.expression.name;
  return node.arguments.length === 0
    ? /^(keys|values|entries)$/.test(text)
    : /^(exec|match|matchAll)$/.test(text) && node.arguments.length === 1;
}

/** A member that one of the few objects which may have it is written without, and that nothing tests. */
function mayBeMissing(expression: ts.Expression): boolean {
  const node = unwrap(expression);
  if (!isMember(node)) return false;
  const isTested = bindingOf(node.expression)?.references.some(
    ({ parent }) => isMember(parent) && parent.name.text === node.name.text && isTest(parent),
  );
  const owners = valuesOf(node.expression).filter(isThing);
  return (
    !isTested &&
    owners.length <= 8 &&
    owners.some(({ kind, properties }) => kind === "object" && !properties.get(node.name.text)?.values.length)
  );
}

/** A variable without a first value that only an `if` without `else` sets, and that nothing tests. */
function mayBeUnset(binding: Binding | undefined): boolean {
  const declaration = binding?.declarations[0].parent;
  if (!declaration || !ts.isVariableDeclaration(declaration) || declaration.initializer || binding.writes.length === 0)
    return false;
  const isOptional = (write: ts.Node): boolean =>
    ts.findAncestor(write, (each) =>
      contains(each, declaration) ? "quit" : ts.isIfStatement(each) && !each.elseStatement,
    ) !== undefined;
  return binding.writes.every(isOptional) && !binding.references.some(isTest);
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
