// What in the code shows that a collection may be no array: an object, another kind of list, or nothing at all.
import { dirname, join } from "node:path";
import { isTest } from "../../src/analysis/contracts/outcomes.js";
import { alwaysLeaves } from "../../src/analysis/facts/conditions.js";
import { NO_FACTS } from "../../src/analysis/facts/facts.js";
import { callableOf, functionsOf, valuesOf } from "../../src/analysis/flow/query.js";
import { isThing } from "../../src/analysis/flow/values.js";
import { programOf } from "../../src/analysis/program-of.js";
import { shapeOf } from "../../src/syntax/call-shape.js";
import { fileOf } from "../../src/syntax/file.js";
import { importedBy } from "../../src/syntax/imports.js";
import {
  contains,
  type FunctionNode,
  isCall,
  isFunction,
  isMember,
  isNull,
  isOperator,
  isUndefined,
  K,
  lastName,
  parametersOf,
  ts,
  unwrap,
} from "../../src/syntax/nodes.js";
import { type Binding, bindingOf, isWritten } from "../../src/syntax/scopes.js";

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
  const node = unwrap(expression);
  const data = jsonValueOf(node);
  return (
    (data !== undefined && !Array.isArray(data)) ||
    showsAbsence(node) ||
    hasOwnKeys(node) ||
    isGivenNothing ||
    sourcesOf(expression).some(isOtherCollection) ||
    (others.length > 0 && things.length <= 8)
  );
}

/** Whether the code shows a way for it to be `undefined`, which the library takes for an empty collection. */
export function showsAbsence(expression: ts.Expression): boolean {
  const node = unwrap(expression);
  const givesNothing = ({ body }: FunctionNode): boolean =>
    body !== undefined &&
    ts.isBlock(body) &&
    !alwaysLeaves(body, NO_FACTS) &&
    ts.isIfStatement(body.statements.at(-1) ?? body);
  return (
    ts.isOptionalChain(node) ||
    isTestedInVain(node) ||
    mayBeUnset(node) ||
    mayBeMissing(node) ||
    (isCall(node) && functionsOf(node.expression).some(givesNothing))
  );
}

/** The expression, and what its variable is given by its declaration, by assignments and by the calls in sight. */
export function sourcesOf(expression: ts.Expression, depth = 0): ts.Expression[] {
  const node = unwrap(expression);
  const binding = depth < 3 ? bindingOf(node) : undefined;
  if (!binding) return [node];
  const declaration = binding.declarations[0].parent;
  const first = ts.isVariableDeclaration(declaration) ? declaration.initializer : undefined;
  const values = [...argumentsFor(declaration), first, ...assignedTo(binding)];
  return [node, ...values.flatMap((each) => (each ? sourcesOf(each, depth + 1) : []))];
}

/** What each use of the function passes for the parameter. Undefined for a use that is no call, or passes nothing. */
export function argumentsFor(parameter: ts.Node): (ts.Expression | undefined)[] {
  const owner = parameter.parent;
  if (!ts.isParameter(parameter) || !isFunction(owner)) return [];
  const index = parametersOf(owner).indexOf(parameter);
  return [...callableOf(owner).uses].map((use) => (isCall(use) ? shapeOf(use).args[index] : undefined));
}

/** The value of each write. Undefined for one that is no plain assignment. */
export function assignedTo({ writes }: Binding): (ts.Expression | undefined)[] {
  return writes.map(({ parent }) => (isOperator(parent, K.EqualsToken) ? parent.right : undefined));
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

/** A variable that nothing tests, and that only an `if` without `else`, a `switch` without `default` or a `try` that recovers, sets. */
function mayBeUnset(use: ts.Expression): boolean {
  const binding = bindingOf(use);
  if (!binding || !binding.declarations.every(({ parent }) => ts.isVariableDeclaration(parent))) return false;
  const initialized = binding.declarations.filter(({ parent }) => (parent as ts.VariableDeclaration).initializer);
  const writes = [...initialized, ...binding.writes];
  const recovers = ({ catchClause }: ts.TryStatement): boolean =>
    catchClause !== undefined &&
    !alwaysLeaves(catchClause.block, NO_FACTS) &&
    !writes.some((write) => contains(catchClause, write));
  const maySkip = (node: ts.Node): boolean =>
    (ts.isIfStatement(node) && !node.elseStatement) ||
    (ts.isCaseBlock(node) && !node.clauses.some(ts.isDefaultClause)) ||
    (ts.isTryStatement(node) && recovers(node));
  const isOptional = (write: ts.Node): boolean =>
    ts.findAncestor(write, (each) => (contains(each, use) ? "quit" : maySkip(each))) !== undefined;
  return writes.length > 0 && writes.every(isOptional) && !binding.references.some(isTest);
}

/** `if (!post.tags) warn();`, after which the code goes on to the collection all the same. */
function isTestedInVain(node: ts.Expression): boolean {
  const isAbsenceTest = ({ parent }: ts.Node): boolean => {
    const check = ts.isPrefixUnaryExpression(parent) && parent.operator === K.ExclamationToken && parent.parent;
    return check && ts.isIfStatement(check) && !contains(check, node) && !alwaysLeaves(check.thenStatement, NO_FACTS);
  };
  const mentions = mentionsOf(node);
  return (
    mentions.some(isAbsenceTest) &&
    !mentions.some(isWritten) &&
    !mentions.some((each) => isTest(each) && !isAbsenceTest(each))
  );
}

/** `config.hosts.primary`, which no array has. */
function hasOwnKeys(node: ts.Expression): boolean {
  return mentionsOf(node).some(({ parent }) => isMember(parent) && !(parent.name.text in Array.prototype));
}

/** The places that name the same variable, or the same member of it. */
function mentionsOf(node: ts.Expression): readonly ts.Expression[] {
  if (!isMember(node)) return bindingOf(node)?.references ?? [];
  const members = mentionsOf(node.expression)
    .map(({ parent }) => parent)
    .filter(isMember);
  return members.filter(({ name }) => name.text === node.name.text);
}

/** The value that a path leads to in a JSON file of the package, which is imported at its root. */
function jsonValueOf(node: ts.Expression): unknown {
  if (isMember(node)) return (jsonValueOf(node.expression) as Record<string, unknown> | undefined)?.[node.name.text];
  const { module, member } = importedBy(node) ?? {};
  if (!module?.startsWith(".")) return undefined;
  const file = fileOf(node);
  const path = join(dirname(file.path), module.endsWith(".json") ? module : `${module}.json`);
  const text = programOf(file).workspace.reader.readText(path);
  const data =
    text === undefined
      ? undefined
      : (ts.parseConfigFileTextToJson(path, text).config as Record<string, unknown> | undefined);
  return member && member !== "default" ? data?.[member] : data;
}
