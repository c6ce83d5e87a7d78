// Picks the narrowest `try` that serves the error path and the success path of a continuation.
import { isReachable } from "../../src/analysis/facts/conditions.js";
import { emptyFact, hasResultBesideError } from "../../src/analysis/contracts/contract.js";
import { type Facts, isBeforeWrites, simplify } from "../../src/analysis/facts/facts.js";
import { carries, type Context, type Operation, record, refuse } from "../../src/lower/context.js";
import { terminates } from "../../src/tree/control.js";
import { lower, mattersIn } from "../../src/lower/lower.js";
import { readBody } from "../../src/lower/read.js";
import { referencesIn } from "../../src/tree/references.js";
import { storing } from "../../src/lower/sinks.js";
import { assigning, flatten, isNode, type Statement, variable } from "../../src/tree/tree.js";
import { mentions } from "../../src/syntax/file.js";
import { type FunctionNode, isOperator, K, ts } from "../../src/syntax/nodes.js";
import { type Binding, bindingOf } from "../../src/syntax/scopes.js";
import {
  checkComparisons,
  type Continuation,
  dropAssertions,
  type Paths,
  readContinuation,
  splitPaths,
  usedParameters,
} from "./paths.js";

export function lowerContinuation(
  operation: Operation,
  node: FunctionNode,
  at: ts.Node | undefined,
  context: Context,
): Statement[] {
  const continuation = readContinuation(node, operation, context);
  checkComparisons(continuation);
  dropAssertions(continuation, context);
  const paths = splitPaths(continuation, context);
  const { effects } = context.lowering;
  const mark = effects.length;
  const split = paths && lowerPaths(operation, continuation, paths, at, context);
  if (!split) effects.length = mark;
  return [...(split ?? lowerUnsplit(operation, continuation, at, context)), ...continuation.hoisted];
}

/** Undefined when the error turns out to be needed outside the `catch`. */
function lowerPaths(
  operation: Operation,
  continuation: Continuation,
  paths: Paths,
  at: ts.Node | undefined,
  context: Context,
): Statement[] | undefined {
  const { node, error, results, hoisted, failed, passed } = continuation;
  const { effects } = context.lowering;
  const cleanup = sharedPrefix(paths, continuation, context);
  const handler = lower(paths.onError.slice(cleanup), { ...context, facts: failed });
  const isRethrow =
    handler.length === 1 &&
    handler[0].kind === "throw" &&
    bindingOf(handler[0].value as ts.Node) === error &&
    error !== undefined;
  const finalizer = paths.onError.slice(0, cleanup);
  const following = paths.shared
    ? lower(paths.shared, context)
    : lower(paths.onValue.slice(isRethrow ? cleanup : 0), { ...context, facts: passed });
  if (!paths.shared && !terminates(handler)) handler.push({ kind: "return" });
  const afterError = paths.shared && !terminates(handler) ? following : [];
  const recovered = recoverResults(
    operation,
    continuation,
    [...finalizer, ...handler, ...afterError, ...hoisted],
    context,
  );

  for (const reference of error ? referencesIn([...following, ...hoisted], error, effects) : []) {
    const isCertain =
      isNode(reference) &&
      isBeforeWrites(reference, error!) &&
      !isReachable(reference, node, failed) &&
      !error!.writes.includes(reference);
    if (
      !isCertain ||
      ts.isShorthandPropertyAssignment(reference.parent) ||
      ts.isPropertyAccessExpression(reference.parent) ||
      hoisted.length > 0 ||
      passed.get(error!) === "falsy"
    )
      return undefined;
    record(context, {
      kind: "replace",
      node: reference,
      code: emptyFact(operation.contract) === "undefined" ? "undefined" : "null",
    });
  }

  const cannotFail = operation.contract.failures.length === 0 && !error;
  if (cannotFail || (isRethrow && cleanup === 0)) return [...run(operation, results, at, context).flat(), ...following];
  const [declaration, body] = run(operation, results, at, { ...context, guard: {} });
  record(context, { kind: "needs", transform: "try-catch" });
  if (isRethrow) return [...declaration, { kind: "try", body, finalizer, at }, ...following];
  return [...declaration, catching(body, error, [...recovered, ...finalizer, ...handler], at, context), ...following];
}

/** Keeps the error in a variable, and the continuation as it was written. */
function lowerUnsplit(
  operation: Operation,
  continuation: Continuation,
  at: ts.Node | undefined,
  context: Context,
): Statement[] {
  const { results, statements, hoisted } = continuation;
  const error = continuation.error ?? variable("err");
  if (continuation.passed.get(error) === "falsy")
    refuse(
      "empty-value-compared",
      continuation.node,
      `\`${error.name}\` is passed on, and the callee makes it \`false\` on success`,
    );
  const following = lower(statements, context);
  const recovered = recoverResults(operation, continuation, [...following, ...hoisted], context, error);
  const caught = variable("caught");
  const [declaration, body] = run(operation, results, at, { ...context, guard: {} });
  record(context, { kind: "needs", transform: "try-catch" });
  const type = context.lowering.program.types.errorTypeOf(error);
  const start: Statement = {
    kind: "declare",
    variables: [error],
    value: emptyFact(operation.contract) === "undefined" ? undefined : type ? `null as ${type} | null` : "null",
    at,
  };
  const handler = [assigning(error, type ? [caught, ` as ${type}`] : caught), ...recovered];
  return [start, ...declaration, { kind: "try", body, error: caught, handler, at }, ...following];
}

export function run(
  operation: Operation,
  results: Continuation["results"],
  at: ts.Node | undefined,
  context: Context,
): [Statement[], Statement[]] {
  const { declaration, block } = storing(results, context.guard, at, (sink) => operation.run(sink, context));
  return [declaration, [block]];
}

/** In TypeScript a caught error is `unknown`, so a handler that reads it gets its former type back. */
export function catching(
  body: Statement[],
  error: Binding | undefined,
  handler: Statement[],
  at: ts.Node | undefined,
  { lowering }: Context,
): Statement {
  const references = error ? referencesIn(handler, error, lowering.effects) : [];
  const thrown = flatten(handler).filter(
    (each) => each.kind === "throw" && (each.value === error || bindingOf(each.value as ts.Node) === error),
  );
  const type = references.length > thrown.length ? lowering.program.types.errorTypeOf(error!) : undefined;
  if (!type) return { kind: "try", body, error: references.length > 0 ? error : undefined, handler, at };
  const caught = variable("caught");
  return {
    kind: "try",
    body,
    error: caught,
    handler: [assigning(error, [caught, ` as ${type}`], error!.writes.length > 0 ? "let" : "const"), ...handler],
    at,
  };
}

/** How many statements both paths start with that do not depend on the outcome: a `finally`. */
function sharedPrefix({ onError, onValue, shared }: Paths, { error, results }: Continuation, context: Context): number {
  const isNeutral = (statement: Statement, index: number): boolean =>
    statement.kind === "expression" &&
    !statement.isReturned &&
    statement.at === onValue[index]?.at &&
    !carries(statement.expression, context) &&
    [error, ...results].every((binding) => !binding || !mentions(statement.expression, binding));
  return shared
    ? 0
    : Math.max(
        0,
        onError.findIndex((statement, index) => !isNeutral(statement, index)),
      );
}

/** Results that the error path reads have to come from the error, or the step cannot be awaited. */
function recoverResults(
  operation: Operation,
  { node, error, results, failed }: Continuation,
  errorPath: Statement[],
  context: Context,
  held = error,
): Statement[] {
  if (!hasResultBesideError(operation.contract)) return [];
  return results.flatMap((result, index) => {
    const references = result ? referencesIn(errorPath, result, context.lowering.effects) : [];
    const read = references.find(
      (each) => !isNode(each) || (!isOverwritten(each, result!, node, failed) && isReachable(each, node, failed)),
    );
    if (!read) return [];
    const key = operation.errorKeys?.[index];
    if (!key || !held)
      refuse(
        "result-beside-error",
        isNode(read) ? read : node,
        `\`${result!.name}\` is used when there is an error too, and the callee may deliver it then`,
      );
    return [assigning(result, [held, `.${key}`])];
  });
}

/** Whether the error path has certainly assigned the result by the time it gets to the reference. */
function isOverwritten(reference: ts.Identifier, result: Binding, node: FunctionNode, failed: Facts): boolean {
  return result.writes.some((write) => {
    const assignment = write.parent;
    if (!isOperator(assignment, K.EqualsToken) || mentions(assignment.right, result) || write.pos > reference.pos)
      return false;
    for (let part = assignment.parent; part.parent !== node; part = part.parent) {
      const { parent } = part;
      if (
        !ts.isBlock(parent) &&
        !(ts.isIfStatement(parent) && simplify(parent.expression, failed) === (part === parent.thenStatement))
      )
        return false;
    }
    return true;
  });
}

/** For a timer, or a callback that gets a value and no error. */
export function withoutError(
  operation: Operation,
  node: FunctionNode,
  at: ts.Node | undefined,
  context: Context,
): Statement[] {
  return [
    ...run(operation, usedParameters(node), at, context).flat(),
    ...lower(readBody(node, mattersIn(context)), context),
  ];
}
