// Reads a function body into the tree, and specialises it for what is known of the error.
import { matchErrorCheck } from "../analysis/contracts/error-checks.js";
import { type Facts, runAssertion, simplify } from "../analysis/facts/facts.js";
import { assignsFunction } from "../syntax/assigned-functions.js";
import { assignsNamedList } from "../syntax/named-lists.js";
import { type FunctionNode, isCall, isInert, isOperator, K, some, statementsIn, ts, unwrap } from "../syntax/nodes.js";
import { isNode } from "../tree/code.js";
import { terminates } from "../tree/control.js";
import { type Body, isHoisted, mapLists, type Statement } from "../tree/tree.js";

/** Says whether an expression has to be split into statements, because a callback or an error is at stake in it. */
export type Matters = (node: ts.Node) => boolean;

export function readBody({ body }: FunctionNode, matters: Matters): Statement[] {
  if (!ts.isBlock(body!)) return readReturn(body, body!, matters);
  return [...readList(body.statements, matters), { kind: "exit" }];
}

export function readList(statements: readonly ts.Statement[], matters: Matters): Statement[] {
  return statements.flatMap((statement) => read(statement, matters));
}

function read(node: ts.Statement, matters: Matters): Statement[] {
  const open = (inner: ts.Node): Statement[] => readList(statementsIn(inner) ?? [inner as ts.Statement], matters);
  if (node.kind === K.EmptyStatement) return [];
  if (ts.isReturnStatement(node)) return readReturn(node.expression, node, matters);
  if (ts.isThrowStatement(node)) return [{ kind: "throw", value: node.expression, at: node }];
  if (ts.isExpressionStatement(node) && !assignsFunction(node) && !assignsNamedList(node))
    return readExpression(node.expression, node, matters);
  const check = ts.isIfStatement(node) ? matchErrorCheck(node.expression) : undefined;
  if (check && ts.isIfStatement(node)) {
    const passing: Statement = { kind: "expression", expression: node.expression, at: node.expression };
    const otherwise = node.elseStatement ? open(node.elseStatement) : [];
    return [{ kind: "if", test: check.error, whenTrue: [passing, ...open(node.thenStatement)], otherwise, at: node }];
  }
  if (ts.isIfStatement(node)) {
    return [
      {
        kind: "if",
        test: node.expression,
        whenTrue: open(node.thenStatement),
        otherwise: node.elseStatement ? open(node.elseStatement) : [],
        at: node,
      },
    ];
  }
  const parts = partsOf(node);
  if (
    parts.length === 0 ||
    !(
      matters(node) ||
      some(node, (each) => each.kind === K.ReturnStatement) ||
      ts.isSwitchStatement(node) ||
      ts.isBlock(node)
    )
  ) {
    return [{ kind: "source", node, at: node }];
  }
  return [
    { kind: "compound", node, bodies: parts.map((part): Body => ({ node: part, statements: open(part) })), at: node },
  ];
}

function partsOf(node: ts.Statement): readonly ts.Node[] {
  if (ts.isBlock(node)) return [node];
  if (ts.isSwitchStatement(node)) return node.caseBlock.clauses;
  if (ts.isTryStatement(node))
    return [node.tryBlock, node.catchClause?.block, node.finallyBlock].filter((each) => each !== undefined);
  if (ts.isLabeledStatement(node)) return ts.isBlock(node.statement) ? [node.statement] : partsOf(node.statement);
  return ts.isIterationStatement(node, false) ? [node.statement] : [];
}

function readReturn(value: ts.Expression | undefined, at: ts.Node, matters: Matters): Statement[] {
  if (!value) return [{ kind: "exit", at }];
  const node = unwrap(value);
  if (matters(node) && ts.isConditionalExpression(node)) {
    return [
      {
        kind: "if",
        test: node.condition,
        whenTrue: readReturn(node.whenTrue, node.whenTrue, matters),
        otherwise: readReturn(node.whenFalse, node.whenFalse, matters),
        at,
      },
    ];
  }
  const parts = readExpression(value, at, matters);
  const [only] = parts;
  if (parts.length === 1 && only.kind === "expression" && only.expression === value) only.isReturned = true;
  return [...parts, { kind: "exit", at }];
}

function readExpression(expression: ts.Expression, at: ts.Node, matters: Matters): Statement[] {
  const node = unwrap(expression);
  const part = (inner: ts.Expression): Statement[] =>
    isInert(inner) && !matters(inner) ? [] : readExpression(unwrap(inner), inner, matters);
  if (matters(node)) {
    if (ts.isVoidExpression(node)) return readExpression(node.expression, at, matters);
    if (isOperator(node, K.CommaToken)) return [...part(node.left), ...part(node.right)];
    if (ts.isConditionalExpression(node))
      return [{ kind: "if", test: node.condition, whenTrue: part(node.whenTrue), otherwise: part(node.whenFalse), at }];
    if (isOperator(node, K.AmpersandAmpersandToken, K.BarBarToken)) {
      const test = node.operatorToken.kind === K.BarBarToken ? { not: node.left } : node.left;
      return [{ kind: "if", test, whenTrue: part(node.right), otherwise: [], at }];
    }
  }
  return [{ kind: "expression", expression, at }];
}

/** Drops the branches that the facts rule out, and whatever can then no longer be reached. */
export function specialise(list: readonly Statement[], facts: Facts): Statement[] {
  const result: Statement[] = [];
  let isDone = false;
  for (const statement of list) {
    if (isDone && !isHoisted(statement)) continue;
    const parts = specialiseOne(statement, facts);
    result.push(...parts);
    isDone ||= terminates(parts);
  }
  return result;
}

function specialiseOne(statement: Statement, facts: Facts): Statement[] {
  if (statement.kind === "expression" && isCall(statement.expression)) {
    const thrown = runAssertion(statement.expression, facts);
    if (thrown) return thrown === "passes" ? [] : [{ kind: "throw", value: thrown, at: statement.at }];
  }
  if (statement.kind !== "if") return [mapLists(statement, (inner) => specialise(inner, facts))];
  const test = decide(statement.test, facts);
  if (typeof test === "boolean") return specialise(test ? statement.whenTrue : statement.otherwise, facts);
  return [
    {
      ...statement,
      test,
      whenTrue: specialise(statement.whenTrue, facts),
      otherwise: specialise(statement.otherwise, facts),
    },
  ];
}

type Condition = Extract<Statement, { kind: "if" }>["test"];

function decide(test: Condition, facts: Facts): Condition | boolean {
  if (isNode(test as ts.Node)) return simplify(test as ts.Expression, facts);
  if ("code" in test) return test;
  if ("not" in test) {
    const inner = decide(test.not, facts);
    return typeof inner === "boolean" ? !inner : ({ not: inner } as Condition);
  }
  const { operator, ...sides } = test as Extract<Condition, { operator: string }>;
  const [left, right] = [decide(sides.left, facts), decide(sides.right, facts)];
  if (typeof left === "boolean") return left === (operator === "||") ? left : right;
  if (typeof right === "boolean") return right === (operator === "&&") ? left : test;
  return { operator, left, right } as Condition;
}
