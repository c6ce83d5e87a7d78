// Lowers statements that call back into statements that await, return and throw.
import { isCallee } from "../analysis/callbacks/callbacks.js";
import { hasContinuation } from "../analysis/contracts/continuations.js";
import { matchErrorCheck } from "../analysis/contracts/error-checks.js";
import { completedBy } from "../analysis/contracts/outcomes.js";
import { mayCleanUpAfter } from "../analysis/hazards/iterators.js";
import { assignsFunction } from "../syntax/assigned-functions.js";
import { shapeOf } from "../syntax/call-shape.js";
import { chainOf } from "../syntax/chains.js";
import { mentions, within } from "../syntax/file.js";
import { isCall, isFunctionLiteral, isInert, isOperator, K, some, ts, unwrap } from "../syntax/nodes.js";
import { type Binding, bindingOf } from "../syntax/scopes.js";
import { isNode, piecesOf } from "../tree/code.js";
import { terminates } from "../tree/control.js";
import { quote, refuse } from "../tree/refusal.js";
import { framesOf, isHoisted, type Statement, type StatementOf, testCode } from "../tree/tree.js";
import { complete, lowerCompletion, sinkFor } from "./completions.js";
import { carriers, carries, type Context } from "./context.js";
import { lowerLastCall, lowerWithMeanwhile, refuseNotLast } from "./last-calls.js";
import { checkFree } from "./leftovers.js";
import { isLocalCarrier, lowerLocalCall } from "./local-functions.js";
import { withoutPresenceTest } from "./presence.js";
import type { Matters } from "./read.js";
import { applyRules } from "./rules.js";
import { lowerStep } from "./steps.js";

export function mattersIn(context: Context, error?: Binding): Matters {
  return (node) =>
    carries(node, context) ||
    (error !== undefined && mentions(node, error)) ||
    some(node, (each) => isCall(each) && (hasContinuation(each) || chainOf(each) !== undefined));
}

/** `isTail`: the original function ends when control runs off the list, or, in a `switch`, when it breaks. */
export function lower(list: readonly Statement[], context: Context, isTail = false, breakIsTail = false): Statement[] {
  if (--context.lowering.fuel < 0)
    refuse("unsupported-syntax", context.lowering.root, "its error paths branch too often to follow");
  const result: Statement[] = [];
  let isDone = false;
  for (const [index, statement] of list.entries()) {
    if (isHoisted(statement)) result.push(statement);
    if (isDone || isHoisted(statement)) continue;
    const next = list.find((each, position) => position > index && !isHoisted(each));
    const isBreak = next?.kind === "source" && ts.isBreakStatement(next.node) && !next.node.label;
    const isLast = next ? next.kind === "exit" || (isBreak && breakIsTail) : isTail;
    const carrying =
      context.owed && !isLocalDeclaration(statement, context) && carries(statement.at ?? { pos: 0, end: 0 }, context);
    const rest = carrying ? list.slice(index) : undefined;
    const whole =
      rest &&
      (applyRules(context, "rest", rest, result, context, isTail) ??
        (isLast ? undefined : lowerWithMeanwhile(rest, context, isTail)));
    const lowered = whole ?? lowerOne(statement, context, isLast, breakIsTail, next);
    result.push(...lowered);
    isDone = terminates(lowered);
  }
  return result;
}

function lowerOne(
  statement: Statement,
  context: Context,
  isLast: boolean,
  breakIsTail: boolean,
  next: Statement | undefined,
): Statement[] {
  switch (statement.kind) {
    case "exit":
      if (context.owed && !context.guard.mayEnd)
        refuse(
          "may-never-fire",
          statement.at ?? context.owed.declarations[0],
          `a path ends without calling \`${context.owed.name}\``,
        );
      return [{ kind: "return", at: statement.at }];
    case "expression":
      return lowerExpression(statement, context, isLast, next);
    case "if":
      return lowerIf(statement, context, isLast, breakIsTail);
    case "compound":
      return [lowerCompound(statement, context, isLast, breakIsTail)];
    case "source":
      if (!isLocalDeclaration(statement, context)) checkFree(statement.node, context);
      return [statement];
    case "throw":
      checkFree(statement.value as ts.Node, context);
      return [statement];
    default:
      return [statement];
  }
}

function isLocalDeclaration(statement: Statement, context: Context): boolean {
  if (statement.kind !== "source") return false;
  if (!ts.isVariableStatement(statement.node)) return assignsFunction(statement.node);
  return statement.node.declarationList.declarations.every(
    (each) => !carries(each, context) || isLocalCarrier(bindingOf(each.name), context),
  );
}

function lowerExpression(
  statement: StatementOf<"expression">,
  context: Context,
  isLast: boolean,
  next: Statement | undefined,
): Statement[] {
  const node = unwrap(statement.expression);
  const isCarrying = carries(node, context);
  if (!isCall(node)) {
    if (isOperator(node, K.EqualsToken) && isCall(node.right) && isCarrying)
      refuse("return-value-used", node, `the value of ${quote(node.right.expression)} is kept`);
    checkFree(node, context);
    return statement.isReturned && context.owed && isInert(node) ? [] : [statement];
  }
  if (!isCarrying) {
    const isUnowed = !context.owed || context.guard.mayEnd;
    return (isUnowed && isLast ? lowerLastCall(node, statement.at, context) : undefined) ?? [statement];
  }
  const check = matchErrorCheck(node);
  const onlyLeaves = isLast || (next?.kind === "expression" && next.isReturned && isInert(next.expression));
  if (check && !onlyLeaves) refuse("work-after-callback", node, `more code runs after ${quote(node)} has called back`);
  if (check) return complete(sinkFor(check.callback, context), [check.error], statement.at, context);
  const { callee } = shapeOf(node);
  const completed = completedBy(node).find((each) => context.sinks.has(bindingOf(each)!));
  const sink = completed && context.sinks.get(bindingOf(completed)!);
  if (!isLast && !(sink?.isForgiving && isOnlySettling(next, context))) refuseNotLast(node, completed, next, context);
  if (completed) return lowerCompletion(unwrap(completed), statement.at, context);
  if (isFunctionLiteral(callee) || isLocalCarrier(bindingOf(callee), context))
    return lowerLocalCall(node, statement.at, context);
  return lowerStep(node, statement.at, context);
}

/** After `reject(err)`, a `resolve(value)` does nothing. */
function isOnlySettling(next: Statement | undefined, context: Context): boolean {
  const call = next?.kind === "expression" ? unwrap(next.expression) : undefined;
  const isLast =
    next?.at !== undefined &&
    (next.at.parent as ts.Block).statements?.at(-1) === next.at &&
    ts.isFunctionLike(next.at.parent.parent);
  return (
    call !== undefined &&
    isLast &&
    isCall(call) &&
    context.sinks.has(bindingOf(call.expression)!) &&
    call.arguments.every(isInert)
  );
}

function lowerIf(statement: StatementOf<"if">, context: Context, isLast: boolean, breakIsTail: boolean): Statement[] {
  const tests = piecesOf(testCode(statement.test)).filter(isNode);
  if (tests.some((test) => carries(test, context)))
    return lower(withoutPresenceTest(statement, context, isLast), context, isLast, breakIsTail);
  return [
    {
      ...statement,
      whenTrue: lower(statement.whenTrue, context, isLast, breakIsTail),
      otherwise: lower(statement.otherwise, context, isLast, breakIsTail),
    },
  ];
}

function lowerCompound(
  statement: StatementOf<"compound">,
  context: Context,
  isLast: boolean,
  breakIsTail: boolean,
): Statement {
  const { node, bodies } = statement;
  for (const frame of framesOf(statement)) checkFree(frame, context);
  if (carries(node, context) && mayCleanUpAfter(node))
    refuse("work-after-callback", node, "the loop's iterator is closed before the step inside it has finished");
  const lowerBody = (statements: Statement[], index: number): Statement[] => {
    if (ts.isBlock(node)) return lower(statements, context, isLast, breakIsTail);
    if (ts.isSwitchStatement(node)) return lower(statements, context, isLast && index === bodies.length - 1, isLast);
    if (!ts.isTryStatement(node)) return lower(statements, context);
    if (index > 0 && !node.finallyBlock) return lower(statements, context, isLast, breakIsTail);
    const isOnlyResolving = [...context.sinks].every(
      ([callback, sink]) =>
        !carriers(callback).some(
          (each) => mentions(bodies[index].node, each) && !(sink.isForgiving && each === context.owed),
        ),
    );
    if (carries(bodies[index].node, context) && isOnlyResolving && !node.finallyBlock)
      return lower(statements, context, isLast);
    if (carries(bodies[index].node, context)) {
      const [reference] = [...context.sinks.keys()]
        .flatMap(carriers)
        .flatMap((carrier) => within(carrier.references, bodies[index].node));
      if (
        isCallee(reference) &&
        ts.findAncestor(reference, ts.isFunctionLike) === ts.findAncestor(node, ts.isFunctionLike)
      )
        refuse("callback-in-try", reference, `${quote(reference)} is called inside a \`try\``);
      refuse("synchronous-throw", reference, "the step starts inside a `try`, which would then cover its failure too");
    }
    return lower(statements, context);
  };
  return {
    ...statement,
    bodies: bodies.map((body, index) => ({ ...body, statements: lowerBody(body.statements, index) })),
  };
}
