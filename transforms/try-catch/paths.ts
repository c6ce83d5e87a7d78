// Splits a continuation into its error path and its success path.
import { emptyFact, hasResultBesideError } from "../../src/analysis/contracts/contract.js";
import { assuming, type Facts } from "../../src/analysis/facts/facts.js";
import { carries, type Context, type Operation, quote, record, refuse } from "../../src/lower/context.js";
import { terminates } from "../../src/tree/control.js";
import { mattersIn } from "../../src/lower/lower.js";
import { readBody, specialise } from "../../src/lower/read.js";
import { referencesIn } from "../../src/tree/references.js";
import { codeOf, flatten, isHoisted, isNode, piecesOf, type Statement } from "../../src/tree/tree.js";
import { mentions } from "../../src/syntax/file.js";
import {
  type FunctionNode,
  isFunction,
  isOperator,
  isUndefined,
  K,
  parametersOf,
  some,
  ts,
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
      { kind: "if", test: name, whenTrue: [{ kind: "throw", value: name }], otherwise: [] },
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
export function dropAssertions({ results }: Continuation, context: Context): void {
  for (const result of context.lowering.file.isTypeScript ? results : []) {
    for (const { parent } of result && context.lowering.program.types.isOnlyOptional(result) ? result.references : []) {
      if (ts.isNonNullExpression(parent)) record(context, { kind: "replace", node: parent, code: parent.expression });
    }
  }
}
