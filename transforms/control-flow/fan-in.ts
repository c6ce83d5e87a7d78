// Calls that are started together and counted as they finish become `Promise.all`.
import { receivingCall } from "../../src/analysis/callbacks/callbacks.js";
import { calleeOfCall } from "../../src/analysis/contracts/callees.js";
import { type FanIn, matchFanIn } from "../../src/analysis/contracts/fan-in.js";
import { assume, type Context, insideClosure, record } from "../../src/lower/context.js";
import { checkFree } from "../../src/lower/leftovers.js";
import { lower, mattersIn } from "../../src/lower/lower.js";
import { merge } from "../../src/lower/merge.js";
import { operationFor } from "../../src/lower/operations.js";
import { usedParameters } from "../../src/lower/paths.js";
import { readList } from "../../src/lower/read.js";
import { storing } from "../../src/lower/sinks.js";
import { checkPosition } from "../../src/lower/step-checks.js";
import { mentions } from "../../src/syntax/file.js";
import {
  contains,
  enclosingFunction,
  isFunction,
  isInert,
  isOperator,
  K,
  literalIn,
  receiverOf,
  statementsIn,
  ts,
  unwrap,
} from "../../src/syntax/nodes.js";
import { type Binding, bindingOf } from "../../src/syntax/scopes.js";
import { arrow, type Closure, isNode, variable } from "../../src/tree/code.js";
import { terminates } from "../../src/tree/control.js";
import { refuse } from "../../src/tree/refusal.js";
import { awaiting, isHoisted, type Statement } from "../../src/tree/tree.js";
import { isArrayOrMissing } from "./arrays.js";
import { mayBeOtherObject } from "./other-collections.js";

/** `rest` starts at the loop; `done` holds what has been lowered before it in the same list. */
export function lowerFanIn(
  rest: readonly Statement[],
  done: Statement[],
  context: Context,
  isTail: boolean,
): Statement[] | undefined {
  const [first, next] = rest.filter((each) => !isHoisted(each));
  const loop =
    first.kind === "expression" ? unwrap(first.expression) : first.kind === "compound" ? first.node : undefined;
  const match = loop && (next ? next.kind === "exit" : isTail) ? matchFanIn(loop, context.owed!) : undefined;
  if (!match) return undefined;
  const { list, continuation, counter, flag, work, final } = match;
  const empty = done.findLast(
    (each) =>
      each.kind === "if" &&
      terminates(each.whenTrue) &&
      isNode(each.test as ts.Node) &&
      isEmptyTest(each.test as ts.Expression, match),
  );
  if (!empty) refuse("may-never-fire", match.visitor, "the callback is never called when the list is empty");
  const pushing = work.find((statement) => /\.push\(/.test(statement.getText()));
  if (pushing) refuse("completion-order", pushing, "results are gathered in the order in which they arrive");
  const stopsWork =
    flag !== undefined && mentions((statementsIn(continuation.body!)![0] as ts.IfStatement).expression, flag);
  const visible = stopsWork && work.find((statement) => !isLocalStore(statement, match, context.owed!));
  if (visible)
    refuse("work-after-callback", visible, "after a failure this work is skipped, which `Promise.all` would not do");

  record(context, { kind: "needs", transform: "control-flow" });
  const each = lowerItem(match, insideClosure(context));
  const { thenStatement, elseStatement } = empty.at as ts.IfStatement;
  const answer = (nodes: readonly ts.Node[]): string =>
    nodes.map((node) => node.getText().replace(/((["'`]).*?\2)|^return\b|[\s;]/g, "$1")).join("");
  // `Promise.all` of nothing is done at once, so a guard that gives the same answer can go.
  const isNeedless =
    empty === done.at(-1) &&
    !elseStatement &&
    final.length === 1 &&
    answer(statementsIn(thenStatement) ?? [thenStatement]) === answer(final);
  if (isNeedless) done.pop();
  const isCounterLeft = counter.references.some(
    (reference) => !contains(continuation, reference) && !(isNeedless && contains(empty.at!, reference)),
  );
  const watcher = counter.references.find(
    (reference) => !contains(continuation, reference) && !contains(empty.at!, reference),
  );
  if (mayBeOtherObject(list))
    refuse("unsupported-syntax", list, "the list may be an object with a `forEach` of its own");
  const isList = isArrayOrMissing(list, context);
  // A text has more indexes than items.
  if (ts.isForStatement(match.visitor) && !isList) assume(context, "collection-is-array", list);
  if (watcher) refuse("callback-escapes", watcher, `other code reads \`${counter.name}\` while it counts`);
  for (const binding of [...(isCounterLeft ? [] : [counter]), ...(flag ? [flag] : [])])
    record(context, { kind: "remove", node: binding.declarations[0].parent as ts.VariableDeclaration });
  return [
    awaiting(["Promise.all(", isList ? [list, ".map("] : ["Array.from(", list, ", "], each, "))"], first.at),
    ...lower([...readList(final, mattersIn(context)), { kind: "exit" }], context),
  ];
}

function lowerItem({ list, visitor, parameters, start, step, continuation, work }: FanIn, context: Context): Closure {
  const argument = step.arguments.at(-1)!;
  for (const node of [list, ...start, step.expression, ...step.arguments.slice(0, -1)]) checkFree(node, context);
  checkPosition(step);
  if (isFunction(visitor)) merge({ node: visitor }, context, { keepsFrame: true });
  if (parameters.length > 2) refuse("unsupported-syntax", visitor, "the visitor takes the list too");
  merge(literalIn(argument)!, context);
  const known = calleeOfCall(step, argument);
  // Counting the calls shows that each is expected to answer once.
  const operation = operationFor(
    step,
    argument,
    { ...known, evidence: known.evidence ?? "shape" },
    step.parent,
    context,
  );
  if (known.contract.valueFirstAt || known.timer)
    refuse("not-error-first", step, "the counted calls do not call back error first");
  const { declaration, block } = storing(usedParameters(continuation).slice(1), context.guard, step.parent, (sink) =>
    operation.run(sink, context),
  );
  const body = [
    ...readList(start as ts.Statement[], () => false),
    ...declaration,
    block,
    ...readList(work, () => false),
  ];
  return arrow(
    parameters.map((each) => each ?? variable("_")),
    body,
  );
}

/** `results[i] = value`, into a variable that nobody sees after a failure. */
function isLocalStore(statement: ts.Statement, { visitor }: FanIn, callback: Binding): boolean {
  const assignment = ts.isExpressionStatement(statement) ? statement.expression : undefined;
  if (
    !assignment ||
    !isOperator(assignment, K.EqualsToken, K.PlusEqualsToken) ||
    ![assignment.left, assignment.right].every(isInert)
  )
    return false;
  const target = bindingOf(
    ts.isElementAccessExpression(assignment.left) ? assignment.left.expression : assignment.left,
  );
  const declaration = target?.declarations[0].parent;
  const isFresh =
    declaration !== undefined &&
    ts.isVariableDeclaration(declaration) &&
    /^(\[\]|\{\}|\d+|''|""|(new )?Array\(.*\))$/.test(declaration.initializer?.getText() ?? "");
  if (!isFresh || contains(visitor, declaration) || !contains(callback.scope.node, declaration)) return false;
  const isPrivate = (use: ts.Node): boolean =>
    contains(visitor, use) ||
    (enclosingFunction(use) === enclosingFunction(declaration) &&
      (receiverOf(use.parent as ts.Expression) === use || bindingOf(receivingCall(use)?.call.expression) === callback));
  return target!.references.every(isPrivate);
}

function isEmptyTest(test: ts.Expression, { list, counter, countsDown }: FanIn): boolean {
  const subjects = [`${list.getText()}.length`, ...(countsDown ? [counter.name] : [])];
  return subjects.some((each) =>
    [`!${each}`, `${each} === 0`, `${each} == 0`, `0 === ${each}`, `${each} < 1`].includes(test.getText()),
  );
}
