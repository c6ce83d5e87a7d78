// Error paths that need no handler of their own.
import { assuming, type Fact, NO_FACTS, simplify } from "../../src/analysis/facts/facts.js";
import { assume, type Context } from "../../src/lower/context.js";
import type { Continuation, Paths } from "../../src/lower/paths.js";
import { mentions } from "../../src/syntax/file.js";
import { isCall, isInert, isOperator, K, type ts, unwrap } from "../../src/syntax/nodes.js";
import { type Binding, bindingOf } from "../../src/syntax/scopes.js";
import { isNode } from "../../src/tree/code.js";
import { terminates } from "../../src/tree/control.js";
import { referencesIn } from "../../src/tree/references.js";
import { assigning, type Statement } from "../../src/tree/tree.js";

/** `if (err || !user)`: the failure only has to leave the result empty, and the rest of the test does the same. */
export function asEmptyResult(
  { error, results, statements, failed }: Continuation,
  { lowering }: Context,
): Paths | undefined {
  const [check, ...rest] = statements;
  const [result, other] = results;
  if (!result || other || error?.references.length !== 1 || check.kind !== "if" || lowering.file.isTypeScript)
    return undefined;
  const test = isNode(check.test as ts.Node) ? unwrap(check.test as ts.Expression) : undefined;
  if (!test || !mentions(test, error) || simplify(test, failed) !== true) return undefined;
  const remainder = simplify(test, assuming(NO_FACTS, [error], "null"));
  const holdsFor = (fact: Fact): boolean =>
    simplify(test, assuming(assuming(NO_FACTS, [error], "null"), [result], fact)) === true && isInert(test);
  if (typeof remainder === "boolean" || !isErrorFirstIn(test, error)) return undefined;
  const shared: Statement[] = [{ ...check, test: remainder }, ...rest];
  if (holdsFor("undefined")) return { onError: [], onValue: [], shared };
  const isUnread = terminates(check.whenTrue) && referencesIn(check.whenTrue, result, []).length === 0;
  return holdsFor("null") && isUnread ? { onError: [assigning(result, "null")], onValue: [], shared } : undefined;
}

function isErrorFirstIn(test: ts.Expression, error: Binding): boolean {
  return isOperator(test, K.BarBarToken) && (bindingOf(test.left) === error || isErrorFirstIn(test.left, error));
}

/** `done(err, user)` as a path's last act. A framework does not look at what comes beside an error. */
export function asForwarding(
  [first, second]: readonly Statement[],
  error: Binding | undefined,
  context: Context,
): Statement[] | undefined {
  const { forwarding, guard, lowering } = context;
  const call = first?.kind === "expression" && second?.kind === "exit" ? unwrap(first.expression) : undefined;
  if (!call || !isCall(call) || !error || !forwarding || guard !== forwarding.sink.guard) return undefined;
  const [passed, ...beside] = call.arguments;
  const isForwarded =
    bindingOf(call.expression) === forwarding.next && bindingOf(passed) === error && beside.every(isInert);
  if (!isForwarded || (beside.length > 0 && lowering.options.strict)) return undefined;
  if (beside.length > 0) assume(context, "no-result-beside-error", call.expression);
  return [assigning(undefined, [forwarding.next, "(", error, ")"], undefined, first.at), { kind: "return" }];
}
