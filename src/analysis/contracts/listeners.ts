// Recognises a callback that is completed by a stream's last event or by its error.
import { within } from "../../syntax/file.js";
import {
  collect,
  contains,
  enclosingFunction,
  type FunctionNode,
  isCall,
  isInert,
  isMember,
  lastName,
  literalIn,
  receiverOf,
  statementsIn,
  stringValue,
  type ts,
  unwrap,
} from "../../syntax/nodes.js";
import type { Binding } from "../../syntax/scopes.js";
import { callbackOf, receivingCall } from "../callbacks/callbacks.js";
import { looksLikeStream } from "./emitters.js";
import { completionAt } from "./outcomes.js";

export interface Listener {
  event: string;
  emitter: string;
  registration: ts.CallExpression;
  reference: ts.Identifier;
}

/** The listeners, if every use of the callback in the range is one and together they fire once. */
export function matchListeners(
  callback: Binding,
  range: ts.TextRange,
  host: FunctionNode | undefined,
): Listener[] | undefined {
  const listeners = within(callback.references, range).map((reference) => listenerAround(reference, host));
  if (!listeners.every((each) => each !== undefined)) return undefined;
  const [success, another] = listeners.filter(({ event }) => event !== "error");
  if (!success || another) return undefined;
  if (callbackOf(callback.scope.node as FunctionNode)?.isOnce)
    return /^(finish|end|close)$/.test(success.event) ? listeners : undefined;
  // A stream emits either its error or its end, and a source that fails does not end what it is piped into.
  const failures = listeners.filter((each) => each !== success);
  const isPiped = ({ emitter, registration }: Listener): boolean =>
    emitter === success.emitter || contains(success.registration, registration) || pipesInto(emitter, success, host);
  const isOneEach = new Set(failures.map(({ emitter }) => emitter)).size === failures.length;
  return /^(finish|end)$/.test(success.event) && isOneEach && failures.every(isPiped) ? listeners : undefined;
}

/** The listener that the callback is, or whose last act is to call it. */
function listenerAround(reference: ts.Identifier, host: FunctionNode | undefined): Listener | undefined {
  const completion = completionAt(reference);
  const owner = completion && enclosingFunction(reference);
  if (
    completion &&
    (completion.call.expression !== reference || owner === host || !endsListener(completion.call, owner!))
  )
    return undefined;
  const target = receivingCall(owner ?? reference);
  const call = target?.call;
  if (
    !call ||
    !isCall(call) ||
    !isMember(call.expression) ||
    !/^(on|once)$/.test(call.expression.name.text) ||
    enclosingFunction(call) !== host
  )
    return undefined;
  const event = stringValue(call.arguments[0]);
  if (!event || (owner && !literalIn(target.argument)) || (!owner && !/^(error|finish|end)$/.test(event)))
    return undefined;
  let emitter = unwrap(call.expression.expression);
  while (isCall(emitter) && isMember(emitter.expression) && /^(on|once)$/.test(emitter.expression.name.text))
    emitter = emitter.expression.expression;
  if (!looksLikeStream(emitter)) return undefined;
  return { event, emitter: isInert(emitter) ? emitter.getText() : `@${emitter.end}`, registration: call, reference };
}

function endsListener(call: ts.CallExpression, listener: FunctionNode): boolean {
  return listener.body === call || statementsIn(listener.body!)?.at(-1) === call.parent;
}

function pipesInto(source: string, { emitter, registration }: Listener, host: FunctionNode | undefined): boolean {
  const pipes = collect(host?.body ?? registration.getSourceFile(), isCall).filter(
    ({ expression }) => lastName(expression) === "pipe",
  );
  const startOf = (node: ts.Expression): ts.Expression =>
    isCall(node) && /^(on|once|pipe)$/.test(lastName(node.expression) ?? "")
      ? startOf(receiverOf(node.expression)!)
      : node;
  const keyOf = (node: ts.Expression): string => (isInert(node) ? node.getText() : `@${node.end}`);
  return pipes.some(
    (pipe) =>
      keyOf(startOf(pipe)) === source && (pipe.arguments[0]?.getText() === emitter || contains(registration, pipe)),
  );
}
