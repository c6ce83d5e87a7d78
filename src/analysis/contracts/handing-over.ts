// How often a callback fires when it, or a function that calls it, is given to a callee.
import { shapeOf } from "../../syntax/call-shape.js";
import { isConstant, within } from "../../syntax/file.js";
import {
  enclosingFunction,
  isFunction,
  lastName,
  literalIn,
  parametersOf,
  receiverOf,
  statementOf,
  statementsIn,
  stringValue,
  type ts,
} from "../../syntax/nodes.js";
import { type Binding, bindingOf } from "../../syntax/scopes.js";
import { entryOf } from "../flow/foreign.js";
import { functionsOf, mayBeFrom, onlyForeignOf } from "../flow/query.js";
import { calleeOfCall, isIterating, isListening } from "./callees.js";
import { combinatorOf } from "./combinators.js";
import { isPlainEmitter } from "./emitters.js";
import { type Firing, NONE, ONE } from "./fire-counts.js";
import { isCounted } from "./guards.js";
import { type Listener, matchListeners } from "./listeners.js";
import { completionAt } from "./outcomes.js";
import { isTakenToFireOnce } from "./shape.js";
import { isKeptForGood, isStoringCall } from "./stored.js";
import { distanceThrough } from "./timing.js";

const ENDS_ONCE = /^(error|end|finish|close|exit|open|ready|connect(ed)?|listening|response|timeout|done|complete)$/;

/** `effect` is what one call of the argument does. What cannot be counted is noted in `firing`. */
export function handedOver(
  call: ts.CallExpression,
  argument: ts.Expression,
  effect: number,
  callback: Binding,
  firing: Firing,
): number {
  const listeners = listenersAround(call, callback);
  const listener = listeners?.find(({ registration }) => registration === call);
  if (listener) return listener.event === "error" ? NONE : ONE;

  const { contract } = calleeOfCall(call, argument);
  const isAssumed = contract.fires === "unknown" && isTakenToFireOnce(call, argument);
  if (contract.fires !== "once" && !isAssumed) firing.isUncertain = true;
  firing.assumedAt ??= isAssumed ? shapeOf(call).callee : contract.assumedAt;
  if (isAssumed) firing.leansOn.push(shapeOf(call).callee);
  if (isAssumed || contract.assumedAt) firing.leansOn.push(...functionsOf(shapeOf(call).callee));
  const index = contract.fires === "many" && contract.repeatsAt ? parameterIndexOf(call, callback) : -1;
  if (index >= 0) firing.repeatingParameters.push({ index, at: contract.repeatsAt! });
  else if (contract.fires === "many") firing.originAt ??= contract.repeatsAt;
  const between = contract.workAfterAt && distanceThrough(argument, callback);
  if (between !== undefined)
    firing.laterWork ??= { at: contract.workAfterAt!, distance: (contract.workAfterDistance ?? 0) + between };
  if (isStoringCall(call) && literalIn(argument) && isKeptForGood(argument)) firing.repeatsAt ??= argument;

  const isTask = combinatorOf(call.expression) !== undefined && contract.fires === "unknown";
  if (isTask || listensForAnEnd(call)) return NONE;
  if (contract.fires !== "many" || index >= 0) return effect;
  const isRepeater = isIterating(call.expression) || isListening(call.expression);
  if (!isRepeater || !isCounted(argument, callback)) firing.repeatsAt ??= argument;
  return NONE;
}

/** Which parameter of the callback's own function is called, if one is. */
function parameterIndexOf(call: ts.CallExpression, { scope: { node } }: Binding): number {
  const callee = bindingOf(shapeOf(call).callee);
  const isCalledByName =
    callee !== undefined && isConstant(callee) && !isListening(call.expression) && !isIterating(call.expression);
  return isCalledByName && isFunction(node)
    ? parametersOf(node).findIndex(
        ({ name, dotDotDotToken, initializer }) => bindingOf(name) === callee && !dotDotDotToken && !initializer,
      )
    : -1;
}

/** The listeners of a stream that together fire once, if the call adds one of them. */
function listenersAround(call: ts.CallExpression, callback: Binding): Listener[] | undefined {
  const statement = isListening(call.expression) ? statementOf(call) : undefined;
  const host = enclosingFunction(call);
  const isForLater = (use: ts.Node): boolean => enclosingFunction(use) !== host || !completionAt(use);
  const first =
    statement &&
    statementsIn(statement.parent)?.find(
      (each) => !isFunction(each) && within(callback.references, each).some(isForLater),
    );
  return first && matchListeners(callback, { pos: first.pos, end: statement.parent.end }, host);
}

function listensForAnEnd({ expression, arguments: [event] }: ts.CallExpression): boolean {
  if (!isListening(expression)) return isOneTimeListener(expression);
  return (
    lastName(expression) === "once" ||
    (ENDS_ONCE.test(stringValue(event) ?? "") && !isPlainEmitter(receiverOf(expression) ?? expression))
  );
}

/** `http.get` and its like add their callback as a listener for one event. */
function isOneTimeListener(callee: ts.Expression): boolean {
  const foreign = mayBeFrom(callee, /^(https?|net|tls)$/) ? onlyForeignOf(callee) : undefined;
  return foreign !== undefined && entryOf(foreign)?.kind === "value-first";
}
