// Finds a function's callback, and the statements at its top that prepare it.
import { parentOfArgument } from "../../syntax/arguments.js";
import { argumentsUsesOf, functionNamedBy, identifiersIn, mentions, within } from "../../syntax/file.js";
import { Memo } from "../../syntax/memo.js";
import {
  contains,
  type FunctionNode,
  isCall,
  isFunctionLiteral,
  isIdentifier,
  isMember,
  isOperator,
  K,
  parametersOf,
  requiredParametersOf,
  statementsIn,
  ts,
  unwrap,
  withBinding,
  wrapped,
} from "../../syntax/nodes.js";
import { type Binding, bindingOf } from "../../syntax/scopes.js";
import { alwaysLeaves } from "../facts/conditions.js";
import { assuming, NO_FACTS, simplify } from "../facts/facts.js";
import { onlyFunctionOf } from "../flow/query.js";
import { matchFlagged } from "./flagged.js";

const CALLBACK_NAME =
  /^_*(cb|callback|done|next|fn|cont|complete|finish(ed)?|then)[_\d]*$|[a-z](Cb|Callback|Done)$|_(cb|callback)$/;
const ERROR_NAME = /^_?(e|er|err|error|ex)[_\d]*$|^(er|err|error)[A-Z_]|[a-z](Er|Err|Error)\d*$|_(er|err|error)$/i;

export function isErrorName(name: string): boolean {
  return (
    ERROR_NAME.test(name) &&
    (/^_?(e|er|err|error|ex)[_\d]*$/i.test(name) || /Er(r|ror)?\d*$|_er|^er(r|ror)?[A-Z_]|_ERR/.test(name))
  );
}

export function isCallbackName(name: string): boolean {
  return CALLBACK_NAME.test(name);
}

export function takesErrorFirst(node: FunctionNode): boolean {
  const first = parametersOf(node)[0]?.name;
  return first !== undefined && isIdentifier(first) && isErrorName(first.text);
}

export type Preparation = ts.Statement | ts.VariableDeclaration;

export interface Callback {
  parameter: ts.ParameterDeclaration;
  index: number;
  /** The name by which the body calls it: the parameter, or its alias in `var callback = cb || noop`. */
  binding: Binding;
  /** Statements that replace a missing callback by one that does nothing, or guard it with `once`. They commute with all other code. */
  defaults: Preparation[];
  /** Statements that shuffle arguments, wrap the callback or deal with its absence. */
  handling: ts.Statement[];
  /** After the preparations it is known to be a function. */
  isPresent: boolean;
  /** It is replaced by another function, which may do anything with what it is given. */
  isWrapped: boolean;
  /** It is passed through `once`, so a second call does nothing. */
  isOnce?: true;
  /** What a call without a callback does at the top of the function. */
  whenAbsent?: "silent" | "other";
}

const cache = new Memo<FunctionNode, Callback | undefined>();

export function callbackOf(node: FunctionNode): Callback | undefined {
  return cache.of(node, find);
}

function find(node: FunctionNode): Callback | undefined {
  const parameters = parametersOf(node);
  const isNamed = ({ name }: ts.ParameterDeclaration): boolean => isIdentifier(name) && isCallbackName(name.text);
  const isCalled = ({ name }: ts.ParameterDeclaration): boolean =>
    bindingOf(name)?.references.some(
      (each) =>
        isCallee(each) ||
        (isCall(each.parent) &&
          each.parent.arguments[0] === each &&
          /(setTimeout|setImmediate|nextTick)$/.test(each.parent.expression.getText())),
    ) ?? false;
  const last = parameters.at(-1);
  const parameter =
    last && isNamed(last)
      ? last
      : (parameters.findLast((each) => isNamed(each) && isCalled(each)) ?? (last && isCalled(last) ? last : undefined));
  const own = bindingOf(parameter?.name);
  if (!parameter || !own || parameter.dotDotDotToken || own.references.length === 0) return undefined;

  const hasDefault = parameter.initializer !== undefined;
  const callback: Callback = {
    parameter,
    index: parameters.indexOf(parameter),
    binding: own,
    defaults: [],
    handling: [],
    isPresent: hasDefault,
    isWrapped: false,
  };
  if (hasDefault) callback.whenAbsent = isNoOperation(parameter.initializer!) ? "silent" : "other";
  for (const statement of statementsIn(node.body!) ?? []) classify(statement, node, callback);
  const flagged = callback.handling.length === 0 ? matchFlagged(callback.binding) : undefined;
  if (!flagged) return callback;
  return {
    ...callback,
    binding: flagged.alias,
    isOnce: true,
    defaults: [...callback.defaults, ...flagged.declarations],
  };
}

function classify(statement: ts.Statement, node: FunctionNode, callback: Callback): void {
  const { binding } = callback;
  const noteDefault = (item: Preparation, fallback: ts.Expression): void => {
    callback.isPresent = true;
    callback.whenAbsent ??= isNoOperation(fallback) ? "silent" : "other";
    if (isNoOperation(fallback)) callback.defaults.push(item);
    else callback.handling.push(statement);
  };
  if (ts.isFunctionDeclaration(statement)) return;
  for (const declaration of ts.isVariableStatement(statement) ? statement.declarationList.declarations : []) {
    const value = declaration.initializer && unwrap(declaration.initializer);
    const alias = bindingOf(declaration.name);
    const isOnlyUse = binding.references.every((reference) => reference.end <= declaration.end);
    if (!value || !alias || !isOnlyUse || alias.writes.length > 0) continue;
    const fallback = fallbackIn(value, binding);
    if (!fallback && !isOnceOf(value, binding)) continue;
    callback.binding = alias;
    if (fallback) return noteDefault(declaration, fallback);
    callback.isOnce = true;
    return void callback.defaults.push(declaration);
  }
  const assignment =
    ts.isExpressionStatement(statement) && isOperator(statement.expression, K.EqualsToken)
      ? statement.expression
      : undefined;
  const alias = bindingOf(assignment?.left);
  const isAlias =
    alias?.scope === binding.scope &&
    alias.writes.length === 1 &&
    alias.references[0] === assignment!.left &&
    ts.isVariableDeclaration(alias.declarations[0].parent) &&
    !alias.declarations[0].parent.initializer;
  const aliasFallback =
    isAlias &&
    binding.references.every((reference) => reference.end <= statement.end) &&
    fallbackIn(unwrap(assignment!.right), binding);
  if (aliasFallback) {
    callback.binding = alias;
    callback.defaults.push(alias.declarations[0].parent as ts.VariableDeclaration);
    return noteDefault(statement, aliasFallback);
  }
  const fallback = fallbackAssignedBy(statement, binding);
  if (fallback) return noteDefault(statement, fallback);

  const ownLevel = (reference: ts.Node): boolean =>
    ts.findAncestor(reference, (each) => ts.isFunctionLike(each)) === node;
  const writes = within(binding.writes, statement).filter(ownLevel);
  if (writes.length > 0) {
    const isMoved = (write: ts.Node): boolean =>
      isOperator(write.parent, K.EqualsToken) &&
      (isIdentifier(write.parent.right) || /^\w+(\[.*\]|\.pop\(\))$/.test(write.parent.right.getText()));
    if (
      writes.every(
        ({ parent }) =>
          parent.parent === statement && isOperator(parent, K.EqualsToken) && isOnceOf(parent.right, binding),
      )
    ) {
      callback.isOnce = true;
      return void callback.defaults.push(statement);
    }
    if (!writes.every(isMoved)) callback.isWrapped = true;
    return void callback.handling.push(statement);
  }
  if (within(argumentsUsesOf(node), statement).some(ownLevel)) return void callback.handling.push(statement);
  if (!ts.isIfStatement(statement) || statement.elseStatement || !alwaysLeaves(statement.thenStatement, NO_FACTS))
    return;
  if (
    mentions(statement.expression, binding) &&
    simplify(statement.expression, assuming(NO_FACTS, [binding], "function")) === false
  ) {
    callback.isPresent = true;
    callback.whenAbsent ??= "other";
    callback.handling.push(statement);
  } else if (!mentions(statement.thenStatement, binding) && testsForFunction(statement.expression, node))
    callback.handling.push(statement);
}

/** `typeof options === "function"`, of a parameter. */
function testsForFunction(test: ts.Expression, node: FunctionNode): boolean {
  return identifiersIn(test).some((identifier) => {
    const binding = bindingOf(identifier);
    return (
      binding?.kind === "parameter" &&
      binding.scope.node === node &&
      simplify(test, assuming(NO_FACTS, [binding], "function")) === true &&
      /function/i.test(test.getText())
    );
  });
}

/** The `noop` of `cb || noop` or of `typeof cb === "function" ? cb : noop`. */
function fallbackIn(value: ts.Expression, binding: Binding): ts.Expression | undefined {
  if (isOperator(value, K.BarBarToken, K.QuestionQuestionToken))
    return bindingOf(value.left) === binding ? value.right : undefined;
  if (!ts.isConditionalExpression(value) || bindingOf(value.whenTrue) !== binding) return undefined;
  return simplify(value.condition, assuming(NO_FACTS, [binding], "function")) === true ? value.whenFalse : undefined;
}

function fallbackAssignedBy(statement: ts.Statement, binding: Binding): ts.Expression | undefined {
  const isGuard =
    ts.isIfStatement(statement) &&
    !statement.elseStatement &&
    simplify(statement.expression, assuming(NO_FACTS, [binding], "function")) === false;
  const [only, extra] = isGuard ? (statementsIn(statement.thenStatement) ?? [statement.thenStatement]) : [statement];
  const assignment = only && !extra && ts.isExpressionStatement(only) ? only.expression : undefined;
  if (
    !assignment ||
    !isOperator(assignment, K.EqualsToken, K.BarBarEqualsToken, K.QuestionQuestionEqualsToken) ||
    bindingOf(assignment.left) !== binding
  )
    return undefined;
  if (!isGuard && assignment.operatorToken.kind === K.EqualsToken) return fallbackIn(unwrap(assignment.right), binding);
  return bindingOf(assignment.right)?.kind === "parameter" || /arguments/.test(assignment.right.getText())
    ? undefined
    : assignment.right;
}

function isOnceOf(value: ts.Expression, binding: Binding): boolean {
  return (
    isCall(value) &&
    /\bonce$/.test(value.expression.getText()) &&
    value.arguments.length === 1 &&
    bindingOf(value.arguments[0]) === binding
  );
}

export function isNoOperation(expression: ts.Expression): boolean {
  const node = unwrap(expression);
  const definition = isFunctionLiteral(node) ? node : (functionNamedBy(node) ?? onlyFunctionOf(node));
  return definition
    ? statementsIn(definition.body!)?.length === 0
    : /^(_\.noop|Function\.prototype)$/.test(node.getText());
}

export function isCallee(reference: ts.Node): boolean {
  const node = wrapped(reference);
  const callee = isMember(node.parent) && /^(call|apply)$/.test(node.parent.name.text) ? node.parent : node;
  return isCall(callee.parent) && callee.parent.expression === callee;
}

/** The call to which the expression is an argument, looking through `.bind(receiver)`. */
export function receivingCall(
  expression: ts.Node,
): { call: ts.CallExpression | ts.NewExpression; argument: ts.Expression } | undefined {
  const node = withBinding(expression);
  const call = parentOfArgument(node);
  const isArgument = (isCall(call) || ts.isNewExpression(call)) && call.expression !== node;
  return isArgument ? { call, argument: node as ts.Expression } : undefined;
}

export function isPreparation(reference: ts.Node, callback: Callback): boolean {
  return callback.defaults.some((item) => contains(item, reference));
}

/** Whether a call works only when it passes every parameter, with the callback after them. */
export function takesCallbackLast(node: FunctionNode): boolean {
  const callback = callbackOf(node);
  return (
    callback !== undefined &&
    callback.parameter === node.parameters.at(-1) &&
    callback.handling.length === 0 &&
    !callback.isPresent &&
    callback.binding.references.some(isCallee) &&
    callback.binding.references.every((use) => isCallee(use) || receivingCall(use)) &&
    requiredParametersOf(node) === parametersOf(node).length
  );
}
