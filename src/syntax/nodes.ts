// Small questions about syntax that need no scopes.
import { ts } from "#compiler";

export { ts };

export const K = ts.SyntaxKind;
export const forEachChild = ts.forEachChild;

export type FunctionNode =
  | ts.FunctionDeclaration
  | ts.FunctionExpression
  | ts.ArrowFunction
  | ts.MethodDeclaration
  | ts.ConstructorDeclaration
  | ts.AccessorDeclaration;

/** For a guard that accepts only some nodes of a kind, so that a failed test does not rule the kind out. */
export type Narrowed<T> = T & { readonly narrowed: true };

export type FunctionLiteral = ts.FunctionExpression | ts.ArrowFunction;

export function isFunction(node: ts.Node): node is FunctionNode {
  switch (node.kind) {
    case K.FunctionExpression:
    case K.ArrowFunction:
      return true;
    case K.FunctionDeclaration:
    case K.MethodDeclaration:
    case K.Constructor:
    case K.GetAccessor:
    case K.SetAccessor:
      return (node as FunctionNode).body !== undefined;
    default:
      return false;
  }
}

export function isFunctionLiteral(node: ts.Node): node is FunctionLiteral {
  return node.kind === K.FunctionExpression || node.kind === K.ArrowFunction;
}

export function isIdentifier(node: ts.Node): node is ts.Identifier {
  return node.kind === K.Identifier;
}

export function isCall(node: ts.Node): node is ts.CallExpression {
  return node.kind === K.CallExpression;
}

export function isMember(node: ts.Node): node is ts.PropertyAccessExpression {
  return node.kind === K.PropertyAccessExpression;
}

export function isOperator(node: ts.Node, ...operators: ts.SyntaxKind[]): node is Narrowed<ts.BinaryExpression> {
  return node.kind === K.BinaryExpression && operators.includes((node as ts.BinaryExpression).operatorToken.kind);
}

export function isAssignmentOperator(kind: ts.SyntaxKind): boolean {
  return kind >= K.FirstAssignment && kind <= K.LastAssignment;
}

function isWrapper(node: ts.Node): boolean {
  const kind = node.kind;
  return (
    kind === K.ParenthesizedExpression ||
    kind === K.NonNullExpression ||
    kind === K.AsExpression ||
    kind === K.TypeAssertionExpression ||
    kind === K.SatisfiesExpression
  );
}

/** Looks through parentheses and type-only wrappers. */
export function unwrap(node: ts.Expression): ts.Expression {
  while (isWrapper(node)) node = (node as ts.ParenthesizedExpression).expression;
  return node;
}

/** The opposite of `unwrap`: the node with all its wrappers. */
export function wrapped(node: ts.Node): ts.Node {
  while (isWrapper(node.parent)) node = node.parent;
  return node;
}

export function enclosingFunction(node: ts.Node): FunctionNode | undefined {
  let current = node.parent;
  while (current && !isFunction(current)) current = current.parent;
  return current;
}

export function contains(outer: ts.TextRange, inner: ts.TextRange): boolean {
  return outer.pos <= inner.pos && inner.end <= outer.end;
}

export function hasModifier(node: ts.Node, kind: ts.SyntaxKind): boolean {
  return (node as ts.FunctionDeclaration).modifiers?.some((modifier) => modifier.kind === kind) ?? false;
}

export function isAsync(node: ts.Node): boolean {
  return hasModifier(node, K.AsyncKeyword);
}

/** Parameters without TypeScript's `this`. */
export function parametersOf(node: ts.SignatureDeclaration): readonly ts.ParameterDeclaration[] {
  const first = node.parameters[0]?.name;
  return first && isIdentifier(first) && first.text === "this" ? node.parameters.slice(1) : node.parameters;
}

export function stringValue(node: ts.Node | undefined): string | undefined {
  const isString = node?.kind === K.StringLiteral || node?.kind === K.NoSubstitutionTemplateLiteral;
  return isString ? (node as ts.StringLiteral).text : undefined;
}

/** The name of a property, unless it is computed at run time. */
export function propertyName(name: ts.Node): string | undefined {
  if (name.kind === K.ComputedPropertyName) return stringValue((name as ts.ComputedPropertyName).expression);
  return (name as ts.Identifier).text;
}

/** The last name of `a`, `a.b` or `a["b"]`. */
export function lastName(expression: ts.Expression): string | undefined {
  const node = unwrap(expression);
  if (isIdentifier(node)) return node.text;
  if (isMember(node)) return node.name.text;
  return ts.isElementAccessExpression(node) ? stringValue(node.argumentExpression) : undefined;
}

export function receiverOf(expression: ts.Expression): ts.Expression | undefined {
  const node = unwrap(expression);
  return isMember(node) || node.kind === K.ElementAccessExpression
    ? (node as ts.AccessExpression).expression
    : undefined;
}

export function isUndefined(expression: ts.Expression): boolean {
  const node = unwrap(expression);
  if (ts.isVoidExpression(node)) return ts.isNumericLiteral(node.expression);
  return isIdentifier(node) && node.text === "undefined";
}

export function isNull(expression: ts.Expression): boolean {
  return unwrap(expression).kind === K.NullKeyword;
}

/** Whether `test` holds for the node or one below it. Nested functions are entered only when asked. */
export function some(node: ts.Node, test: (node: ts.Node) => boolean, intoFunctions = false): boolean {
  const visit = (each: ts.Node): boolean | undefined =>
    test(each) || (intoFunctions || !isFunction(each) ? forEachChild(each, visit) : undefined);
  return visit(node) ?? false;
}

/** The nodes that pass `test`, in source order. Nested functions are entered only when asked. */
export function collect<T extends ts.Node>(
  node: ts.Node,
  test: (node: ts.Node) => node is T,
  intoFunctions = false,
): T[] {
  const found: T[] = [];
  const visit = (each: ts.Node): boolean => {
    if (test(each)) found.push(each);
    return false;
  };
  some(node, visit, intoFunctions);
  return found;
}

/** Whether evaluating the expression can do nothing that other code would notice. */
export function isInert(node: ts.Node): boolean {
  return !some(node, (each) => {
    switch (each.kind) {
      case K.CallExpression:
      case K.TaggedTemplateExpression:
      case K.DeleteExpression:
      case K.AwaitExpression:
      case K.YieldExpression:
      case K.PostfixUnaryExpression:
        return true;
      case K.NewExpression:
        return !isBuiltInError((each as ts.NewExpression).expression);
      case K.PrefixUnaryExpression:
        return [K.PlusPlusToken, K.MinusMinusToken].includes((each as ts.PrefixUnaryExpression).operator);
      case K.BinaryExpression:
        return isAssignmentOperator((each as ts.BinaryExpression).operatorToken.kind);
      default:
        return false;
    }
  });
}

/** `a`, `this` or `a.b.c`: an expression that may be written twice. */
export function isPath(expression: ts.Expression): boolean {
  const node = unwrap(expression);
  if (isMember(node)) return isPath(node.expression);
  if (ts.isElementAccessExpression(node)) return isPath(node.expression) && isInert(node.argumentExpression);
  return isIdentifier(node) || node.kind === K.ThisKeyword || node.kind === K.SuperKeyword;
}

/** The statement of which the node is a part, in the same function. */
export function statementOf(node: ts.Node): ts.Statement | undefined {
  for (let current = node; current.parent; current = current.parent) {
    if (current.kind >= K.FirstStatement && current.kind <= K.LastStatement) return current as ts.Statement;
    if (isFunction(current.parent)) break;
  }
  return undefined;
}

/** The statements of a block, a file or a `case`. */
export function statementsIn(node: ts.Node): readonly ts.Statement[] | undefined {
  return (node as ts.Block).statements;
}

export function isDirective(node: ts.Node): boolean {
  return ts.isExpressionStatement(node) && ts.isStringLiteral(node.expression);
}

/** The name that a reader would give the function. */
export function functionName(node: FunctionNode): string | undefined {
  if (node.kind === K.Constructor) return "constructor";
  const { parent } = wrapped(node);
  if (isFunctionLiteral(node)) {
    if (ts.isVariableDeclaration(parent) || ts.isPropertyAssignment(parent) || ts.isPropertyDeclaration(parent)) {
      return propertyName(parent.name);
    }
    const assigned = isOperator(parent, K.EqualsToken) ? lastName(parent.left) : undefined;
    if (assigned && assigned !== "exports") return assigned;
  }
  return node.name && propertyName(node.name);
}

export function isUsableName(name: string): boolean {
  if (!/^[A-Za-z_$][\w$]*$/.test(name) || name === "await" || name === "arguments" || name === "eval") return false;
  const keyword = ts.identifierToKeywordKind(ts.factory.createIdentifier(name));
  return keyword === undefined || keyword > K.LastFutureReservedWord;
}

/** A function written in place, perhaps bound to a receiver. */
export function literalIn(expression: ts.Expression): { node: FunctionLiteral; boundTo?: ts.Expression } | undefined {
  const node = unwrap(expression);
  if (isFunctionLiteral(node)) return { node };
  if (
    !isCall(node) ||
    !isMember(node.expression) ||
    node.expression.name.text !== "bind" ||
    node.arguments.length !== 1
  )
    return undefined;
  const literal = unwrap(node.expression.expression);
  return isFunctionLiteral(literal) ? { node: literal, boundTo: node.arguments[0] } : undefined;
}

/** The opposite of `literalIn`: the node with the `.bind(receiver)` around it, if there is one. */
export function withBinding(expression: ts.Node): ts.Node {
  const node = wrapped(expression);
  const bind = isMember(node.parent) && node.parent.name.text === "bind" ? node.parent.parent : undefined;
  return bind && isCall(bind) && bind.expression === node.parent && bind.arguments.length === 1 ? wrapped(bind) : node;
}

/** Whether a following line that starts with a bracket would continue the statement. */
export function isOpenEnded(node: ts.Statement): boolean {
  const inner = ts.isIfStatement(node)
    ? (node.elseStatement ?? node.thenStatement)
    : ts.isDoStatement(node)
      ? undefined
      : (node as ts.LabeledStatement).statement;
  if (inner) return isOpenEnded(inner);
  const isBraced = [
    K.Block,
    K.TryStatement,
    K.SwitchStatement,
    K.FunctionDeclaration,
    K.ClassDeclaration,
    K.InterfaceDeclaration,
  ].includes(node.kind);
  return !isBraced && !node.getText().endsWith(";");
}

export function isBuiltInError(node: ts.Node): boolean {
  return (
    isIdentifier(node) &&
    !(node as { resolvedTo?: unknown }).resolvedTo &&
    /^(Type|Range|Syntax|Reference|URI|Eval)?Error$/.test(node.text)
  );
}

/** The function's `length`. */
export function requiredParametersOf(node: FunctionNode): number {
  const parameters = parametersOf(node);
  const index = parameters.findIndex((each) => each.initializer || each.dotDotDotToken);
  return index < 0 ? parameters.length : index;
}

/** Whether the node stands in a function declaration below `root`, and so may run before the code above it. */
export function isHoistedIn(root: ts.Node, node: ts.Node): boolean {
  return ts.findAncestor(node, (each) => (each === root ? "quit" : ts.isFunctionDeclaration(each))) !== undefined;
}

/** Whether a loop below `root` stands around the node. */
export function isRepeatedIn(root: ts.Node, node: ts.Node): boolean {
  return ts.findAncestor(node, (each) => (each === root ? "quit" : ts.isIterationStatement(each, false))) !== undefined;
}

/** `a.b.c` for its `a`. */
export function memberPathFrom(start: ts.Node): ts.Node {
  let path = start;
  while (isMember(path.parent) && path.parent.expression === path) path = path.parent;
  return path;
}
