// Lowers statements that call back into statements that await, return and throw.
import { lowerEventCompletion } from "../../transforms/control-flow/events.js";
import { lowerFanIn } from "../../transforms/control-flow/fan-in.js";
import { isLocalCarrier, lowerLocalCall } from "../../transforms/flatten/local-functions.js";
import { isCallee } from "../analysis/callbacks/callbacks.js";
import { assuming, NO_FACTS, simplify } from "../analysis/facts/facts.js";
import { completionAt } from "../analysis/contracts/outcomes.js";
import { mentions, within } from "../syntax/file.js";
import { shapeOf } from "../syntax/imports.js";
import { isCall, isFunctionLiteral, isInert, isOperator, K, some, ts, unwrap } from "../syntax/nodes.js";
import { type Binding, bindingOf } from "../syntax/scopes.js";
import { lowerCompletion } from "./completions.js";
import { attempt, carriers, carries, type Context, quote, refuse, Refused } from "./context.js";
import { hasContinuation } from "./continuations.js";
import { terminates } from "../tree/control.js";
import { checkFree } from "./leftovers.js";
import { type Matters, specialise } from "./read.js";
import { lowerStep } from "./steps.js";
import {
  flatten,
  framesOf,
  isHoisted,
  isNode,
  piecesOf,
  type Statement,
  type StatementOf,
  testCode,
} from "../tree/tree.js";

export function mattersIn(context: Context, error?: Binding): Matters {
  return (node) =>
    carries(node, context) ||
    (error !== undefined && mentions(node, error)) ||
    some(node, (each) => isCall(each) && hasContinuation(each));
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
    const whole = rest && (lowerFanIn(rest, result, context, isTail) ?? lowerEventCompletion(rest, context, isTail));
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
      if (context.owed)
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
  if (statement.kind !== "source" || !ts.isVariableStatement(statement.node)) return false;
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
    const step =
      !context.owed && isLast && hasContinuation(node)
        ? attempt(context, () => lowerStep(node, statement.at, context))
        : undefined;
    return step && !(step instanceof Refused) ? step : [statement];
  }
  const { callee } = shapeOf(node);
  const completed = [callee, node.arguments[0]].find(
    (each) => each && context.sinks.has(bindingOf(unwrap(each))!) && completionAt(unwrap(each))?.call === node,
  );
  const sink = completed && context.sinks.get(bindingOf(unwrap(completed))!);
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

function refuseNotLast(
  call: ts.CallExpression,
  completed: ts.Expression | undefined,
  next: Statement | undefined,
  context: Context,
): never {
  const isGuarded = ts.isIfStatement(call.parent.parent) || ts.isIfStatement(call.parent.parent?.parent ?? call);
  const isFailure = call.arguments.length > 0 && call.arguments[0].kind !== K.NullKeyword;
  const endsBranch = !next?.at || next.at.parent !== call.parent.parent;
  if (completed && isGuarded && isFailure && endsBranch)
    refuse("missing-return", call, `the code goes on after ${quote(call)}`);
  if (ts.findAncestor(call, (each) => (ts.isFunctionLike(each) ? "quit" : ts.isIterationStatement(each, false)))) {
    refuse("fires-many-times", call, `${quote(call.expression)} runs in a loop, each time with the callback`);
  }
  if (completed && next?.at && carries(next.at, context))
    refuse("may-fire-twice", call, `the callback is used again after ${quote(call)}`);
  refuse("work-after-callback", call, `more code runs after ${quote(call.expression)} is called`);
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

/** `if (cb) cb(err)` is a plain completion, provided that a missing callback changes nothing else. */
function withoutPresenceTest(statement: StatementOf<"if">, context: Context, isLast: boolean): Statement[] {
  const callbacks = [...context.sinks.keys()];
  const present = specialise([statement], assuming(NO_FACTS, callbacks, "function"));
  const test = statement.test as ts.Expression;
  const isDecided = isNode(test) && typeof simplify(test, assuming(NO_FACTS, callbacks, "function")) === "boolean";
  if (!isDecided)
    checkFree(
      piecesOf(testCode(statement.test))
        .filter(isNode)
        .find((each) => carries(each, context))!,
      context,
    );
  const isOnlyCompleting = (each: Statement): boolean => {
    if (each.kind === "exit") return isLast || (terminates(statement.whenTrue) && terminates(statement.otherwise));
    if (each.kind === "if") return piecesOf(testCode(each.test)).filter(isNode).every(isInert);
    const call = each.kind === "expression" ? unwrap(each.expression) : undefined;
    return (
      call !== undefined &&
      isCall(call) &&
      context.sinks.has(bindingOf(shapeOf(call).callee)!) &&
      call.arguments.every(isInert)
    );
  };
  const isKnown = callbacks.every(
    (callback) => !mentions(test, callback) || context.facts.get(callback) === "function",
  );
  const isEarlyReturn =
    present.length === 0 &&
    statement.whenTrue.every((each) => each.kind === "exit") &&
    isFollowedByCompletion(statement, context);
  if (!isKnown && !isEarlyReturn && !flatten([...statement.whenTrue, ...statement.otherwise]).every(isOnlyCompleting)) {
    refuse("callback-optional", test, `more than the call of the callback depends on ${quote(test)}`);
  }
  return present;
}

function isFollowedByCompletion({ at }: Statement, context: Context): boolean {
  const siblings = (at?.parent as ts.Block | undefined)?.statements ?? [];
  const isWork = (node: ts.Node): boolean =>
    isCall(node)
      ? !context.sinks.has(bindingOf(node.expression)!)
      : !ts.isStatement(node) && !some(node, isCall) && !isInert(node);
  return ts.isFunctionLike(at?.parent.parent) && siblings.every((each) => each.pos <= at!.pos || !some(each, isWork));
}

function lowerCompound(
  statement: StatementOf<"compound">,
  context: Context,
  isLast: boolean,
  breakIsTail: boolean,
): Statement {
  const { node, bodies } = statement;
  for (const frame of framesOf(statement)) checkFree(frame, context);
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
