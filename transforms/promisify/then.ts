// One step on its own: the promise call, continued with `.then(onValue, onError)`.
import { callbackOf, takesErrorFirst } from "../../src/analysis/callbacks/callbacks.js";
import { calleeOfCall } from "../../src/analysis/contracts/callees.js";
import { placeOfTask } from "../../src/analysis/contracts/combinators.js";
import { continuationArgument } from "../../src/analysis/contracts/continuations.js";
import { emptyFact } from "../../src/analysis/contracts/contract.js";
import { contractOf } from "../../src/analysis/contracts/functions.js";
import { isReachable } from "../../src/analysis/facts/conditions.js";
import { type Facts, isBeforeWrites, reduce } from "../../src/analysis/facts/facts.js";
import { callableOf } from "../../src/analysis/flow/query.js";
import { type Caller, callersOf } from "../../src/analysis/hazards/callers.js";
import { demandOn } from "../../src/analysis/hazards/demand.js";
import { throwsOnPurpose } from "../../src/analysis/hazards/throws.js";
import { checkFloating } from "../../src/hosts/becoming-async.js";
import { finishHost, type Host, startLowering } from "../../src/hosts/host.js";
import { checkSurroundings, inPlaceOf } from "../../src/hosts/in-place.js";
import { assume, type Lowering, type Promised, record, type Sink } from "../../src/lower/context.js";
import { merge } from "../../src/lower/merge.js";
import { operationFor } from "../../src/lower/operations.js";
import { checkComparisons, readContinuation, splitPaths } from "../../src/lower/paths.js";
import { checkPosition } from "../../src/lower/step-checks.js";
import { callbackOwnerOf } from "../../src/select/candidates.js";
import { lastArgumentOf } from "../../src/syntax/arguments.js";
import { functionGivenAs, identifiersIn } from "../../src/syntax/file.js";
import { type FunctionNode, isCall, isFunction, literalIn, ts } from "../../src/syntax/nodes.js";
import { type Binding, bindingOf } from "../../src/syntax/scopes.js";
import { arrow, type Closure, type Code, isNode, joined } from "../../src/tree/code.js";
import { referencesIn } from "../../src/tree/references.js";
import { quote, quoteWithPlace, refuse } from "../../src/tree/refusal.js";
import { mapLists, type Statement } from "../../src/tree/tree.js";

export function convertToThen(call: ts.CallExpression, lowering: Lowering): Host {
  const context = startLowering(lowering, true);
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
  const missing = results.filter((result) => result && failed.has(result));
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

  if (promised.form === "first" && wanted > 1)
    refuse("unsupported-syntax", call, "the callback names more results than the callee delivers");
  const handler = (parameters: Closure["parameters"], body: Statement[]): Closure => ({
    ...arrow(parameters, body, false),
    keepsBraces: true,
  });
  checkFloating(context);
  for (const owner of new Set(identifiersIn(literal.node).flatMap(ownerOfCallback))) {
    const { subscribesAt, hasOutsiders } = demandOn(owner);
    if (subscribesAt)
      refuse(
        "missed-event",
        call,
        `a caller needs ${quoteWithPlace(subscribesAt)} to run as soon as it is called back`,
      );
    if (hasOutsiders && contractOf(owner)?.emitterAt) assume(context, "no-early-event", owner);
    // What such a callback throws is a rejection from now on.
    if (mayThrowFurtherUp(owner)) assume(context, "no-rejection-listener", call.expression);
  }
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

function ownerOfCallback(name: ts.Identifier): FunctionNode[] {
  const owner = bindingOf(name)?.scope.node;
  return owner && isFunction(owner) && callbackOf(owner)?.binding === bindingOf(name) ? [owner] : [];
}

/** Whether the outcome reaches a callback out of sight, or one that throws on purpose, however many calls up. */
function mayThrowFurtherUp(start: FunctionNode): boolean {
  const reached = new Set([start]);
  for (const node of reached) {
    if (demandOn(node).hasOutsiders) return true;
    // A task of `each` is asked for no result, so it has a use but no caller.
    const uses = [...callableOf(node).uses].map((use): Caller => ({ use }));
    for (const { use, forwardsTo } of [...callersOf(node), ...uses]) {
      const call = placeOfTask(use)?.call ?? use;
      const last = isCall(call) ? lastArgumentOf(call) : undefined;
      const continuation = last && functionGivenAs(last);
      if (continuation && throwsOnPurpose(continuation.body!, 0)) return true;
      const next = forwardsTo ?? callbackOwnerOf(call);
      if (next) reached.add(next);
    }
  }
  return false;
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
    return {
      kind: "code",
      code: [call.expression, call.questionDotToken ? "?.(" : "(", joined(args!), ")"],
      at: statement.at,
    };
  });
}
