// Prints the statements that hold others: branches, loops, and the opened statements of the original.
import { isOperator, K, statementsIn, ts } from "../syntax/nodes.js";
import { type Code, isNode } from "../tree/code.js";
import { conditionCode } from "../tree/conditions.js";
import { flatten, framesOf, type Statement, type StatementOf } from "../tree/tree.js";
import type { CodePrinter as Printer } from "./code.js";
import { indentAt, indented } from "./marks.js";

export function printConditional({ test, whenTrue, otherwise, at }: StatementOf<"if">, printer: Printer): string {
  const { style, file, attachments } = printer.around;
  const origin = at && ts.isIfStatement(at) ? at : undefined;
  const space = origin ? (file.text[origin.getStart() + 2] === " " ? " " : "") : style.keywordSpace;
  const first = printBranch(whenTrue, origin?.thenStatement, otherwise.length > 1, printer);
  const head = `if${space}(${printer.code(withoutParentheses(conditionCode(test)))})${first}`;
  if (otherwise.length === 0) return head;
  const [only] = otherwise;
  const isChained =
    otherwise.length === 1 &&
    !attachments.of(only) &&
    (only.kind === "if" || (only.kind === "source" && ts.isIfStatement(only.node)));
  const isBraced = first.endsWith("\n}");
  return `${head}${isBraced ? style.beforeElse : "\n"}else${isChained ? ` ${printer.statement(only)}` : printBranch(otherwise, origin?.elseStatement, isBraced, printer)}`;
}

/** One short statement keeps the layout that the original branch had. */
function printBranch(
  list: readonly Statement[],
  original: ts.Statement | undefined,
  needsBraces: boolean,
  printer: Printer,
): string {
  const { style, file, attachments } = printer.around;
  const [only] = list;
  const isSimple =
    list.length === 1 &&
    !needsBraces &&
    flatten(list).length === 1 &&
    only.kind !== "declare" &&
    !(only.kind === "assign" && only.keyword) &&
    (only.kind !== "source" || /^(Expression|Return|Throw|Break|Continue)Statement$/.test(K[only.node.kind]));
  const comments = isSimple ? attachments.of(only) : undefined;
  const isBlock = original ? ts.isBlock(original) : style.bracesGuards;
  const isOneLine = original !== undefined && !original.getText().includes("\n");
  if (!isSimple || (isBlock && (!isOneLine || comments)) || comments?.leading.length || comments?.following.length)
    return ` ${printer.block(list)}`;
  const text = printer.list(list);
  // A last line that is only `}` has to be the end of a block.
  if (text.includes("\n") && (isBlock || isOneLine || text.endsWith("\n}"))) return ` ${printer.block(list)}`;
  if (isBlock) return ` { ${text} }`;
  return original && file.text.slice(original.pos, original.getStart()).includes("\n")
    ? indented(`\n${text}`, style.indent)
    : ` ${text}`;
}

export function printCompound(statement: StatementOf<"compound">, printer: Printer): string {
  const { source, file, style } = printer.around;
  const margin = indentAt(file.text, statement.node.getStart());
  const frames = framesOf(statement).map(({ pos, end }) => source.of(pos, end, margin));
  const bodies = statement.bodies.map(({ node, statements }) => {
    if (!ts.isCaseOrDefaultClause(node)) return printer.block(statements);
    const own = indentAt(file.text, node.getStart()).slice(margin.length);
    const isBlock =
      statements.length === 1 && statementsIn(node)!.some(ts.isBlock) && statements[0].at?.kind === K.Block;
    const declares = statements.some((each) => each.kind === "declare" || (each.kind === "assign" && each.keyword));
    if (isBlock || declares) return indented(` ${isBlock ? printer.list(statements) : printer.block(statements)}`, own);
    return statements.length === 0 ? "" : indented(`\n${printer.list(statements)}`, own + style.indent);
  });
  return frames.map((frame, index) => frame + (bodies[index] ?? "")).join("");
}

export function printLoop(
  { head, condition, counter, testsLast, body }: StatementOf<"loop">,
  printer: Printer,
): string {
  const { keywordSpace: space, semicolon } = printer.around.style;
  const test = condition === undefined ? undefined : printer.code(condition);
  if (head) return `${printer.code(head).replace(/^for /, `for${space}`)} ${printer.block(body)}`;
  if (testsLast) return `do ${printer.block(body)} while${space}(${test})${semicolon}`;
  const name = counter && printer.code(counter.variable);
  return `${counter ? `for${space}(let ${name} = ${printer.code(counter.start)};${test ? ` ${test}` : " "}; ${name}++)` : `while${space}(${test ?? "true"})`} ${printer.block(body)}`;
}

/** What is left of `err && (err.code === 2)` needs none inside those of the `if`, unless it assigns. */
function withoutParentheses(code: Code): Code {
  const inner = isNode(code) && ts.isParenthesizedExpression(code) ? code.expression : undefined;
  return inner && !isOperator(inner, K.EqualsToken) && (code as ts.Node).getText() === `(${inner.getText()})`
    ? inner
    : code;
}
