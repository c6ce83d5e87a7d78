// Recognises calls that are started together and counted as they finish.
import { identifiersIn, mentions } from "../../syntax/file.js";
import { resizesList } from "../../syntax/list-methods.js";
import {
  contains,
  type FunctionNode,
  isCall,
  isMember,
  isOperator,
  isPath,
  K,
  lastName,
  literalIn,
  memberPathFrom,
  parametersOf,
  some,
  statementOf,
  statementsIn,
  ts,
  unwrap,
} from "../../syntax/nodes.js";
import { type Binding, bindingOf, isWritten } from "../../syntax/scopes.js";
import { callbackOf, receivingCall } from "../callbacks/callbacks.js";
import { carriersOf } from "../callbacks/carriers.js";
import { alwaysLeaves } from "../facts/conditions.js";
import { NO_FACTS } from "../facts/facts.js";
import { functionsOf } from "../flow/query.js";

export interface FanIn {
  list: ts.Expression;
  /** The function given to `forEach`, or the loop. */
  visitor: ts.Node;
  /** The item, then its index. */
  parameters: (Binding | undefined)[];
  /** What each round does before its step. */
  start: ts.Node[];
  step: ts.CallExpression;
  continuation: FunctionNode;
  counter: Binding;
  countsDown: boolean;
  flag?: Binding;
  /** What each success does before it is counted. */
  work: ts.Statement[];
  /** What the last one does. */
  final: readonly ts.Statement[];
}

/** `list.forEach(…)`, `for (const item of list)` or `for (let i = 0; i < list.length; i++)`. */
function matchLoop(node: ts.Node): (Pick<FanIn, "list" | "visitor" | "parameters"> & { body: ts.Node }) | undefined {
  if (isCall(node)) {
    const visitor =
      isMember(node.expression) && node.expression.name.text === "forEach" && node.arguments.length === 1
        ? literalIn(node.arguments[0])?.node
        : undefined;
    const parameters = visitor?.parameters.map(({ name }) => bindingOf(name));
    return visitor && parameters!.every(Boolean)
      ? {
          list: (node.expression as ts.PropertyAccessExpression).expression,
          visitor,
          parameters: parameters!,
          body: visitor.body,
        }
      : undefined;
  }
  const head = ts.isForOfStatement(node) || ts.isForStatement(node) ? node.initializer : undefined;
  const [declaration, another] =
    head && ts.isVariableDeclarationList(head) && head.flags & ts.NodeFlags.BlockScoped ? head.declarations : [];
  const variable = another ? undefined : bindingOf(declaration?.name);
  if (
    !variable ||
    some(node, (each) => each.kind === K.BreakStatement || each.kind === K.ContinueStatement) ||
    /\bvar\b/.test(node.getText())
  )
    return undefined;
  if (ts.isForOfStatement(node))
    return node.awaitModifier
      ? undefined
      : { list: node.expression, visitor: node, parameters: [variable], body: node.statement };
  const { condition, incrementor, statement } = node as ts.ForStatement;
  const limit =
    condition && isOperator(condition, K.LessThanToken) && bindingOf(condition.left) === variable
      ? condition.right
      : undefined;
  const isCounting =
    declaration.initializer?.getText() === "0" &&
    variable.writes.length === 1 &&
    incrementor?.getText().replace(variable.name, "") === "++";
  return limit && isMember(limit) && limit.name.text === "length" && isCounting
    ? { list: limit.expression, visitor: node, parameters: [undefined, variable], body: statement }
    : undefined;
}

export function matchFanIn(call: ts.Node, callback: Binding): FanIn | undefined {
  const loop = matchLoop(call);
  if (!loop || !isPath(loop.list)) return undefined;
  const { list, visitor, parameters, body } = loop;
  const start: ts.Node[] = [...(statementsIn(body) ?? [body])];
  const last = start.pop();
  const step = last && ts.isExpressionStatement(last) ? last.expression : last;
  if (!step || !isCall(step) || step.arguments.length === 0 || start.some(returns)) return undefined;
  const continuation = literalIn(step.arguments.at(-1)!)?.node;
  const statements = [...((continuation && statementsIn(continuation.body)) ?? [])];
  const error = continuation && bindingOf(parametersOf(continuation)[0]?.name);
  const count = error && matchCount(statements, `${list.getText()}.length`, call);
  const guard = count && matchGuard(statements, error, callback);
  if (!guard || changesAfter(list, count.counter)) return undefined;

  const state = [count.counter, ...(guard.flag ? [guard.flag] : [])];
  const isOwnWork = (statement: ts.Statement): boolean =>
    !returns(statement) && [error, ...state, ...carriersOf(callback)].every((each) => !mentions(statement, each));
  const isOfOneItem = (name: ts.Identifier): boolean =>
    bindingOf(name) !== undefined &&
    (state.includes(bindingOf(name)!) ||
      bindingOf(name)!.declarations.some(
        (each) => contains(visitor, each) && !count.final.some((part) => contains(part, each)),
      ));
  return guard.work.every(isOwnWork) && !count.final.flatMap(identifiersIn).some(isOfOneItem)
    ? { list, visitor, parameters, start, step, continuation, ...count, ...guard }
    : undefined;
}

function changesAfter(list: ts.Expression, counter: Binding): boolean {
  const isChange = (use: ts.Node): boolean => {
    const path = memberPathFrom(use);
    const isResized = isMember(path) && resizesList(path.name.text);
    const changed = isResized ? (path as ts.PropertyAccessExpression).expression : isWritten(path) ? path : undefined;
    const isOfList =
      changed !== undefined && (changed === use || `${list.getText()}.`.startsWith(`${changed.getText()}.`));
    return use.pos > counter.declarations[0].pos && (isOfList || isHandedToGrow(use, list));
  };
  return identifiersIn(list).some((each) => bindingOf(each)?.references.some(isChange));
}

function isHandedToGrow(use: ts.Node, list: ts.Expression): boolean {
  const callee = receivingCall(use)?.call.expression;
  return callee !== undefined && functionsOf(callee).some((node) => node.getText().includes(`${lastName(list)}.push(`));
}

function returns(node: ts.Node): boolean {
  return some(node, ts.isReturnStatement);
}

/** Takes `if (--pending === 0) …`, in any of its spellings, off the end of the statements. */
export function matchCount(
  statements: ts.Statement[],
  total: string,
  loop: ts.Node,
): Pick<FanIn, "counter" | "countsDown" | "final"> | undefined {
  const check = statements.pop();
  if (!check || !ts.isIfStatement(check) || check.elseStatement) return undefined;
  const test = unwrap(check.expression);
  const isNegation = ts.isPrefixUnaryExpression(test) && test.operator === K.ExclamationToken;
  const isComparison = isOperator(
    test,
    K.EqualsEqualsEqualsToken,
    K.EqualsEqualsToken,
    K.LessThanEqualsToken,
    K.GreaterThanEqualsToken,
  );
  const sides = isNegation ? [test.operand] : isComparison ? [test.left, test.right] : [];
  const isLimit = (side: ts.Expression): boolean => ["0", total].includes(side.getText());
  const subject = sides.find((side) => !isLimit(side));
  if (
    !subject ||
    (isComparison && (!sides.some(isLimit) || (subject !== test.left && !test.operatorToken.getText().startsWith("="))))
  )
    return undefined;
  const countsDown = isNegation || sides.some((side) => side.getText() === "0");
  if (isOperator(test, countsDown ? K.GreaterThanEqualsToken : K.LessThanEqualsToken)) return undefined;

  const [name] = identifiersIn(subject);
  const counter = bindingOf(name);
  const [twice, once] = countsDown ? ["--", "-"] : ["++", "+"];
  const update = (name === subject ? statements.pop() : subject)?.getText().replace(/[\s;()]/g, "");
  const updates = [twice + name?.text, ...(name === subject ? [name.text + twice, `${name.text}${once}=1`] : [])];
  const declaration = counter?.declarations[0].parent as ts.VariableDeclaration | undefined;
  if (!counter || !updates.includes(update!) || counter.writes.length !== 1 || counter.declarations.length !== 1)
    return undefined;
  if (
    declaration!.initializer?.getText() !== (countsDown ? total : "0") ||
    declaration!.parent.parent.parent !== statementOf(loop)!.parent
  )
    return undefined;

  return { counter, countsDown, final: statementsIn(check.thenStatement) ?? [check.thenStatement] };
}

/** The error check, which has to report only the first failure: through a flag, or a callback that fires once. */
export function matchGuard(
  statements: ts.Statement[],
  error: Binding,
  callback: Binding,
): Pick<FanIn, "flag" | "work"> | undefined {
  const squash = (nodes: readonly ts.Node[]): string =>
    nodes
      .map((node) =>
        node
          .getText()
          .replace(/\/\/.*|\/\*.*?\*\//g, "")
          .replace(/[\s;{}]/g, ""),
      )
      .join("");
  const [cb, err] = [callback.name, error.name].map((each) => each.replaceAll("$", "\\$"));
  const fail = `(?:return${cb}\\(${err}\\)|${cb}\\(${err}\\)return)`;
  const forms: [statements: number, form: RegExp][] = [
    [2, new RegExp(`^if\\((\\w+)\\)returnif\\(${err}\\)\\1=(?:true|${err})${fail}$`)],
    [2, new RegExp(`^if\\((\\w+)\\)returnif\\(${err}\\)return${cb}\\(\\1=${err}\\)$`)],
    [1, new RegExp(`^if\\(${err}\\)if\\((\\w+)\\)return\\1=true${fail}$`)],
    [1, new RegExp(`^if\\(${err}\\)if\\(!(\\w+)\\)\\1=true${cb}\\(${err}\\)return$`)],
  ];
  for (const [length, form] of forms) {
    const checks = statements.slice(0, length);
    const name = form.exec(squash(checks))?.[1];
    const flag = bindingOf(checks.flatMap(identifiersIn).find((each) => each.text === name));
    const declaration = flag?.declarations[0].parent;
    if (!declaration || !ts.isVariableDeclaration(declaration) || !contains(callback.scope.node, declaration)) continue;
    const isOwn = flag.references.every((each) => checks.some((check) => contains(check, each)));
    const leaves = checks.every(
      (check) => ts.isIfStatement(check) && !check.elseStatement && alwaysLeaves(check.thenStatement, NO_FACTS),
    );
    if (isOwn && leaves && /^(false|null|undefined)$/.test(declaration.initializer?.getText() ?? "undefined"))
      return { flag, work: statements.slice(length) };
  }
  const isOnce = callbackOf(callback.scope.node as FunctionNode)?.isOnce;
  return isOnce && new RegExp(`^if\\(${err}\\)${fail}$`).test(squash(statements.slice(0, 1)))
    ? { work: statements.slice(1) }
    : undefined;
}
