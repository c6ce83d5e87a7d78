// A continuation that only hands on its arguments is a `finally`.
import type { Relay } from "../analysis/callbacks/relays.js";
import { within } from "../syntax/file.js";
import type { ts } from "../syntax/nodes.js";
import { refuse } from "../tree/refusal.js";
import type { Statement } from "../tree/tree.js";
import { refuseBypass, sinkFor } from "./completions.js";
import { type Context, type Operation, record } from "./context.js";
import { checkFree } from "./leftovers.js";
import { merge } from "./merge.js";
import { readList } from "./read.js";

export function lowerRelay(
  { node, callback, work }: Relay,
  operation: Operation,
  at: ts.Node | undefined,
  context: Context,
): Statement[] {
  const reference = within(callback.references, node)[0];
  const sink = sinkFor(reference, context);
  if (sink.onlySucceeds || sink.isForgiving) refuseBypass(reference);
  if (operation.contract.valueFirstAt)
    refuse("not-error-first", node.parent, "the callee does not call back error first");
  for (const statement of work) checkFree(statement, context);
  merge({ node }, context, { isRelay: true });
  const body = operation.run(sink, context);
  if (work.length === 0) return body;
  record(context, { kind: "needs", transform: "try-catch" });
  return [{ kind: "try", body, finalizer: readList(work, () => false), at }];
}
