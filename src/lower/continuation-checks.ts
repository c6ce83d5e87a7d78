// Whether the function that a step is given asks for nothing that code after an `await` lacks.
import { isErrorName, takesErrorFirst } from "../analysis/callbacks/callbacks.js";
import { type Callee, dispatchesOnLength } from "../analysis/contracts/callees.js";
import { continuationIn } from "../analysis/contracts/continuations.js";
import { hasResultBesideError, mostResults } from "../analysis/contracts/contract.js";
import { isOverridable, thingOf } from "../analysis/flow/query.js";
import { resetAfter } from "../analysis/hazards/late-work.js";
import { endsInValue } from "../analysis/hazards/results.js";
import { subscriptionIn, subscriptionTo } from "../analysis/hazards/subscriptions.js";
import { throwsToCatcher } from "../analysis/hazards/throws.js";
import { shapeOf } from "../syntax/call-shape.js";
import { functionGivenAs } from "../syntax/file.js";
import { isMember, parametersOf, receiverOf, requiredParametersOf, type ts } from "../syntax/nodes.js";
import { bindingOf } from "../syntax/scopes.js";
import { quote, quoteWithPlace, refuse } from "../tree/refusal.js";
import type { Context } from "./context.js";

export function checkContinuation(
  call: ts.CallExpression,
  argument: ts.Expression,
  { contract, combinator }: Callee,
  context: Context,
): void {
  const node = functionGivenAs(argument);
  if (!node) return;
  const reset = resetAfter(shapeOf(call).callee, node);
  if (reset) refuse("work-after-callback", call, `${quoteWithPlace(reset)} would be set before the callback reads it`);
  const receiver = receiverOf(call.expression);
  const subscription = subscriptionIn(parametersOf(node).slice(1)) ?? (receiver && subscriptionTo(receiver, node));
  if (subscription)
    refuse(
      "missed-event",
      subscription,
      `${quote(subscription)} has to run as soon as ${quote(call.expression)} calls back`,
    );
  // A bridge's own callback declares two parameters.
  if ((thingOf(node).isMeasured || dispatchesOnLength(call)) && requiredParametersOf(node) !== 2)
    refuse("callback-this", call, `${quote(call.expression)} may look at how many parameters its callback has`);
  if (contract.returnUsedAt && !takesErrorFirst(node) && endsInValue(node))
    refuse("return-value-used", call, `${quote(call.expression)} uses what its callback returns`);
  if (!continuationIn(argument)) return;

  const [first, second] = parametersOf(node).map(({ name }) => bindingOf(name));
  if (contract.valueFirstAt && second?.references.length)
    refuse("not-error-first", call, `${quote(call.expression)} does not call back error first`);
  const isValue =
    first !== undefined && first.references.length > 0 && !isErrorName(first.name) && contract.failures.length === 0;
  if (isValue && contract.fires !== "once")
    refuse("not-error-first", call, `${quote(first.declarations[0])} does not look like an error`);
  for (const result of context.lowering.file.isTypeScript ? parametersOf(node).slice(1, 2) : [])
    if (context.lowering.program.types.isThenable(result))
      refuse("thenable-result", result, `the type of ${quote(result.name)} has a \`then\` method`);
  const called = second?.references.find(({ parent }) => isMember(parent) && parent.name.text === "then");
  if (called) refuse("thenable-result", called, `${quote(called)} has a \`then\` method`);
  const throws = contract.mayBeSync && !combinator && throwsToCatcher(node.body!, call, 1);
  if (throws && !context.sinks.get(context.owed!)?.isTest && !context.forwarding)
    refuse(
      "synchronous-throw",
      call,
      `${quote(call.expression)} can call back at once, and then a caller may catch what the callback throws`,
    );
}

/** A result that is used, though the method in sight never gives it, shows that an override is meant to. */
export function checkPlaceholder(
  call: ts.CallExpression,
  argument: ts.Expression,
  { contract, definitions }: Callee,
): void {
  const { callee } = shapeOf(call);
  const node = continuationIn(argument)?.node;
  if (!node || !definitions || contract.isOpen || contract.valueFirstAt || !isOverridable(callee)) return;
  const given = Math.max(mostResults(contract), Number(hasResultBesideError(contract)));
  const [use] = parametersOf(node)
    .slice(1 + given)
    .flatMap(({ name }) => bindingOf(name)?.references ?? []);
  if (use)
    refuse(
      "unknown-callee",
      call,
      `${quote(use)} is used, so ${quote(callee)} must be one that overrides the method in sight`,
      { callee },
    );
}
