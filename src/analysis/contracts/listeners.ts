// Recognises a callback that is completed by a stream's last event or by its error.
import { within } from "../../syntax/file.js";
import {
  enclosingFunction,
  type FunctionNode,
  isCall,
  isInert,
  isMember,
  lastName,
  literalIn,
  statementsIn,
  stringValue,
  type ts,
  unwrap,
} from "../../syntax/nodes.js";
import { type Binding, bindingOf } from "../../syntax/scopes.js";
import { callbackOf, receivingCall } from "../callbacks/callbacks.js";
import { valuesOf } from "../flow/query.js";
import { isForeign, isThing, lineage } from "../flow/values.js";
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
  // A stream emits either its error or its end. Any other combination can call back twice.
  return /^(finish|end)$/.test(success.event) &&
    listeners.length <= 2 &&
    listeners.every(({ emitter }) => emitter === success.emitter)
    ? listeners
    : undefined;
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
  if (!isStream(emitter)) return undefined;
  return { event, emitter: isInert(emitter) ? emitter.getText() : `@${emitter.pos}`, registration: call, reference };
}

/** Any other emitter may send several errors, or pass something to its `end` listeners. */
function isStream(emitter: ts.Expression): boolean {
  const binding = bindingOf(emitter);
  const sources = [
    emitter,
    ...(binding ? [...binding.declarations, ...binding.writes].map(({ parent }) => parent) : []),
  ];
  const isUsedAsOne = binding?.references.some(({ parent }) =>
    /^(pipe|write|end|resume|setEncoding)$|^on\(.data/.test(
      isMember(parent)
        ? parent.parent
            .getText()
            .slice(binding.name.length + 1)
            .replace(/^(?!on)(\w+)[^]*/, "$1")
        : isCall(parent)
          ? (lastName(parent.expression) ?? "")
          : "",
    ),
  );
  const isOwn = valuesOf(emitter).some((value) =>
    isThing(value)
      ? !lineage(value).some((each) =>
          each.parents.values.some((parent) => isForeign(parent) && /stream/.test(parent.module)),
        )
      : isForeign(value) && value.module === "events",
  );
  return (
    !isOwn && (Boolean(isUsedAsOne) || sources.some((node) => /stream|\.pipe\(|\bcreateG\w*zip/i.test(node.getText())))
  );
}

function endsListener(call: ts.CallExpression, listener: FunctionNode): boolean {
  return listener.body === call || statementsIn(listener.body!)?.at(-1) === call.parent;
}
