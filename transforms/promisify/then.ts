// One step on its own: the promise call, continued with `.then(onValue, onError)`.
import { takesErrorFirst } from "../../src/analysis/callbacks/callbacks.js";
import { calleeOfCall } from "../../src/analysis/contracts/callees.js";
import { isReachable } from "../../src/analysis/facts/conditions.js";
import { emptyFact, hasResultBesideError } from "../../src/analysis/contracts/contract.js";
import { type Facts, isBeforeWrites, reduce } from "../../src/analysis/facts/facts.js";
import { functionsOf } from "../../src/analysis/flow/query.js";
import { type Lowering, type Promised, quote, record, refuse, type Sink, type Use } from "../../src/lower/context.js";
import { continuationArgument } from "../../src/lower/continuations.js";
import { finishHost, type Host, rewriting, startLowering } from "../../src/lower/host.js";
import { merge } from "../../src/lower/merge.js";
import { referencesIn } from "../../src/tree/references.js";
import { firstOf } from "../../src/lower/sinks.js";
import { checkPosition, operationFor } from "../../src/lower/steps.js";
import { tidyFunction } from "../../src/shape/tidy.js";
import {
  arrow,
  type Closure,
  type Code,
  isNode,
  joined,
  mapLists,
  piecesOf,
  type Statement,
} from "../../src/tree/tree.js";
import { shapeOf } from "../../src/syntax/imports.js";
import { isCall, literalIn, ts } from "../../src/syntax/nodes.js";
import { type Binding, bindingOf } from "../../src/syntax/scopes.js";
import { checkSurroundings, inPlaceOf } from "../flatten/region.js";
import { checkComparisons, readContinuation, splitPaths } from "../try-catch/paths.js";
import { bridgedSite } from "./promise-call.js";

export function convertToThen(call: ts.CallExpression, lowering: Lowering): Host {
  const context = startLowering(lowering);
  const argument = continuationArgument(call);
  const literal = argument && literalIn(argument);
  const known = argument && calleeOfCall(call, argument);
  if (!literal || !known || known.combinator || known.contract.valueFirstAt || !takesErrorFirst(literal.node))
    refuse("unsupported-syntax", call, "only an error-first callback written in place becomes `then`");
  checkPosition(call);
  checkSurroundings(call);
  const operation = operationFor(call, argument!, known, call, context);
  merge(literal, context);
  const continuation = readContinuation(literal.node, operation, context);
  checkComparisons(continuation);
  const { error, results, hoisted, failed, passed } = continuation;
  const split = splitPaths(continuation, context);
  const paths = split?.shared?.length === 1 ? { onError: split.onError, onValue: [] } : split;
  if (!paths || ("shared" in paths && paths.shared) || hoisted.length > 0)
    refuse("unsupported-syntax", call, "its error path and its success path share code");

  const empty = emptyFact(operation.contract) === "undefined" ? "undefined" : "null";
  if (emptyFact(operation.contract) === "falsy")
    refuse("empty-value-compared", call, "the callee passes `false` on success");
  const missing = hasResultBesideError(operation.contract) ? [] : results;
  const onValue = fillIn(paths.onValue, passed, new Map(error ? [[error, empty]] : []));
  const onError = fillIn(
    paths.onError,
    failed,
    new Map(missing.flatMap((each) => (each ? [[each, "undefined"]] : []))),
  );
  for (const reference of error ? referencesIn(onValue, error, []) : []) {
    const isCertain =
      isNode(reference) &&
      isBeforeWrites(reference, error!) &&
      !isReachable(reference, literal.node, failed) &&
      !error!.writes.includes(reference) &&
      (isCall(reference.parent) || ts.isIfStatement(reference.parent));
    if (!isCertain) refuse("unsupported-syntax", call, `\`${error!.name}\` is used on the success path`);
    record(context, { kind: "replace", node: reference, code: empty });
  }
  const common = [...lowering.file.scopes.of.get(literal.node)!.bindings.values()].find(
    (each) =>
      each.kind === "var" &&
      [onError, onValue].every(
        (path) =>
          referencesIn(
            path,
            { ...each, references: [...each.declarations, ...each.references].sort((a, b) => a.pos - b.pos) },
            [],
          ).length > 0,
      ),
  );
  if (common) refuse("unsupported-syntax", call, `both paths use \`${common.name}\``);
  const shared = results.find((result) => result && referencesIn(onError, result, []).length > 0);
  if (shared) refuse("result-beside-error", call, `\`${shared.name}\` is used when there is an error too`);

  let promised: Promised | undefined;
  const wanted = results.findLastIndex(Boolean) + 1;
  const sink: Sink = { wanted, guard: context.guard, resolve: () => [], settle: (each) => ((promised = each), []) };
  if (operation.run(sink, context).length > 0 || !promised)
    refuse("unsupported-syntax", call, `the receiver of ${quote(call.expression)} is computed`);
  // A helper written for this step alone would be left over once the callee is async.
  if (piecesOf(promised.code).some((piece) => typeof piece === "object" && "helper" in piece))
    refuse("result-count", call, "`util.promisify` gives only the first of its results");
  if (promised.form === "first" && wanted > 1)
    refuse("unsupported-syntax", call, "the callback names more results than the callee delivers");
  const handler = (parameters: Closure["parameters"], body: Statement[]): Closure => ({
    ...arrow(parameters, tidyFunction(body, lowering.effects), false),
    keepsBraces: true,
  });
  const type = error && lowering.program.types.errorTypeOf(error);
  if (type) record(context, { kind: "annotate", variable: error, type });
  const handlers = [
    handler(wanted > 0 ? [{ form: promised.form, targets: results.slice(0, wanted) }] : [], onValue),
    handler(error ? [error] : [], onError),
  ];
  return finishHost(
    lowering,
    [inPlaceOf(call, [promised.code, ".then(", joined(handlers), ")"], false)],
    "promisify",
    "becomes a promise call",
  );
}

/** Writes out the arguments that are known on this path, as the `null` in `cb(null, value)`. */
function fillIn(list: readonly Statement[], facts: Facts, known: ReadonlyMap<Binding, string>): Statement[] {
  return list.map((statement): Statement => {
    if (statement.kind === "exit") return { kind: "return", at: statement.at };
    const call = statement.kind === "expression" && isCall(statement.expression) ? statement.expression : undefined;
    const args = call?.arguments.map((argument): Code => {
      const reduced = reduce(argument, facts);
      const binding = bindingOf(reduced);
      return binding && known.has(binding) && isBeforeWrites(reduced, binding)
        ? known.get(binding)!
        : reduced.pos === argument.pos && reduced.end === argument.end
          ? argument
          : ts.isParenthesizedExpression(argument) || ts.isAsExpression(argument) || ts.isNonNullExpression(argument)
            ? argument
            : reduced;
    });
    if (!call || args!.every((each, index) => each === call.arguments[index]))
      return mapLists(statement, (inner) => fillIn(inner, facts, known));
    return { kind: "code", code: [call.expression, "(", joined(args!), ")"], at: statement.at };
  });
}

/** `promisify(f)(…)` of a function that this run makes async becomes a direct call. */
export function convertBridge(call: ts.CallExpression, lowering: Lowering): Host | undefined {
  const site = bridgedSite(call);
  if (!site) return undefined;
  const context = startLowering(lowering);
  const needsArray = shapeOf(call).bridge !== "promisify";
  const use: Use = { ...site, wanted: needsArray ? 2 : 1, definitions: functionsOf(site.callee), needsArray };
  record(context, { kind: "use", use });
  const promised = lowering.reach(use, (effect) => record(context, effect));
  if (!promised) return undefined;
  const isAwaited = ts.isAwaitExpression(call.parent);
  const wantsFirst =
    !needsArray && promised.form === "array" && !(isAwaited && ts.isExpressionStatement(call.parent.parent));
  const first = isAwaited
    ? rewriting(call.parent, firstOf(promised))
    : rewriting(call, [promised.code, ".then(([first]) => first)"]);
  return finishHost(
    lowering,
    [wantsFirst ? first : rewriting(call, promised.code)],
    "promisify",
    "calls the async function directly",
  );
}
