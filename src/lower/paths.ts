// Splits a continuation into its error path and its success path.
import { receivingCall } from "../analysis/callbacks/callbacks.js";
import {
  type Contract,
  emptyFact,
  hasResultBesideError,
  showsResultBesideError,
} from "../analysis/contracts/contract.js";
import { isReachable } from "../analysis/facts/conditions.js";
import { assuming, type Facts } from "../analysis/facts/facts.js";
import { comparesWithEmpty } from "../analysis/hazards/callers.js";
import { assertsNoError, callPassingOn, expectsResultAt } from "../analysis/hazards/reads-on-failure.js";
import { mentions, usesOfLocal } from "../syntax/file.js";
import {
  type FunctionNode,
  isCall,
  isFunction,
  isHoistedIn,
  isIdentifier,
  isInert,
  isMember,
  isNull,
  isUndefined,
  parametersOf,
  some,
  ts,
} from "../syntax/nodes.js";
import { type Binding, bindingOf } from "../syntax/scopes.js";
import { isNode, piecesOf } from "../tree/code.js";
import { terminates } from "../tree/control.js";
import { referencesIn } from "../tree/references.js";
import { quote, refuse } from "../tree/refusal.js";
import { codeOf, flatten, isHoisted, type Statement } from "../tree/tree.js";
import { assume, carries, type Context, type Operation, record } from "./context.js";
import { mattersIn } from "./lower.js";
import { readBody, specialise } from "./read.js";
import { onlyFeedsResult, showsEffect } from "./unused-results.js";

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

const MAX_REPEATED_LINES = 5;

export function usedParameters(node: FunctionNode): (Binding | undefined)[] {
  return parametersOf(node).map(({ name }) => {
    const binding =
      bindingOf(name) ?? refuse("unsupported-syntax", name, `the parameter ${quote(name)} is not a plain name`);
    return binding.references.length > 0 ? binding : undefined;
  });
}

export function readContinuation(
  node: FunctionNode,
  { contract, results: given }: Operation,
  context: Context,
): Continuation {
  const [error, ...parameters] = usedParameters(node);
  const results = given ?? parameters;
  const all = readBody(node, mattersIn(context, error));
  let statements = all.filter((each) => !isHoisted(each));
  const [first] = statements;
  if (
    error &&
    context.sinks.get(context.owed!)?.isTest &&
    first.kind === "expression" &&
    assertsNoError(first.expression, error)
  ) {
    const name = error.references[0];
    statements = [
      { kind: "if", test: name, whenTrue: [{ kind: "throw", value: name }], otherwise: [] },
      ...statements.slice(1),
    ];
  }
  const failed = assuming(
    assuming(context.facts, [error], "truthy"),
    givesNothingOnFailure(node, contract, context) ? results : [],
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
export function splitPaths(continuation: Continuation, context: Context): Paths | undefined {
  const { node, failed } = continuation;
  return (
    splitAfter(() => true, continuation, context) ??
    splitAfter((use) => !isNode(use) || isReachable(use, node, failed), continuation, context)
  );
}

/** Splits after the last statement with a use of the error that `counts`. */
function splitAfter(
  counts: (use: ReturnType<typeof referencesIn>[number]) => boolean,
  { error, results, statements, hoisted, failed, passed }: Continuation,
  context: Context,
): Paths | undefined {
  const readsError = (statement: Statement): boolean =>
    error !== undefined && referencesIn([statement], error, []).some(counts);
  const end = hoisted.some(readsError) ? statements.length : statements.findLastIndex(readsError) + 1;
  const [checks, rest] = [statements.slice(0, end), statements.slice(end)];
  const [whole, onValue] = [specialise(checks, failed), specialise(checks, passed)];
  const skipped =
    error && !context.lowering.options.strict ? whole.filter((each) => onlyFeedsResult(each, error, context)) : [];
  const onError = whole.filter((each) => !skipped.includes(each as never) && !isIdleDeclaration(each, whole));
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
    ts.isVariableStatement(node) || node.getText().split("\n").length > MAX_REPEATED_LINES || some(node, isFunction);
  const work = repeated.filter((node) => !carries(node, context));
  // On the error path, what it computes from the results is dropped.
  const onlyForwards = (node: ts.Node): boolean =>
    isCall(node) &&
    context.sinks.has(bindingOf(node.expression)!) &&
    node.arguments.length === 2 &&
    bindingOf(node.arguments[0]) === error &&
    results.some((result) => result && mentions(node, result)) &&
    !showsEffect(node.arguments[1]);
  if (repeated.some((node) => isHeavy(node) && !onlyForwards(node)) || work.length > 2) return undefined;
  for (const { node } of skipped)
    assume(context, "computes-only", (node as ts.VariableStatement).declarationList.declarations[0].name);
  return paths;
}

/** `var a, b = 0;` above the error check, where the error path leaves without using them. */
function isIdleDeclaration(statement: Statement, path: readonly Statement[]): boolean {
  const node = statement.kind === "source" && ts.isVariableStatement(statement.node) ? statement.node : undefined;
  const isIdle = ({ name, initializer }: ts.VariableDeclaration): boolean =>
    isIdentifier(name) &&
    bindingOf(name)!.declarations.length === 1 &&
    (!initializer ||
      (isInert(initializer) &&
        !some(initializer, (each) => isMember(each) || ts.isElementAccessExpression(each) || isFunction(each)))) &&
    referencesIn(path, bindingOf(name)!, []).length === 0 &&
    !bindingOf(name)!.references.some((use) => isHoistedIn(node!.parent, use));
  return node !== undefined && terminates(path) && node.declarationList.declarations.every(isIdle);
}

export function checkComparisons({ error, passed }: Continuation): void {
  const empty = error && passed.get(error);
  const tests = error?.references.map(({ parent }) => parent) ?? [];
  const isStrict = (test: ts.Node): boolean =>
    comparesWithEmpty(test) || (ts.isTypeOfExpression(test) && test.parent.getText().includes("undefined"));
  const [first, second] = tests.filter(isStrict);
  if (!first) return;
  if (empty === "empty" || empty === "falsy")
    refuse("empty-value-compared", first, `${quote(first)} depends on which empty value the callee passes`);
  // The success path would be dropped as unreachable, and with it the sign of a bug.
  const other = empty === "null" ? isUndefined : isNull;
  if (!second && ts.isBinaryExpression(first) && [first.left, first.right].some(other))
    refuse("empty-value-compared", first, `${quote(first)} takes a success for a failure: the callee passes ${empty}`);
}

/** `result!` only served a callback type in which the result was optional. */
export function dropAssertions({ results }: Continuation, context: Context): void {
  for (const result of context.lowering.file.isTypeScript ? results : []) {
    for (const { parent } of result && context.lowering.program.types.isOnlyOptional(result) ? result.references : []) {
      if (ts.isNonNullExpression(parent)) record(context, { kind: "replace", node: parent, code: parent.expression });
    }
  }
}

/** An unseen callee is taken to give no result with an error, unless the continuation expects one. */
function givesNothingOnFailure(node: FunctionNode, contract: Contract, context: Context): boolean {
  if (!hasResultBesideError(contract)) return true;
  const [error, ...results] = usedParameters(node);
  const failed = assuming(context.facts, [error], "truthy");
  const reads = results
    .flatMap((result) => result?.references ?? [])
    .filter((each) => isReachable(each, node, failed) && !callPassingOn(each, error));
  const isUnseen = !showsResultBesideError(contract) && !contract.failures.includes("null");
  if (
    reads.length === 0 ||
    !isUnseen ||
    context.lowering.options.strict ||
    reads.some((each) => expectsResultAt(each, node, error))
  )
    return false;
  assume(context, "no-result-beside-error", receivingCall(usesOfLocal(node)[0])?.call.expression ?? node);
  return true;
}
