// Error paths that need no handler of their own.
import { assuming, type Fact, NO_FACTS, simplify } from "../../src/analysis/facts/facts.js";
import { assume, type Context } from "../../src/lower/context.js";
import type { Continuation, Paths } from "../../src/lower/paths.js";
import { isCall, isInert, isMember, isOperator, K, some, ts, unwrap } from "../../src/syntax/nodes.js";
import { type Binding, bindingOf } from "../../src/syntax/scopes.js";
import { isNode } from "../../src/tree/code.js";
import { terminates } from "../../src/tree/control.js";
import { referencesIn } from "../../src/tree/references.js";
import { assigning, type Statement } from "../../src/tree/tree.js";

/** `if (err || !user)`: the failure only has to leave the result empty, and the next test does the same. */
export function asEmptyResult(
  { error, results, statements, hoisted, failed }: Continuation,
  { lowering }: Context,
): Paths | undefined {
  const [check, ...rest] = statements;
  const [result, other] = results;
  if (!result || other || error?.references.length !== 1 || check.kind !== "if" || lowering.file.isTypeScript)
    return undefined;
  const test = check.test as ts.Expression;
  const [first, second] = isNode(test) ? alternativesIn(test) : [];
  if (
    !second ||
    bindingOf(first) !== error ||
    some(second, (each) => isMember(each) || ts.isElementAccessExpression(each))
  )
    return undefined;
  const holdsFor = (fact: Fact): boolean => simplify(second, assuming(NO_FACTS, [result], fact)) === true;
  const remainder = simplify(test, assuming(NO_FACTS, [error], "null"));
  if (typeof remainder === "boolean") return undefined;
  const shared: Statement[] = [{ ...check, test: remainder }, ...rest];
  const isUnread = terminates(check.whenTrue) && referencesIn([...check.whenTrue, ...hoisted], result, []).length === 0;
  if (holdsFor("undefined") && (isUnread || failed.has(result))) return { onError: [], onValue: [], shared };
  return holdsFor("null") && isUnread ? { onError: [assigning(result, "null")], onValue: [], shared } : undefined;
}

function alternativesIn(test: ts.Expression): ts.Expression[] {
  const node = unwrap(test);
  return isOperator(node, K.BarBarToken) ? [...alternativesIn(node.left), ...alternativesIn(node.right)] : [node];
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
