// Splits a continuation into its error path and its success path, and picks the narrowest `try` that serves them.
import { calleeOf } from "../../src/analysis/callees.js";
import { shapeOf } from "../../src/syntax/imports.js";
import { bridgedSite, promiseOperation } from "../promisify/promise-call.js";
import { emptyFact, hasResultBesideError, NEVER_CALLED } from "../../src/analysis/contract.js";
import { assuming, type Facts, isBeforeWrites, isReachable, simplify } from "../../src/analysis/facts.js";
import { sinkFor } from "../../src/plan/completions.js";
import { carries, type Context, type Operation, quote, record, refuse } from "../../src/plan/context.js";
import { checkFree, lower, mattersIn } from "../../src/plan/lower.js";
import { readBody, specialise } from "../../src/plan/read.js";
import { referencesIn } from "../../src/plan/references.js";
import { storing } from "../../src/plan/sinks.js";
import { merge } from "../../src/plan/steps.js";
import {
  assigning,
  codeOf,
  flatten,
  isHoisted,
  isNode,
  piecesOf,
  type Statement,
  terminates,
  variable,
} from "../../src/plan/tree.js";
import { mentions } from "../../src/syntax/file.js";
import {
  type FunctionNode,
  isCall,
  isFunction,
  isOperator,
  isUndefined,
  K,
  literalIn,
  parametersOf,
  some,
  ts,
  unwrap,
} from "../../src/syntax/nodes.js";
import { type Binding, bindingOf } from "../../src/syntax/scopes.js";

export interface Continuation {
  node: FunctionNode;
  error?: Binding;
  /** Undefined for one that is never read. */
  results: (Binding | undefined)[];
  statements: Statement[];
  hoisted: Statement[];
  failed: Facts;
  passed: Facts;
}

/** Without `shared`, both paths run to the end of the function. */
export interface Paths {
  onError: Statement[];
  onValue: Statement[];
  shared?: Statement[];
}

const ASSERTS_NO_ERROR =
  /^assert(\.ok)?\(!\w+[,)]|^assert\.equal\(\w+, null[,)]|^(assert\.(ifError|isNull|notExists)|should\.(not\.exist|ifError)|t\.(error|ifError))\(\w+[,)]|^expect\(\w+\)\.(to\.not\.exist|not\.to\.exist|to\.be\.null|toBeNull|toBeFalsy)\b/;

export function usedParameters(node: FunctionNode): (Binding | undefined)[] {
  return parametersOf(node).map(({ name }) => {
    const binding = bindingOf(name)!;
    return binding.references.length > 0 ? binding : undefined;
  });
}

export function readContinuation(node: FunctionNode, { contract }: Operation, context: Context): Continuation {
  const [error, ...results] = usedParameters(node);

  const all = readBody(node, mattersIn(context, error));
  let statements = all.filter((each) => !isHoisted(each));
  const [first] = statements;
  if (
    error &&
    context.sinks.get(context.owed!)?.isTest &&
    first.kind === "expression" &&
    mentions(first.expression, error) &&
    ASSERTS_NO_ERROR.test(first.expression.getText())
  ) {
    const name = error.references[0];
    statements = [
      { kind: "if", test: name, then: [{ kind: "throw", value: name }], otherwise: [] },
      ...statements.slice(1),
    ];
  }
  const failed = assuming(
    assuming(context.facts, [error], "truthy"),
    hasResultBesideError(contract) ? [] : results,
    "undefined",
  );
  return {
    node,
    error,
    results,
    statements,
    hoisted: all.filter(isHoisted),
    failed,
    passed: assuming(context.facts, [error], emptyFact(contract)),
  };
}

/** Undefined when the paths share too much to be told apart without repeating it. */
export function splitPaths(
  { error, statements, hoisted, failed, passed }: Continuation,
  context: Context,
): Paths | undefined {
  const readsError = (statement: Statement): boolean =>
    error !== undefined && referencesIn([statement], error, []).length > 0;
  const end = hoisted.some(readsError) ? statements.length : statements.findLastIndex(readsError) + 1;
  const [checks, rest] = [statements.slice(0, end), statements.slice(end)];
  const [onError, onValue] = [specialise(checks, failed), specialise(checks, passed)];
  const [errorLeaves, valueLeaves] = [terminates(onError), terminates(onValue)];
  const isEnd = rest.length === 1 && onValue.length > 0;
  if (!errorLeaves && !valueLeaves && onValue.length === 0 && !isEnd) return { onError, onValue, shared: rest };
  const paths = {
    onError: errorLeaves ? onError : [...onError, ...specialise(rest, failed)],
    onValue: valueLeaves ? onValue : [...onValue, ...specialise(rest, passed)],
  };
  const own = (list: Statement[]): ts.Node[] =>
    flatten(list).flatMap((each) =>
      each.kind === "exit" ? [] : each.kind === "compound" ? [each.node] : piecesOf(codeOf(each)).filter(isNode),
    );
  const onSuccess = new Set(own(paths.onValue));
  const repeated = own(paths.onError).filter((node) => onSuccess.has(node));
  const isHeavy = (node: ts.Node): boolean =>
    ts.isVariableStatement(node) || node.getText().includes("\n") || some(node, isFunction);
  const work = repeated.filter((node) => !carries(node, context));
  return repeated.some(isHeavy) || work.length > 2 ? undefined : paths;
}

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

function run(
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

export function checkComparisons({ error, passed }: Continuation): void {
  for (const { parent } of error && /^(empty|falsy)$/.test(passed.get(error)!) ? error.references : []) {
    const isStrict =
      isOperator(parent, K.EqualsEqualsEqualsToken, K.ExclamationEqualsEqualsToken) &&
      [parent.left, parent.right].some((side) => side.kind === K.NullKeyword || isUndefined(side));
    if (isStrict || (ts.isTypeOfExpression(parent) && parent.parent.getText().includes("undefined")))
      refuse("empty-value-compared", parent, `${quote(parent)} depends on which empty value the callee passes`);
  }
}

/** `result!` only served a callback type in which the result was optional. */
function dropAssertions({ results }: Continuation, context: Context): void {
  for (const result of context.lowering.file.isTypeScript ? results : []) {
    for (const { parent } of result && context.lowering.program.types.isOnlyOptional(result) ? result.references : []) {
      if (ts.isNonNullExpression(parent)) record(context, { kind: "replace", node: parent, code: parent.expression });
    }
  }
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

/** `promise.then(onValue, onError)` is a step whose paths are split already. */
export function lowerSettlement(
  call: ts.CallExpression,
  at: ts.Node | undefined,
  context: Context,
  rejected = call.arguments[1],
): Statement[] {
  const promise = (call.expression as ts.PropertyAccessExpression).expression;
  checkFree(promise, context);
  const [onValue, onError] = [call.arguments[0], rejected].map((argument) => literalIn(argument));
  const passed = unwrap(rejected);
  const isPassed = context.sinks.has(bindingOf(passed)!) && sinkFor(passed, context) !== undefined;
  if (isPassed && context.sinks.get(bindingOf(passed)!)!.onlySucceeds)
    refuse("callback-escapes", passed, "the callback fails without going through the function's own handler");
  if (!onValue || (!onError && !isPassed))
    refuse("unsupported-syntax", call, "the handlers of `then` are not written in place");
  record(context, { kind: "step", call, callee: isCall(promise) ? promise.expression : promise, evidence: "shape" });
  const [parameter] = onValue.node.parameters;
  const pattern = parameter && !ts.isIdentifier(parameter.name) ? parameter.name : undefined;
  const elements = pattern?.elements.map((each) =>
    ts.isBindingElement(each) && !each.initializer && !each.dotDotDotToken ? bindingOf(each.name) : undefined,
  );
  if (pattern && pattern.elements.some((each, index) => ts.isBindingElement(each) && !elements![index]))
    refuse("unsupported-syntax", pattern, "the handler's parameter is a nested pattern");
  merge(onValue, context, { allowsPattern: true });
  if (onError) merge(onError, context);
  const form = !pattern
    ? "first"
    : ts.isArrayBindingPattern(pattern)
      ? "array"
      : pattern.elements.map((each) => (each.propertyName ?? each.name).getText());
  const site =
    isCall(promise) && (form === "first") === (shapeOf(promise).bridge === "promisify") && typeof form === "string"
      ? bridgedSite(promise)
      : undefined;
  const known = site && calleeOf(site.callee, site.args, site.index);
  const isReadBack = known !== undefined && !known.contract.valueFirstAt;
  if (isReadBack)
    record(context, { kind: "step", call: promise, callee: site!.callee, evidence: known.evidence ?? "shape" });
  const operation: Operation = isReadBack
    ? promiseOperation(site!, known, at)
    : { contract: NEVER_CALLED, run: (sink) => sink.settle({ code: promise, form, count: elements?.length ?? 1 }, at) };
  const results = elements ?? usedParameters(onValue.node).slice(0, 1);
  const [error] = onError ? usedParameters(onError.node) : [];
  const failed = assuming(context.facts, [error], "truthy");
  const handler = onError
    ? lower(specialise(readBody(onError.node, mattersIn(context, error)), failed), { ...context, facts: failed })
    : [];
  const following = lower(readBody(onValue.node, mattersIn(context)), context);
  const isRethrow =
    !onError ||
    (error !== undefined &&
      handler.length === 1 &&
      handler[0].kind === "throw" &&
      bindingOf(unwrap(handler[0].value as ts.Expression)) === error);
  if (isRethrow) return [...run(operation, results, at, context).flat(), ...following];
  record(context, { kind: "needs", transform: "try-catch" });
  const [declaration, body] = run(operation, results, at, context);
  return [...declaration, catching(body, error, handler, at, context), ...following];
}
