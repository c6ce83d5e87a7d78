// Arguments that were evaluated up front and are now needed after a wait, or outside a `try`.
import { isCallee } from "../analysis/callbacks/callbacks.js";
import { matchBoundTask } from "../analysis/contracts/combinators.js";
import { isInExecutor } from "../analysis/contracts/continuations.js";
import { conditionsAt } from "../analysis/facts/conditions.js";
import { foreignName } from "../analysis/flow/foreign.js";
import { functionsOf, onlyForeignOf, standFor } from "../analysis/flow/query.js";
import { handlerOf } from "../analysis/hazards/frameworks.js";
import { fileOf, identifiersIn, initializerOf, isConstant, isSomeThis, isThisAt } from "../syntax/file.js";
import { mayRunBefore } from "../syntax/hoisting.js";
import { importedBy } from "../syntax/imports.js";
import { changesInPlace } from "../syntax/mutations.js";
import { resultNameFor } from "../syntax/naming.js";
import {
  contains,
  enclosingFunction,
  type FunctionNode,
  isCall,
  isFunction,
  isHoistedIn,
  isIdentifier,
  isInert,
  isMember,
  isOperator,
  isRepeatedIn,
  isUsableName,
  K,
  lastName,
  parametersOf,
  receiverOf,
  some,
  statementOf,
  statementsIn,
  ts,
  wrapped,
} from "../syntax/nodes.js";
import { bindingOf, isWritten } from "../syntax/scopes.js";
import { placeholder, variable } from "../tree/code.js";
import { quote, refuse } from "../tree/refusal.js";
import { assigning, type Statement } from "../tree/tree.js";
import { isBlind } from "./step-checks.js";

export function settled(
  args: readonly ts.Expression[],
  at: ts.Node | undefined,
  canStay: (argument: ts.Expression) => boolean = isStable,
): { before: Statement[]; values: ts.Expression[] } {
  const before: Statement[] = [];
  const values = args.map((argument) => {
    if (canStay(argument)) return argument;
    if (ts.isSpreadElement(argument))
      refuse("unsupported-syntax", argument, `${quote(argument)} would have to be computed earlier`);
    const held = variable(nameFor(argument));
    before.push(assigning(held, argument, "const", at));
    standFor(held, argument);
    return placeholder(held);
  });
  return { before, values };
}

function nameFor(argument: ts.Expression): string {
  if (ts.isNewExpression(argument) && lastName(argument.expression)?.endsWith("Error")) return "error";
  if (ts.isObjectLiteralExpression(argument)) return parameterNameOf(argument) ?? "options";
  if (isCall(argument) && isPathArithmetic(argument.expression)) return parameterNameOf(argument) ?? "target";
  const ofHelper = isCall(argument) && functionsOf(argument.expression).length > 0;
  if (ofHelper) return resultNameFor(argument.expression) ?? parameterNameOf(argument) ?? "argument";
  const wish = lastName(isCall(argument) ? (argument.arguments[0] ?? argument) : argument);
  return wish && isUsableName(wish) ? wish : (parameterNameOf(argument) ?? "argument");
}

/** What the callee calls the argument. */
function parameterNameOf(argument: ts.Expression): string | undefined {
  const call = argument.parent;
  if (!call || !isCall(call)) return undefined;
  const { callee, bound } = matchBoundTask(call) ?? { callee: call.expression, bound: call.arguments };
  const [definition] = functionsOf(callee);
  const name = definition && parametersOf(definition)[bound.indexOf(argument)]?.name;
  return name && isIdentifier(name) ? name.text : undefined;
}

/** A variable that only its own function assigns, which the other arguments of the same call therefore cannot change. */
function isUntouchedByCall(argument: ts.Expression): boolean {
  const binding = bindingOf(argument);
  const isElsewhere = (write: ts.Node): boolean =>
    enclosingFunction(write) === binding!.scope.node && !contains(argument.parent, write);
  return binding !== undefined && binding.kind !== "import" && binding.writes.every(isElsewhere);
}

/** Whether it comes to the same whenever it is evaluated. */
export function isStable(node: ts.Node): boolean {
  if (isCall(node) && isPathArithmetic(node.expression)) return node.arguments.every(isStable);
  if (ts.isObjectLiteralExpression(node) && node.properties.every(isPlainProperty))
    return node.properties.every((each) => isStable((each as ts.PropertyAssignment).initializer));
  const readsObject = (part: ts.Node): boolean =>
    (isMember(part) && !ts.isNewExpression(part.parent)) ||
    ts.isSpreadAssignment(part) ||
    ts.isSpreadElement(part) ||
    ts.isElementAccessExpression(part) ||
    isOperator(part, K.InKeyword) ||
    (part !== node && isOperand(part) && isChangedInPlace(part));
  return isInert(node) && !some(node, readsObject) && identifiersIn(node).every(isSettledBy(node));
}

function isOperand(node: ts.Node): boolean {
  const { parent } = wrapped(node);
  return ts.isBinaryExpression(parent) || ts.isTemplateSpan(parent) || ts.isPrefixUnaryExpression(parent);
}

/** A list or a date, whose text or number is not the same later on. */
function isChangedInPlace(name: ts.Node): boolean {
  const binding = bindingOf(name);
  const value = initializerOf(binding);
  if (value && (ts.isArrayLiteralExpression(value) || ts.isNewExpression(value))) return true;
  return binding?.references.some(changesInPlace) ?? false;
}

function isPlainProperty(member: ts.ObjectLiteralElementLike): boolean {
  return ts.isPropertyAssignment(member) && !ts.isComputedPropertyName(member.name);
}

/** Not `resolve` or `relative`, which read the working directory. */
function isPathArithmetic(callee: ts.Expression): boolean {
  const foreign = onlyForeignOf(callee);
  return foreign !== undefined && /^path\.(join|dirname|basename|extname|normalize)$/.test(foreignName(foreign));
}

/** Whether every assignment to the name is over by the time that the expression is evaluated. */
export function isSettledBy(expression: ts.Node): (name: ts.Identifier) => boolean {
  return (name) => {
    const binding = bindingOf(name);
    const isOver = (write: ts.Node): boolean =>
      write.end <= expression.pos &&
      !isHoistedIn(binding!.scope.node, expression) &&
      enclosingFunction(write) === binding!.scope.node &&
      !isRepeatedIn(binding!.scope.node, write);
    if (!binding) return !fileOf(name).scopes.unbound.get(name.text)?.some(isWritten);
    const [declared, another] = binding.declarations;
    const isSetLater =
      binding.kind === "var" && (declared.pos > name.pos || mayRunBefore(name, declared.pos, binding.scope.node));
    // Its module can assign it, and the importer sees that.
    const isLive = binding.kind === "import" && ts.isImportSpecifier(declared.parent);
    return !another && !isSetLater && !isLive && binding.writes.every(isOver);
  };
}

/** A handler that never looks at the error would hide a crash in the arguments, so those that can crash are computed first. */
export function outsideTry(
  args: readonly ts.Expression[],
  argument: ts.Expression,
  at: ts.Node | undefined,
): { before: Statement[]; values: readonly ts.Expression[] } {
  const isRisky = (part: ts.Node): boolean =>
    isMember(part) &&
    (isMember(part.expression) || isCall(part.parent)) &&
    !isSurelyThere(part.expression) &&
    (isCallee(part) || !wasLookedInto(part.expression));
  // There, what any call throws was no crash but the promise's own failure.
  const mayReject = (each: ts.Node): boolean => isInExecutor(argument) && some(each, isCall);
  const last = isBlind(argument)
    ? args.findLastIndex((each) => some(each, isRisky) || some(each, looksIntoArguments) || mayReject(each))
    : -1;
  const canStay = (each: ts.Expression): boolean => (isStable(each) && !mayReject(each)) || isUntouchedByCall(each);
  const { before, values } = settled(args.slice(0, last + 1), at, canStay);
  return { before, values: [...values, ...args.slice(last + 1)] };
}

/** A call of a helper that reads members of what it is given. */
function looksIntoArguments(node: ts.Node): boolean {
  const readsParameter = (helper: FunctionNode): boolean =>
    parametersOf(helper).some(({ name }) =>
      bindingOf(name)?.references.some((use) => receiverOf(use.parent as ts.Expression) === use),
    );
  return isCall(node) && functionsOf(node.expression).some(readsParameter);
}

/** The object itself, a module, a global, or a request's own parts. */
export function isSurelyThere(expression: ts.Expression): boolean {
  const root = isMember(expression) ? expression.expression : expression;
  const owner = bindingOf(root)?.scope.node;
  const isRequest = owner !== undefined && isFunction(owner) && handlerOf(owner) !== undefined;
  return (
    isThisAt(root) ||
    isSomeThis(root) ||
    isRequest ||
    importedBy(root) !== undefined ||
    (isIdentifier(root) && !bindingOf(root))
  );
}

/** A constant whose member an earlier statement has read on every path to here. */
function wasLookedInto(name: ts.Expression): boolean {
  const binding = bindingOf(name);
  const isCertain = (use: ts.Identifier): boolean => {
    const statement = statementOf(use);
    return (
      isMember(use.parent) &&
      !use.parent.questionDotToken &&
      statement !== undefined &&
      statement.end <= name.pos &&
      (ts.isExpressionStatement(statement) || ts.isVariableStatement(statement)) &&
      statementsIn(statement.parent) !== undefined &&
      contains(statement.parent, name) &&
      [...conditionsAt(use, statement)].length === 0
    );
  };
  return binding !== undefined && isConstant(binding) && binding.references.some(isCertain);
}
