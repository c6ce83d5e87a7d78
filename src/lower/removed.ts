// A library that has dropped its callbacks is called through its promise form, or not at all.
import type { Callee } from "../analysis/contracts/callees.js";
import { promiseFormOf, removedCallbackAt, renamedMethodOf } from "../analysis/contracts/promise-forms.js";
import type { RemovedCallback } from "../analysis/contracts/removed-callbacks.js";
import { shapeOf } from "../syntax/call-shape.js";
import type { ts } from "../syntax/nodes.js";
import { Refused } from "../tree/refusal.js";
import { assume, type Context, record } from "./context.js";

export function refusalOfRemoved(
  call: ts.CallExpression,
  { library, version, method, replacement, hasPromiseForm, isCertain }: RemovedCallback,
): Refused {
  const advice = replacement
    ? `; call \`${replacement}\` instead`
    : hasPromiseForm
      ? "; await it without the callback"
      : "";
  const fact = `${library} ${version} ${replacement ? `has no \`${method}\`` : `takes no callback for \`${method}\``}${advice}`;
  return new Refused("callbacks-removed", call, isCertain ? fact : `if this is the library's object: ${fact}`);
}

export function checkRemoved(call: ts.CallExpression, known: Callee, context: Context): void {
  const removed = removedCallbackAt(call);
  if (!removed) return;
  const { callee, receiver, args } = shapeOf(call);
  const site = { callee, receiver, args: args.slice(0, -1) };
  const isRenamed = renamedMethodOf(callee, known) !== undefined;
  const hasForm =
    isRenamed || (known.api ? promiseFormOf(site, known) !== undefined : removed.hasPromiseForm && !receiver);
  if (!hasForm) throw refusalOfRemoved(call, removed);
  if (!known.api) assume(context, "library-object", callee);
  record(context, {
    kind: "revives",
    call,
    note: isRenamed ? `${refusalOfRemoved(call, removed).cause}, as the migrated code does` : undefined,
  });
}
