// Rejection handlers that only pass their error to the framework.
import { isBlank } from "../../src/analysis/contracts/functions.js";
import type { Context } from "../../src/lower/context.js";
import { type FunctionNode, isCall, literalIn, statementsIn, ts } from "../../src/syntax/nodes.js";
import { bindingOf } from "../../src/syntax/scopes.js";

/** `next`, or `(err) => done(err, null)`. A framework does not look at what comes beside an error. */
export function onlyForwards(handler: ts.Expression, { forwarding, lowering }: Context): boolean {
  const node = literalIn(handler)?.node;
  if (!forwarding || !node) return forwarding !== undefined && bindingOf(handler) === forwarding.next;
  const call = onlyCallIn(node);
  const [passed, ...beside] = call?.arguments ?? [];
  const error = node.parameters.length === 1 ? bindingOf(node.parameters[0].name) : undefined;
  const mayDropBeside = beside.length === 0 || (!lowering.options.strict && beside.every(isBlank));
  return (
    error !== undefined &&
    bindingOf(call?.expression) === forwarding.next &&
    bindingOf(passed) === error &&
    mayDropBeside
  );
}

export function onlyCallIn({ body }: FunctionNode): ts.CallExpression | undefined {
  const [only, more] = statementsIn(body!) ?? [body!];
  const value = only && (ts.isExpressionStatement(only) || ts.isReturnStatement(only)) ? only.expression : only;
  return !more && value && isCall(value) ? value : undefined;
}
