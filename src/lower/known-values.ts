// On one path, a variable's value is known. Expressions that test it are written as what they come to.
import { factOf, type Facts, isBeforeWrites, reduce } from "../analysis/facts/facts.js";
import { within } from "../syntax/file.js";
import { enclosingFunction, isMember, isOperator, K, ts, unwrap } from "../syntax/nodes.js";
import { type Binding, bindingOf } from "../syntax/scopes.js";
import { type Code, isNode, mapCode, slice } from "../tree/code.js";
import type { Effect } from "../tree/effects.js";
import { mapDeep, mapOwnCode, type Statement } from "../tree/tree.js";

/** `(err && err.message) || "missing"` is `"missing"` where there is no error. What cannot be settled stays. */
export function withoutVariable(
  list: readonly Statement[],
  variable: Binding,
  facts: Facts,
  effects: readonly Effect[],
): Statement[] {
  const settle = (code: Code): Code =>
    isNode(code) && code.pos >= 0 ? settleIn(code, variable, facts, effects) : code;
  return mapDeep(list, (statements) =>
    statements.map((statement) => {
      if (statement.kind !== "expression") return mapOwnCode(statement, (code) => mapCode(code, settle));
      const code = settle(statement.expression);
      return code === statement.expression
        ? statement
        : { kind: "code", code, at: statement.at, isReturned: statement.isReturned };
    }),
  );
}

function settleIn(root: ts.Node, variable: Binding, facts: Facts, effects: readonly Effect[]): Code {
  const parts: Code[] = [];
  let cursor = root.getStart();
  for (const reference of within(variable.references, root)) {
    const isPlain =
      reference.getStart() >= cursor &&
      enclosingFunction(reference) === enclosingFunction(root) &&
      isBeforeWrites(reference, variable);
    const found =
      isPlain && !effects.some((each) => each.kind === "replace" && each.node === reference)
        ? outermostSettled(reference, root, facts)
        : undefined;
    if (!found || found.node.getStart() < cursor) continue;
    parts.push(slice(root, cursor, found.node.getStart()), found.code);
    cursor = found.node.end;
  }
  return parts.length === 0 ? root : [...parts, slice(root, cursor, root.end)];
}

function outermostSettled(
  reference: ts.Identifier,
  root: ts.Node,
  facts: Facts,
): { node: ts.Node; code: Code } | undefined {
  const isChoice = (node: ts.Node): boolean =>
    ts.isParenthesizedExpression(node) ||
    ts.isConditionalExpression(node) ||
    isOperator(node, K.AmpersandAmpersandToken, K.BarBarToken) ||
    (ts.isPrefixUnaryExpression(node) && node.operator === K.ExclamationToken);
  let best: { node: ts.Node; value: ts.Expression } = { node: reference, value: reference };
  for (let node: ts.Node = reference; node !== root && isChoice(node.parent); node = node.parent) {
    const value = reduce(node.parent as ts.Expression, facts);
    const isSmaller =
      value !== unwrap(node.parent as ts.Expression) &&
      (!ts.isParenthesizedExpression(node.parent) || ts.isLeftHandSideExpression(value));
    if (isSmaller) best = { node: node.parent, value };
  }
  const fact = bindingOf(best.value) ? factOf(best.value, facts) : undefined;
  const isValue =
    !isMember(best.node.parent) &&
    !ts.isShorthandPropertyAssignment(best.node.parent) &&
    !ts.isElementAccessExpression(best.node.parent);
  if (isValue && (fact === "null" || fact === "undefined" || fact === "empty"))
    return { node: best.node, code: fact === "undefined" ? "undefined" : "null" };
  if (best.node === reference) return undefined;
  return {
    node: best.node,
    code:
      ts.isLeftHandSideExpression(best.value) || best.node === root || !ts.isBinaryExpression(best.node.parent)
        ? best.value
        : ["(", best.value, ")"],
  };
}
