// What the conditions and early exits around a node say about the variables in it.
import { mentions } from "../../syntax/file.js";
import { contains, enclosingFunction, isCall, isOperator, K, some, statementsIn, ts } from "../../syntax/nodes.js";
import { bindingOf } from "../../syntax/scopes.js";
import { CurrentFacts, type Fact, type Facts, NO_FACTS, runAssertion, simplify } from "./facts.js";

export function alwaysLeaves(node: ts.Statement, facts: Facts): boolean {
  if (ts.isBlock(node)) return node.statements.some((each) => alwaysLeaves(each, facts));
  if (ts.isIfStatement(node)) {
    const test = simplify(node.expression, facts);
    const otherwise = (): boolean => node.elseStatement !== undefined && alwaysLeaves(node.elseStatement, facts);
    return test === false ? otherwise() : alwaysLeaves(node.thenStatement, facts) && (test === true || otherwise());
  }
  if (ts.isExpressionStatement(node) && isCall(node.expression))
    return typeof runAssertion(node.expression, facts) === "object";
  return (
    node.kind === K.ReturnStatement ||
    node.kind === K.ThrowStatement ||
    node.kind === K.ContinueStatement ||
    node.kind === K.BreakStatement
  );
}

/** The conditions that hold whenever the node runs, innermost first, up to `root`. */
export function* conditionsAt(node: ts.Node, root: ts.Node | undefined): Generator<[ts.Expression, boolean]> {
  for (let child = node; child !== root && child.parent; child = child.parent) {
    const { parent } = child;
    if (ts.isIfStatement(parent) && child !== parent.expression)
      yield [parent.expression, child === parent.thenStatement];
    else if (ts.isConditionalExpression(parent) && child !== parent.condition)
      yield [parent.condition, child === parent.whenTrue];
    else if (isOperator(parent, K.AmpersandAmpersandToken, K.BarBarToken) && child === parent.right) {
      yield [parent.left, parent.operatorToken.kind === K.AmpersandAmpersandToken];
    } else if (child.kind !== K.FunctionDeclaration && parent.kind !== K.SourceFile) {
      for (const earlier of statementsIn(parent) ?? []) {
        if (earlier.end > child.pos) break;
        if (!ts.isIfStatement(earlier)) continue;
        if (alwaysLeaves(earlier.thenStatement, NO_FACTS)) yield [earlier.expression, false];
        else if (earlier.elseStatement && alwaysLeaves(earlier.elseStatement, NO_FACTS))
          yield [earlier.expression, true];
      }
    }
  }
}

/** Whether the node can run, inside `root`, when the facts hold. */
export function isReachable(node: ts.Node, root: ts.Node, facts: Facts, visited = new Set<ts.Node>()): boolean {
  for (const [condition, outcome] of conditionsAt(node, root))
    if (simplify(condition, facts) === !outcome) return false;
  for (let child = node; child !== root && child.parent; child = child.parent) {
    if (ts.isFunctionDeclaration(child)) {
      if (visited.has(child)) return false;
      visited.add(child);
      return (
        bindingOf(child.name)?.references.some((reference) => isReachable(reference, root, facts, visited)) ?? true
      );
    }
    for (const earlier of statementsIn(child.parent) ?? []) {
      if (earlier.end > child.pos) break;
      if (alwaysLeaves(earlier, facts)) return false;
    }
  }
  return true;
}

/** What the conditions around a reference say about its value, which is truthy or one of `empties`. */
export function testedFact(
  reference: ts.Identifier,
  empties: readonly Fact[] = ["null", "undefined"],
): Fact | undefined {
  const binding = bindingOf(reference);
  if (!binding || reference.pos < 0) return undefined;
  for (const [condition, outcome] of conditionsAt(reference, binding.scope.node)) {
    if (!mentions(condition, binding)) continue;
    const isDeferred = enclosingFunction(reference) !== enclosingFunction(condition);
    // In a loop that the test stands outside of, a later line runs before the next round.
    const part = ts.findAncestor(reference, (each) => contains(each.parent ?? each, condition))!;
    const end = some(part, (each) => ts.isIterationStatement(each, false) && contains(each, reference))
      ? part.end
      : reference.pos;
    const mayComeBetween = (write: ts.Node): boolean =>
      isDeferred ||
      enclosingFunction(write) !== enclosingFunction(reference) ||
      (write.pos >= condition.pos && write.pos < end);
    if ([...binding.writes, ...binding.declarations.slice(1)].some(mayComeBetween)) continue;
    const rulesOut = (fact: Fact): boolean => simplify(condition, new CurrentFacts([[binding, fact]])) === !outcome;
    if (rulesOut("truthy")) return "falsy";
    if (empties.every(rulesOut)) return "truthy";
  }
  return undefined;
}
