// Calls that are started together and counted as they finish become `Promise.all`.
import { callbackOf, literalIn } from "../../src/analysis/callbacks.js";
import { calleeOfCall } from "../../src/analysis/callees.js";
import { alwaysLeaves, NO_FACTS } from "../../src/analysis/facts.js";
import { type Context, carries, record, refuse, withSink } from "../../src/plan/context.js";
import { checkFree, lower, mattersIn } from "../../src/plan/lower.js";
import { readList } from "../../src/plan/read.js";
import { returnSink, storing } from "../../src/plan/sinks.js";
import { merge, operationFor } from "../../src/plan/steps.js";
import { tidyFunction } from "../../src/plan/tidy.js";
import { arrow, awaiting, isHoisted, type Statement, terminates } from "../../src/plan/tree.js";
import { identifiersIn, mentions } from "../../src/syntax/file.js";
import {
  contains,
  type FunctionNode,
  isCall,
  isInert,
  isMember,
  isOperator,
  isPath,
  K,
  parametersOf,
  statementsIn,
  ts,
  unwrap,
} from "../../src/syntax/nodes.js";
import { type Binding, bindingOf } from "../../src/syntax/scopes.js";
import { usedParameters } from "../try-catch/handlers.js";

interface FanIn {
  list: ts.Expression;
  visitor: FunctionNode;
  step: ts.CallExpression;
  continuation: FunctionNode;
  counter: Binding;
  flag?: Binding;
  /** What each success does before it is counted. */
  work: ts.Statement[];
  /** What the last one does. */
  final: readonly ts.Statement[];
}

/** `rest` starts at the loop; `done` holds what has been lowered before it in the same list. */
export function lowerFanIn(
  rest: readonly Statement[],
  done: Statement[],
  context: Context,
  isTail: boolean,
): Statement[] | undefined {
  const [first, next] = rest.filter((each) => !isHoisted(each));
  if (first.kind !== "expression" || (next ? next.kind !== "exit" : !isTail)) return undefined;
  const match = matchFanIn(unwrap(first.expression), context);
  if (!match) return undefined;
  const { list, visitor, step, continuation, counter, flag, work, final } = match;
  const argument = step.arguments.at(-1)!;
  const isCountingUp = counter.declarations[0].parent.getText().endsWith("0");
  const empty = done.findLast(
    (each) =>
      each.kind === "if" &&
      terminates(each.then) &&
      isEmptyTest(each.test as ts.Expression, list, isCountingUp ? undefined : counter),
  );
  if (!empty) refuse("may-never-fire", first.expression, "the callback is never called when the list is empty");
  const known = calleeOfCall(step, argument);
  const isOwn = (statement: ts.Statement): boolean => isIndexedStore(statement, visitor, context.owed!);
  if (work.some((statement) => /\.push\(/.test(statement.getText())))
    refuse("completion-order", work[0], "results are gathered in the order in which they arrive");
  if (match.flag && !work.every(isOwn) && isSkippedAfterFailure(continuation, flag!))
    refuse("work-after-callback", work[0], "after a failure this work is skipped, which `Promise.all` would not do");

  record(context, { kind: "needs", transform: "control-flow" });
  const guard = {};
  const inner: Context = { ...context, guard, loops: new Map(), inLoop: false };
  merge({ node: visitor }, inner, { keepsFrame: true });
  merge(literalIn(argument)!, inner);
  const start = (statementsIn(visitor.body!) ?? []).slice(0, -1);
  for (const node of [list, ...start, ...work, step.expression, ...step.arguments.slice(0, -1)])
    checkFree(node, context);
  const operation = operationFor(
    step,
    argument,
    { ...known, evidence: known.evidence ?? "shape" },
    step.parent,
    withSink(inner, context.owed!, returnSink(0, guard)),
  );
  const stored = storing(usedParameters(continuation).slice(1), guard, step.parent, (sink) =>
    operation.run(sink, inner),
  );
  const body = [...readList(start, () => false), ...stored.declaration, stored.block, ...readList(work, () => false)];
  const each = arrow([...visitor.parameters], tidyFunction(body, context.lowering.effects));

  const isSame =
    (empty as Extract<Statement, { kind: "if" }>)
      .at!.getText()
      .includes(final.map((statement) => statement.getText().replace(/^return /, "")).join("")) && final.length === 1;
  if (isSame && empty === done.at(-1)) done.pop();
  const counted = counter.references.every(
    (reference) =>
      contains(continuation, reference) || (isSame && !done.includes(empty) && contains(empty.at!, reference)),
  );
  for (const binding of [...(counted ? [counter] : []), ...(flag ? [flag] : [])])
    record(context, { kind: "remove", node: binding.declarations[0].parent as ts.VariableDeclaration });
  const after = lower([...readList(final, mattersIn(context)), { kind: "exit" }], context);
  return [awaiting(["Promise.all(", list, ".map(", each, "))"], first.at), ...after];
}

function matchFanIn(call: ts.Expression, context: Context): FanIn | undefined {
  if (
    !isCall(call) ||
    !isMember(call.expression) ||
    call.expression.name.text !== "forEach" ||
    call.arguments.length !== 1
  )
    return undefined;
  const list = call.expression.expression;
  const visitor = literalIn(call.arguments[0])?.node;
  const last = visitor && (statementsIn(visitor.body)?.at(-1) ?? visitor.body);
  const step = last && (ts.isExpressionStatement(last) ? last.expression : last);
  const continuation =
    step && isCall(step) && step.arguments.length > 0 ? literalIn(step.arguments.at(-1)!)?.node : undefined;
  const statements = continuation && statementsIn(continuation.body)?.slice();
  const error = continuation && bindingOf(parametersOf(continuation)[0]?.name);
  const count = statements?.pop();
  if (
    !statements ||
    !error ||
    !isPath(list) ||
    !count ||
    !ts.isIfStatement(count) ||
    count.elseStatement ||
    statementsIn(visitor!.body)?.some((each) => each !== last && /\breturn\b/.test(each.getText()))
  )
    return undefined;

  const name = list.getText().replace(/[$.[\]]/g, "\\$&");
  const stepped = statements
    .at(-1)
    ?.getText()
    .match(/^(?:(--|\+\+)(\w+)|(\w+)(--|\+\+| [-+]= 1));?$/);
  const test = (
    stepped
      ? `${(stepped[1] ?? stepped[4]).includes("-") ? "--" : "++"}${count.expression.getText().replace(/^!(\w+)$/, "$1 === 0")}`
      : count.expression.getText()
  ).replace(/^!--(\w+)$/, "--$1 === 0");
  const [, down, up] =
    new RegExp(`^(?:--(\\w+) (?:===?|<=) 0|\\+\\+(\\w+) (?:===?|>=) ${name}\\.length)$`).exec(test) ?? [];
  if (stepped && (statements.pop(), (stepped[2] ?? stepped[3]) !== (down ?? up))) return undefined;
  const counter = bindingOf(identifiersIn(count.expression).find((each) => each.text === (down ?? up)));
  const initial = (counter?.declarations[0].parent as ts.VariableDeclaration | undefined)?.initializer?.getText();
  if (
    !counter ||
    counter.writes.length !== 1 ||
    counter.declarations.length !== 1 ||
    initial !== (down ? `${list.getText()}.length` : "0") ||
    counter.declarations[0].parent.parent.parent.parent !== call.parent.parent
  )
    return undefined;
  if (
    identifiersIn(list).some((each) =>
      bindingOf(each)?.references.some(
        (reference) =>
          reference.pos > counter.declarations[0].pos &&
          /^\w+(\.(push|pop|shift|unshift|splice)\b| =[^=])/.test(reference.parent.getText()),
      ),
    )
  )
    return undefined;

  const guard = matchGuard(statements, error, context);
  const final = statementsIn(count.thenStatement) ?? [count.thenStatement];
  const local = [continuation!, visitor!]
    .flatMap((each) => identifiersIn(each))
    .filter((each) => bindingOf(each) && contains(visitor!, bindingOf(each)!.declarations[0]));
  if (!guard || local.some((each) => contains(count.thenStatement, each))) return undefined;
  const isClean = (statement: ts.Statement): boolean =>
    !carries(statement, context) &&
    !/\breturn\b/.test(statement.getText()) &&
    [error, counter, guard.flag].every((each) => !each || !mentions(statement, each));
  if (
    !guard.work.every(isClean) ||
    final.some((each) => mentions(each, counter) || (guard.flag && mentions(each, guard.flag)))
  )
    return undefined;
  return {
    list,
    visitor: visitor!,
    step: step as ts.CallExpression,
    continuation: continuation!,
    counter,
    final,
    ...guard,
  };
}

/** The error check, which has to report only the first failure: through a flag, or a callback that fires once. */
function matchGuard(
  statements: ts.Statement[],
  error: Binding,
  context: Context,
): { flag?: Binding; work: ts.Statement[] } | undefined {
  const callback = context.owed!;
  const squash = (nodes: readonly ts.Node[]): string =>
    nodes
      .map((node) =>
        node
          .getText()
          .replace(/\/\/.*|\/\*.*?\*\//g, "")
          .replace(/[\s;{}]/g, ""),
      )
      .join("");
  const [cb, err] = [callback.name, error.name].map((each) => each.replace(/\$/g, "\\$"));
  const fail = `(?:return${cb}\\(${err}\\)|${cb}\\(${err}\\)return)`;
  const forms: [number, RegExp][] = [
    [2, new RegExp(`^if\\((\\w+)\\)returnif\\(${err}\\)\\1=(?:true|${err})${fail}$`)],
    [2, new RegExp(`^if\\((\\w+)\\)returnif\\(${err}\\)return${cb}\\(\\1=${err}\\)$`)],
    [1, new RegExp(`^if\\(${err}\\)if\\((\\w+)\\)return\\1=true${fail}$`)],
    [1, new RegExp(`^if\\(${err}\\)if\\(!(\\w+)\\)\\1=true${cb}\\(${err}\\)return$`)],
  ];
  for (const [length, form] of forms) {
    const checks = statements.slice(0, length);
    const name = form.exec(squash(checks))?.[1];
    const flag = bindingOf(checks.flatMap(identifiersIn).find((each) => each.text === name));
    const initial = flag && (flag.declarations[0].parent as ts.VariableDeclaration).initializer?.getText();
    const isLocal =
      flag !== undefined &&
      flag.scope.node.pos >= callback.scope.node.pos &&
      ts.isVariableDeclaration(flag.declarations[0].parent) &&
      flag.references.every((each) => checks.some((check) => contains(check, each)));
    const leaves = checks.every(
      (check) => ts.isIfStatement(check) && !check.elseStatement && alwaysLeaves(check.thenStatement, NO_FACTS),
    );
    if (isLocal && leaves && /^(false|null|undefined)$/.test(initial ?? "undefined"))
      return { flag, work: statements.slice(length) };
  }
  const isOnce =
    context.sinks.get(callback)!.isForgiving === undefined && callbackOf(callback.scope.node as FunctionNode)?.isOnce;
  return isOnce && new RegExp(`^if\\(${err}\\)${fail}$`).test(squash(statements.slice(0, 1)))
    ? { work: statements.slice(1) }
    : undefined;
}

function isSkippedAfterFailure(continuation: FunctionNode, flag: Binding): boolean {
  return mentions((statementsIn(continuation.body!)![0] as ts.IfStatement).expression, flag);
}

/** `results[i] = value`, into an array that nobody sees after a failure. */
function isIndexedStore(statement: ts.Statement, visitor: FunctionNode, callback: Binding): boolean {
  const assignment = ts.isExpressionStatement(statement) ? statement.expression : undefined;
  if (!assignment || !isOperator(assignment, K.EqualsToken, K.PlusEqualsToken) || !isInert(assignment.right))
    return false;
  const target = bindingOf(
    ts.isElementAccessExpression(assignment.left) ? assignment.left.expression : assignment.left,
  );
  return (
    target !== undefined &&
    target.kind !== "parameter" &&
    !contains(visitor, target.declarations[0]) &&
    contains(callback.scope.node, target.declarations[0])
  );
}

function isEmptyTest(test: ts.Expression, list: ts.Expression, counter: Binding | undefined): boolean {
  const subjects = [`${list.getText()}.length`, ...(counter ? [counter.name] : [])];
  return (
    test.kind !== undefined &&
    subjects.some((each) => [`!${each}`, `${each} === 0`, `${each} == 0`, `${each} < 1`].includes(test.getText()))
  );
}
