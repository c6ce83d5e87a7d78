// Passes over the small async functions that concurrent work is put into.
import { mostResults } from "../analysis/contracts/contract.js";
import { commentsIn } from "../syntax/comments.js";
import { fileOf } from "../syntax/file.js";
import { enclosingFunction, isAssignmentOperator, K, statementsIn, ts } from "../syntax/nodes.js";
import { type Closure, closuresIn, type Code, isExpression, isNode, mapCode, variable } from "../tree/code.js";
import { conditionCode, negated } from "../tree/conditions.js";
import { terminates } from "../tree/control.js";
import { rangesIn } from "../tree/references.js";
import { assigning, codeOf, mapDeep, mapOwnCode, onlyPromise, type Statement, type StatementOf } from "../tree/tree.js";
import type { Shaping } from "./passes.js";

/** `async (id) => { return load(id); }` is `(id) => load(id)`. */
export function unwrapPromise(closure: Closure, { effects }: Shaping): Closure {
  const { givesPromise, body } = closure;
  const promise = givesPromise && onlyPromise(body);
  const givesNothing =
    isExpression(promise, "step") && promise.spelling!.how !== "native" && mostResults(promise.known.contract) === 0;
  if (!promise || !(givesPromise === "without value" || body[0].kind === "return" || givesNothing)) return closure;
  // A bridge computes the arguments inside its promise.
  const isBridged = isExpression(promise, "step") && promise.spelling!.how === "bridged";
  if (closure.assumesSafe && !isBridged)
    effects.push({ kind: "assume", name: "no-throw-while-pending", about: closure.assumesSafe });
  return {
    ...closure,
    isAsync: closure.staysAsync === true && !isBridged,
    body: [{ kind: "return", value: promise, at: body[0].at }],
  };
}

/** A task of several statements reads better as a function with a name than called on the spot. */
export function nameTasks(body: Statement[]): Statement[] {
  return mapDeep(body, (list) =>
    list.flatMap((statement) => {
      const declarations: Statement[] = [];
      const named = mapOwnCode(statement, (code) =>
        mapCode(code, (part) => {
          if (!isExpression(part, "started") || !part.name || !part.work.isAsync) return part;
          const task = variable(part.name);
          declarations.push(assigning(task, part.work, "const", statement.at));
          return [task, "()"];
        }),
      );
      return [...declarations, named];
    }),
  );
}

/** A function that is called on the spot only to give a promise is that promise. */
export function cancelStarted(body: Statement[]): Statement[] {
  return mapDeep(body, (list) => list.map((statement) => mapOwnCode(statement, withoutNeedlessStart)));
}

export function withoutNeedlessStart(code: Code): Code {
  return mapCode(code, (part) => {
    if (!isExpression(part, "started")) return part;
    if (!part.work.isAsync) return (part.work.body[0] as StatementOf<"return">).value!;
    return (part.name ? undefined : asChoice(part.work)) ?? part;
  });
}

/** A task that only chooses between steps, or between one and nothing, is a conditional expression. */
function asChoice({ body, givesPromise, staysAsync, assumesSafe }: Closure): Code | undefined {
  const [first, ...rest] = body;
  const choice = first?.kind === "source" && ts.isIfStatement(first.node) ? asGuard(first.node) : first;
  if (!givesPromise || staysAsync || assumesSafe || choice?.kind !== "if" || hasComments(first)) return undefined;
  const { test, whenTrue, otherwise } = choice;
  if (rest.length > 0 && (otherwise.length > 0 || !terminates(whenTrue))) return undefined;
  const [one, other] = [whenTrue, [...otherwise, ...rest]].map((list) => valueOfBranch(list, givesPromise));
  if (!one || !other) return undefined;
  return one === NOTHING
    ? [operand(negated(test)), " ? ", other, " : ", one]
    : [operand(test), " ? ", one, " : ", other];
}

/** In the task that the statement comes from. They would lose their place. */
function hasComments({ at }: Statement): boolean {
  const task = at && enclosingFunction(at);
  return task !== undefined && commentsIn(fileOf(task), task).length > 0;
}

const NOTHING = "undefined";

/** `if (!id) return;`, which lowering has left as it was. */
function asGuard({ expression, thenStatement, elseStatement }: ts.IfStatement): Statement | undefined {
  const [only, more] = statementsIn(thenStatement) ?? [thenStatement];
  const isGuard = !elseStatement && !more && only !== undefined && ts.isReturnStatement(only) && !only.expression;
  return isGuard ? { kind: "if", test: expression, whenTrue: [{ kind: "return" }], otherwise: [] } : undefined;
}

function valueOfBranch(list: readonly Statement[], gives: NonNullable<Closure["givesPromise"]>): Code | undefined {
  const last = list.at(-1);
  const work = last?.kind === "return" && last.value === undefined ? list.slice(0, -1) : list;
  const [only, more] = work;
  if (!only) return NOTHING;
  if (!more && only.kind === "return" && !only.isPromise) return isShort(only.value!) ? only.value : undefined;
  const promise = onlyPromise(work);
  return isExpression(promise, "step") && isShort(promise) && (gives === "without value" || only.kind === "return")
    ? promise
    : undefined;
}

/** It fits on one line, and binds more tightly than `?:`. */
function isShort(code: Code): boolean {
  const operator = isNode(code) && ts.isBinaryExpression(code) ? code.operatorToken.kind : K.Unknown;
  const isLoose =
    operator === K.CommaToken ||
    isAssignmentOperator(operator) ||
    (isNode(code) && (ts.isConditionalExpression(code) || ts.isArrowFunction(code)));
  const inner = closuresIn(code).flatMap(({ body }) => body.map(codeOf));
  return (
    !isLoose &&
    rangesIn([code, inner]).every(
      (range) =>
        !(isNode(range) ? range.getText() : fileOf(range.from).text.slice(range.pos, range.end)).includes("\n"),
    )
  );
}

function operand(test: StatementOf<"if">["test"]): Code {
  const code = conditionCode(test);
  return isShort(code) ? code : ["(", code, ")"];
}
