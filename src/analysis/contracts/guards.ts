// What stands around a completion: an error check, a `try` or a counter.
import { shapeOf } from "../../syntax/call-shape.js";
import { fileOf, functionNamedBy, identifiersIn, within } from "../../syntax/file.js";
import {
  contains,
  enclosingFunction,
  type FunctionNode,
  isCall,
  isFunction,
  isOperator,
  K,
  literalIn,
  statementsIn,
  ts,
} from "../../syntax/nodes.js";
import { type Binding, bindingOf } from "../../syntax/scopes.js";
import { conditionsAt } from "../facts/conditions.js";
import { timerOf } from "./callees.js";
import { completionAt, isTest } from "./outcomes.js";

export function isErrorGuarded(completion: ts.Node): boolean {
  const [error] = shapeOf(completion as ts.CallExpression).args;
  const [innermost] = conditionsAt(
    completion,
    ts.findAncestor(completion, (each) => ts.isBlock(each) && isFunction(each.parent)),
  );
  return (
    error !== undefined &&
    error.kind !== K.NullKeyword &&
    innermost !== undefined &&
    contains(innermost[0].parent, completion)
  );
}

export function isInsideTry(node: ts.Node, counts: (statement: ts.TryStatement) => boolean = () => true): boolean {
  for (let child = node; child.parent && !isFunction(child); child = child.parent) {
    const { parent } = child;
    if (ts.isTryStatement(parent) && (parent.tryBlock === child || parent.finallyBlock) && counts(parent)) return true;
  }
  return false;
}

/** Not `catch (error) { process.nextTick(() => { throw error; }); }`, after which the exception is still uncaught. */
export function handlesException({ catchClause, finallyBlock }: ts.TryStatement): boolean {
  const [only, other] = catchClause && !finallyBlock ? catchClause.block.statements : [];
  const call = only && !other && ts.isExpressionStatement(only) ? only.expression : undefined;
  const later = call && isCall(call) && timerOf(call.expression) && call.arguments[0] && literalIn(call.arguments[0]);
  const [first] = later ? (statementsIn(later.node.body!) ?? []) : [];
  const caught = bindingOf(catchClause?.variableDeclaration?.name);
  return !(first && caught && ts.isThrowStatement(first) && bindingOf(first.expression) === caught);
}

/** Whether a counter or a flag stands between repeated code and each of its completions. */
export function isCounted(repeated: ts.Node, callback: Binding): boolean {
  const root = functionNamedBy(repeated as ts.Expression) ?? repeated;
  const { identifiers } = fileOf(root).scopes;
  const isState = (identifier: ts.Identifier): boolean => {
    const binding = bindingOf(identifier);
    return (
      binding !== undefined &&
      binding !== callback &&
      binding.writes.length > 0 &&
      !contains(root, binding.declarations[0])
    );
  };
  const direct = within(callback.references, root).filter((reference) => completionAt(reference));
  if (root !== repeated && direct.length === 0) return true;
  if (bindingOf(repeated) === callback) return false;
  const isGuarded = (reference: ts.Node): boolean =>
    [...conditionsAt(reference, root)].some(
      ([condition]) => within(identifiers, condition).some(isState) || /\.length\b/.test(condition.getText()),
    );
  return within(callback.references, root).every((reference) => isTest(reference) || isGuarded(reference));
}

/** Whether the completion depends on a flag of the function that one of its paths raises, as in a race with a timer. */
export function isGuardedByFlag(reference: ts.Node, host: FunctionNode): boolean {
  const isFlag = (name: ts.Identifier): boolean => {
    const binding = bindingOf(name);
    const isRaised = ({ parent }: ts.Node): boolean =>
      isOperator(parent, K.EqualsToken) && parent.right.kind === K.TrueKeyword;
    return (
      binding !== undefined &&
      contains(host, binding.scope.node) &&
      binding.writes.length > 0 &&
      binding.writes.every(isRaised)
    );
  };
  return [...conditionsAt(reference, enclosingFunction(reference))].some(([test]) => identifiersIn(test).some(isFlag));
}
