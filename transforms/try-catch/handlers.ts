// Picks the narrowest `try` that serves the error path and the success path of a continuation.
import { receivingCall } from "../../src/analysis/callbacks/callbacks.js";
import { emptyFact, hasResultBesideError, showsResultBesideError } from "../../src/analysis/contracts/contract.js";
import { isReachable } from "../../src/analysis/facts/conditions.js";
import { assuming, type Facts, isBeforeWrites, NO_FACTS, simplify } from "../../src/analysis/facts/facts.js";
import { comparesWithEmpty } from "../../src/analysis/hazards/callers.js";
import { expectsResultAt, usesValue } from "../../src/analysis/hazards/reads-on-failure.js";
import { catching } from "../../src/lower/catching.js";
import { assume, carries, type Context, insideTry, type Operation, record } from "../../src/lower/context.js";
import { withoutVariable } from "../../src/lower/known-values.js";
import { lower } from "../../src/lower/lower.js";
import { runInto } from "../../src/lower/operations.js";
import {
  checkComparisons,
  type Continuation,
  dropAssertions,
  type Paths,
  readContinuation,
  splitPaths,
  usedParameters,
} from "../../src/lower/paths.js";
import { mentions, usesOfLocal } from "../../src/syntax/file.js";
import { type FunctionNode, isOperator, K, ts } from "../../src/syntax/nodes.js";
import { type Binding, bindingOf } from "../../src/syntax/scopes.js";
import { isNode, variable } from "../../src/tree/code.js";
import { terminates } from "../../src/tree/control.js";
import type { Effect } from "../../src/tree/effects.js";
import { referencesIn } from "../../src/tree/references.js";
import { refuse, Refused } from "../../src/tree/refusal.js";
import { assigning, flatten, type Statement } from "../../src/tree/tree.js";
import { asEmptyResult, asForwarding } from "./short-paths.js";

export function lowerContinuation(
  given: Operation,
  node: FunctionNode,
  at: ts.Node | undefined,
  context: Context,
): Statement[] {
  const operation = withEarlierDoubt(given, node);
  const continuation = readContinuation(node, operation, context);
  checkComparisons(continuation);
  dropAssertions(continuation, context);
  const paths = asEmptyResult(continuation, context) ?? splitPaths(continuation, context);
  const { effects } = context.lowering;
  const mark = effects.length;
  const split = paths
    ? lowerPaths(operation, continuation, paths, at, context)
    : lowerBelowDeclarations(operation, continuation, at, context);
  if (!split) effects.length = mark;
  return [...(split ?? lowerUnsplit(operation, continuation, at, context)), ...continuation.hoisted];
}

/** A `let index;` that both paths use moves above the step, so that neither has to repeat it. */
function lowerBelowDeclarations(
  operation: Operation,
  whole: Continuation,
  at: ts.Node | undefined,
  context: Context,
): Statement[] | undefined {
  const isBare = (statement: Statement): boolean =>
    statement.kind === "source" &&
    ts.isVariableStatement(statement.node) &&
    statement.node.declarationList.declarations.every(({ initializer }) => !initializer);
  const count = whole.statements.findIndex((each) => !isBare(each));
  const continuation = { ...whole, statements: whole.statements.slice(count) };
  const paths = count > 0 ? splitPaths(continuation, context) : undefined;
  const split = paths && lowerPaths(operation, continuation, paths, at, context);
  return split && [...whole.statements.slice(0, count), ...split];
}

/** A face hides that its function once forwarded a result beside an error, for which its caller was left alone. */
function withEarlierDoubt(operation: Operation, node: FunctionNode): Operation {
  const [error, ...results] = usedParameters(node);
  const failed = assuming(NO_FACTS, [error], "truthy");
  const isUsedOnFailure = (use: ts.Identifier): boolean => usesValue(use, error) && isReachable(use, node, failed);
  const { contract } = operation;
  return error && contract.passesFace && results.some((result) => result?.references.some(isUsedOnFailure))
    ? { ...operation, contract: { ...contract, failures: [...contract.failures, "forwarded"] } }
    : operation;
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
  const forwarded = asForwarding(paths.onError.slice(cleanup), error, context);
  const onError = forwarded ?? lower(paths.onError.slice(cleanup), { ...context, facts: failed });
  const handler =
    !forwarded && isShared(paths, continuation) ? withoutResults(onError, continuation, effects) : onError;
  const isRethrow =
    handler.length === 1 &&
    handler[0].kind === "throw" &&
    bindingOf(handler[0].value as ts.Node) === error &&
    error !== undefined;
  const finalizer = paths.onError.slice(0, cleanup);
  const usesFinally = isRethrow || (forwarded !== undefined && cleanup > 0);
  const onValue = paths.shared
    ? lower(paths.shared, context)
    : lower(paths.onValue.slice(usesFinally ? cleanup : 0), { ...context, facts: passed });
  const following = paths.shared || !error ? onValue : withoutVariable(onValue, error, passed, effects);
  if (!paths.shared && !terminates(handler)) handler.push({ kind: "return" });
  const afterError = paths.shared && !terminates(handler) ? following : [];
  const onErrorPath = (result: Binding): Statement[] => [
    ...finalizer,
    ...handler.map(withoutTargets),
    ...(alwaysAssigns(handler, result) ? [] : afterError),
    ...hoisted.filter(({ at: declaration }) => !declaration || isReachable(declaration, node, failed)),
  ];
  const recovered = recoverResults(operation, continuation, onErrorPath, context);

  for (const reference of error ? referencesIn([...following, ...hoisted], error, effects) : []) {
    const isCertain =
      isNode(reference) &&
      isBeforeWrites(reference, error!) &&
      !isReachable(reference, node, failed) &&
      !error!.writes.includes(reference);
    if (
      !isCertain ||
      ts.isIfStatement(reference.parent) ||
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
  if (cannotFail || (isRethrow && cleanup === 0))
    return [...runInto(operation, results, at, context).flat(), ...following];
  const [declaration, body] = runInto(
    operation,
    results,
    at,
    usesFinally ? { ...context, guard: {} } : insideTry(context),
  );
  record(context, { kind: "needs", transform: "try-catch" });
  const cleaning: Statement = { kind: "try", body, finalizer, at };
  if (usesFinally)
    return [...declaration, isRethrow ? cleaning : catching([cleaning], error, handler, at, context), ...following];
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
  const recovered = recoverResults(operation, continuation, () => [...following, ...hoisted], context, error);
  const caught = variable("caught");
  const [declaration, body] = runInto(operation, results, at, insideTry(context));
  record(context, { kind: "needs", transform: "try-catch" });
  const cause = `the code that runs whether or not there is an error reads \`${error.name}\``;
  const keepsError = new Refused("error-outlives-catch", continuation.node, cause);
  const type = context.lowering.program.types.errorTypeOf(error);
  const start: Statement = {
    kind: "declare",
    variables: [error],
    value: emptyFact(operation.contract) === "undefined" ? undefined : type ? `null as ${type} | null` : "null",
    at,
  };
  const handler = [assigning(error, type ? [caught, ` as ${type}`] : caught), ...recovered];
  return [start, ...declaration, { kind: "try", body, error: caught, handler, keepsError, at }, ...following];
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
  errorPath: (result: Binding) => Statement[],
  context: Context,
  held = error,
): Statement[] {
  if (!hasResultBesideError(operation.contract) || results.every((result) => !result || failed.has(result))) return [];
  return results.flatMap((result, index) => {
    const references = result ? referencesIn(errorPath(result), result, context.lowering.effects) : [];
    const reads = references.filter(
      (each) =>
        !isNode(each) ||
        (!isAssignedBy(each.parent, result!, each) &&
          !isOverwritten(each, result!, node, failed) &&
          isReachable(each, node, failed)),
    );
    const [read] = reads;
    if (!read) return [];
    const { failures } = operation.contract;
    const tellsNull = (use: ts.Identifier): boolean =>
      usesValue(use, error) || comparesWithEmpty(use.parent) || ts.isTypeOfExpression(use.parent);
    const seesNull = failures.includes("null") && reads.some((each) => isNode(each) && tellsNull(each));
    if (seesNull && failures.length === 1 && index === 0) return [assigning(result, "null")];
    const isExpected = seesNull || reads.some((each) => !isNode(each) || expectsResultAt(each, node, error));
    if (!showsResultBesideError(operation.contract) && !isExpected) {
      assume(context, "no-result-beside-error", receivingCall(usesOfLocal(node)[0])?.call.expression ?? node);
      return [];
    }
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

/** What the statement reads. */
function withoutTargets(statement: Statement): Statement {
  return statement.kind === "assign" ? { ...statement, pattern: { form: "first", targets: [] } } : statement;
}

function isAssignedBy(node: ts.Node, result: Binding, target?: ts.Node): boolean {
  return isOperator(node, K.EqualsToken) && bindingOf(node.left) === result && (!target || node.left === target);
}

/** Whether control leaves the list, or gives the result a new value before it runs off the end. */
function alwaysAssigns(list: readonly Statement[], result: Binding): boolean {
  const assigns = (each: Statement): boolean =>
    each.kind === "if"
      ? alwaysAssigns(each.whenTrue, result) && alwaysAssigns(each.otherwise, result)
      : each.kind === "assign"
        ? each.pattern.targets.includes(result)
        : each.kind === "expression" && isAssignedBy(each.expression, result);
  return terminates(list) || list.some(assigns);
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

/** Whether the error path is code that the success path has too, such as the branch of `if (err || !user)`. */
function isShared({ onError, onValue, shared }: Paths, { error }: Continuation): boolean {
  const onSuccess = new Set(flatten(onValue).map(({ at }) => at));
  return error !== undefined && !shared && flatten(onError).some(({ at }) => at && onSuccess.has(at));
}

/** On the error path, tests of the error are settled, and so are those of results that the callee does not give then. */
function withoutResults(
  list: Statement[],
  { error, results, failed }: Continuation,
  effects: readonly Effect[],
): Statement[] {
  const known = [error, ...results].filter((each) => each !== undefined && failed.has(each)) as Binding[];
  return known.reduce((settled, binding) => withoutVariable(settled, binding, failed, effects), list);
}
