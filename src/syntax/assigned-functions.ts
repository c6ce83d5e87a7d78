// `var done; …; done = function () {…}` in a function: a definition in two parts.
import { type FunctionNode, isFunction, isFunctionLiteral, isHoistedIn, isOperator, K, ts } from "./nodes.js";
import { type Binding, bindingOf } from "./scopes.js";

/** The function, where its assignment is the variable's only one and runs before any use can. */
export function functionAssignedTo({ declarations, references, writes, scope }: Binding): FunctionNode | undefined {
  const [write] = writes;
  if (writes.length !== 1 || references[0] !== write || declarations.length !== 1 || !scope.parent) return undefined;
  const [assignment, declaration] = [write.parent, declarations[0].parent];
  if (!isOperator(assignment, K.EqualsToken) || !isFunctionLiteral(assignment.right)) return undefined;
  const block = assignment.parent.parent;
  const isBeside =
    ts.isVariableDeclaration(declaration) &&
    !declaration.initializer &&
    declaration.end < write.pos &&
    ts.isExpressionStatement(assignment.parent) &&
    isFunction(block.parent) &&
    declaration.parent.parent.parent === block;

  return isBeside && !references.some((use) => isHoistedIn(block, use)) ? assignment.right : undefined;
}

export function variableAssigned(node: FunctionNode): Binding | undefined {
  const variable = isOperator(node.parent, K.EqualsToken) ? bindingOf(node.parent.left) : undefined;
  return variable && functionAssignedTo(variable) === node ? variable : undefined;
}

export function assignsFunction(node: ts.Node): boolean {
  const value =
    ts.isExpressionStatement(node) && isOperator(node.expression, K.EqualsToken) ? node.expression.right : undefined;
  return value !== undefined && isFunctionLiteral(value) && variableAssigned(value) !== undefined;
}
