// Conditions that are turned round or put together again.
import type { Test } from "../analysis/facts/facts.js";
import { valuesOf } from "../analysis/flow/query.js";
import { isThing } from "../analysis/flow/values.js";
import { isMember, isOperator, K, ts, unwrap } from "../syntax/nodes.js";
import { bindingOf } from "../syntax/scopes.js";
import { type Code, isNode } from "./code.js";
import type { StatementOf } from "./tree.js";

type Condition = StatementOf<"if">["test"];

export function negated(test: Condition): Condition {
  if (!isNode(test as Test))
    return "not" in test ? test.not : "code" in test ? negatedCode(test.code) : { not: test as Test };
  const node = unwrap(test as ts.Expression);
  return ts.isPrefixUnaryExpression(node) && node.operator === K.ExclamationToken
    ? unwrap(node.operand)
    : { not: node };
}

function negatedCode(code: Code): { code: Code } {
  const isNegation = Array.isArray(code) && code.length === 3 && code[0] === "!(" && code[2] === ")";
  return { code: isNegation ? (code[1] as Code) : ["!(", code, ")"] };
}

const OPPOSITES: Record<string, string> = { "===": "!==", "!==": "===", "==": "!=", "!=": "==" };

const OPPOSITE_ORDERS: Record<string, string> = { "<": ">=", ">=": "<", ">": "<=", "<=": ">" };

export function conditionCode(test: Condition): Code {
  if (isNode(test as Test)) return test as ts.Node;
  if ("code" in test) return test.code;
  if ("operator" in test && !isNode(test as Test)) {
    const { operator, left, right } = test as Extract<Test, { left: Test; operator: string }>;
    const side = (part: Test): Code =>
      operator === "&&" && isLoose(part) ? ["(", conditionCode(part), ")"] : conditionCode(part);
    return [side(left), ` ${operator} `, side(right)];
  }
  const inner = (test as { not: Test }).not;
  if (!isNode(inner)) return "not" in inner ? conditionCode(inner.not) : ["!(", conditionCode(inner), ")"];
  const node = unwrap(inner);
  if (ts.isPrefixUnaryExpression(node) && node.operator === K.ExclamationToken) return node.operand;
  if (!ts.isBinaryExpression(node)) return ts.isLeftHandSideExpression(node) ? ["!", node] : ["!(", node, ")"];
  const operator = node.operatorToken.getText();
  const opposite = OPPOSITES[operator] ?? (comparesIndexWithLength(node) ? OPPOSITE_ORDERS[operator] : undefined);
  return opposite ? [node.left, ` ${opposite} `, node.right] : ["!(", node, ")"];
}

/** An order can be turned round only when neither side may be NaN, which holds for a counter and the length of its list. */
function comparesIndexWithLength({ left, right }: ts.BinaryExpression): boolean {
  const index = bindingOf(left);
  const list = isMember(right) && right.name.text === "length" ? right.expression.getText() : undefined;
  const indexes = ({ parent }: ts.Node): boolean =>
    ts.isPostfixUnaryExpression(parent)
      ? indexes(parent)
      : ts.isElementAccessExpression(parent) && parent.expression.getText() === list;
  const mayLackLength =
    isMember(right) && valuesOf(right.expression).some((each) => isThing(each) && each.kind === "object");
  return !mayLackLength && (index?.references.some(indexes) ?? false);
}

function isLoose(test: Test): boolean {
  return isNode(test)
    ? isOperator(test, K.BarBarToken, K.QuestionQuestionToken)
    : "operator" in test && test.operator === "||";
}
