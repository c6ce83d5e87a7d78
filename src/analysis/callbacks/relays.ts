// `function () { release(); cb.apply(this, arguments); }`: a continuation that hands on all that it gets, unseen.
import { argumentsUsesOf, mentions, thisUsesOf } from "../../syntax/file.js";
import { enclosingFunction, isAsync, isCall, isMember, isNull, isUndefined, K, ts } from "../../syntax/nodes.js";
import { type Binding, bindingOf } from "../../syntax/scopes.js";

export interface Relay {
  node: ts.FunctionExpression;
  callback: Binding;
  /** What it does first, whatever the outcome. */
  work: readonly ts.Statement[];
}

export function matchRelay(argument: ts.Node): Relay | undefined {
  if (!ts.isFunctionExpression(argument) || isAsync(argument) || !isCall(argument.parent)) return undefined;
  const work = [...argument.body.statements];
  const last = work.pop();
  const call = last && (ts.isExpressionStatement(last) || ts.isReturnStatement(last)) ? last.expression : undefined;
  if (!call || !isCall(call) || !isMember(call.expression) || call.expression.name.text !== "apply") return undefined;
  const [receiver, list] = call.arguments;
  const callback = bindingOf(call.expression.expression);
  const [given, again] = argumentsUsesOf(argument);
  if (!callback || !given || given !== list || again) return undefined;
  const keepsReceiver = isNull(receiver) || isUndefined(receiver) || receiver.kind === K.ThisKeyword;
  const isBlind =
    thisUsesOf(argument).every((use) => use === receiver) &&
    argument.parameters.every(({ name }) => bindingOf(name)?.references.length === 0);
  const isPlain = (statement: ts.Statement): boolean =>
    ts.isExpressionStatement(statement) && !mentions(statement, callback);
  return keepsReceiver && isBlind && work.every(isPlain) ? { node: argument, callback, work } : undefined;
}

/** The relay whose last act calls the reference. */
export function relayAround(reference: ts.Node): Relay | undefined {
  const owner =
    isMember(reference.parent) && reference.parent.name.text === "apply" ? enclosingFunction(reference) : undefined;
  const relay = owner && matchRelay(owner);
  return relay?.callback === bindingOf(reference) ? relay : undefined;
}
