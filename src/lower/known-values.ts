// On one path, a variable's value is known. Expressions that test it are written as what they come to.
import { isCallee, isErrorName } from "../analysis/callbacks/callbacks.js";
import { factOf, type Facts, isBeforeWrites, reduce, simplify } from "../analysis/facts/facts.js";
import { fileOf, within } from "../syntax/file.js";
import { enclosingFunction, isIdentifier, isMember, isOperator, K, receiverOf, ts, unwrap } from "../syntax/nodes.js";
import { type Binding, bindingOf } from "../syntax/scopes.js";
import { type Code, emptyValue, isNode, mapCode, slice } from "../tree/code.js";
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
  const upTo = (end: number): Code => ({ ...slice(root, cursor, end), isContinued: true });
  for (const reference of within(variable.references, root)) {
    const isPlain =
      reference.getStart() >= cursor &&
      enclosingFunction(reference) === enclosingFunction(root) &&
      isBeforeWrites(reference, variable);
    const found =
      isPlain && !effects.some((each) => each.kind === "replace" && each.node === reference)
        ? outermostSettled(reference, root, facts)
        : undefined;
    if (!found || found.pos < cursor) continue;
    parts.push(upTo(found.pos), found.code);
    cursor = found.end;
  }
  return parts.length === 0 ? root : [...parts, upTo(root.end)];
}

interface Settled extends ts.TextRange {
  code: Code;
}

function inPlaceOf(node: ts.Node, code: Code): Settled {
  const followsWord = /\w/.test(fileOf(node).text[node.getStart() - 1]);
  return { pos: node.getStart(), end: node.end, code: followsWord ? [" ", code] : code };
}

/** An empty value that is only turned into text joins the text around it. */
function emptyValueAt(node: ts.Node, text: string): Settled {
  const { parent } = node;
  if (ts.isTemplateSpan(parent) && !ts.isTaggedTemplateExpression(parent.parent.parent))
    return { pos: node.pos - "${".length, end: parent.literal.getStart() + 1, code: text };
  const left = isOperator(parent, K.PlusToken) && parent.right === node ? parent.left : undefined;
  const before = left && isOperator(left, K.PlusToken) ? left.right : left;
  if (!before || !ts.isStringLiteral(before)) return inPlaceOf(node, text);
  return { pos: before.end - 1, end: node.end, code: text + before.getText().at(-1) };
}

function outermostSettled(reference: ts.Identifier, root: ts.Node, facts: Facts): Settled | undefined {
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
      (!ts.isParenthesizedExpression(node.parent) ||
        (ts.isLeftHandSideExpression(value) && !ts.isNumericLiteral(value)));
    // Called by itself, a member would gain a receiver.
    const gainsReceiver = receiverOf(value) !== undefined && isCallee(node.parent);
    if (isSmaller && !gainsReceiver) best = { node: node.parent, value };
  }
  const isNegation = (node: ts.Node): boolean =>
    ts.isPrefixUnaryExpression(node) && node.operator === K.ExclamationToken;
  let negated: ts.Node = best.node;
  while (negated !== root && isNegation(negated.parent)) negated = negated.parent;
  const truth = negated === best.node ? undefined : simplify(negated as ts.Expression, facts);
  if (typeof truth === "boolean") return inPlaceOf(negated, String(truth));
  const fact = bindingOf(best.value) ? factOf(best.value, facts) : undefined;
  const isValue =
    !isMember(best.node.parent) &&
    !ts.isShorthandPropertyAssignment(best.node.parent) &&
    !ts.isElementAccessExpression(best.node.parent);
  if (isValue && (fact === "null" || fact === "undefined" || fact === "empty"))
    return emptyValueAt(best.node, fact === "undefined" ? "undefined" : "null");
  if (best.node === reference) return undefined;
  const { parent } = best.node;
  const isOperand =
    best.node !== root &&
    (ts.isBinaryExpression(parent) || (ts.isConditionalExpression(parent) && parent.condition === best.node));
  return inPlaceOf(
    best.node,
    isOperand && !ts.isLeftHandSideExpression(best.value) ? ["(", best.value, ")"] : best.value,
  );
}

/** An error that is handed to a step on a path where there is none. */
export function withoutEmptyError(argument: ts.Expression, facts: Facts): ts.Expression {
  const isError = argument.pos >= 0 && isIdentifier(argument) && isErrorName(argument.text);
  const fact = isError ? factOf(argument, facts) : undefined;
  return fact === "undefined" ? emptyValue(fact) : fact === "null" || fact === "empty" ? emptyValue("null") : argument;
}
