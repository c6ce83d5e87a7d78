// Callbacks whose results a library's promise gives in another way.
import type { Callee } from "../analysis/contracts/callees.js";
import { promiseFormOf } from "../analysis/contracts/promise-forms.js";
import { isReachable } from "../analysis/facts/conditions.js";
import { assuming } from "../analysis/facts/facts.js";
import { functionsOf } from "../analysis/flow/query.js";
import { thisUsesOf } from "../syntax/file.js";
import { type FunctionNode, isCall, isMember, type ts, withBinding } from "../syntax/nodes.js";
import { placeholder, type Site, type Step, variable } from "../tree/code.js";
import { type Context, type Operation, record } from "./context.js";
import { usedParameters } from "./paths.js";

/** The operation that suits the continuation, and what the continuation's `this` then stands for. */
export function adaptResults(
  operation: Operation,
  site: Pick<Site, "callee" | "args" | "receiver">,
  known: Callee,
  { node, boundTo }: { node: FunctionNode; boundTo?: ts.Expression },
  context: Context,
): { operation: Operation; boundTo?: ts.Expression } {
  const { resultOnThis, secondResultIs } = known.api?.entry ?? {};
  const [error, first, second] = usedParameters(node);
  const failed = assuming(context.facts, [error], "truthy");
  const isOnSuccess = (use: ts.Node): boolean => !isReachable(use, node, failed);

  // `this.lastID`. The bridge is exact for any callee, so the name only decides where it reads well.
  const uses = first || boundTo || withBinding(node) !== node ? [] : thisUsesOf(node);
  const isOfStatement = ({ parent }: ts.Node): boolean =>
    isMember(parent) && /^(lastID|changes)$/.test(parent.name.text);
  const isUnseen = !known.api && !known.combinator && functionsOf(site.callee).length === 0;
  if (uses.length > 0 && uses.every(isOnSuccess) && (resultOnThis || (isUnseen && uses.every(isOfStatement)))) {
    const result = variable("result");
    const run: Operation["run"] = (sink, inner) =>
      operation.run(
        {
          ...sink,
          settle: (promised, at) =>
            sink.settle({ ...promised, code: { ...(promised.code as Step), givesReceiver: true }, count: 1 }, at),
        },
        inner,
      );
    return { operation: { ...operation, results: [result], run }, boundTo: placeholder(result) };
  }
  // `done()` is `client.release()`.
  const isOnlyCalled = (use: ts.Node): boolean =>
    isCall(use.parent) && use.parent.expression === use && isOnSuccess(use);
  if (
    secondResultIs &&
    first?.writes.length === 0 &&
    second?.references.every(isOnlyCalled) &&
    promiseFormOf(site, known)
  ) {
    for (const reference of second.references)
      record(context, { kind: "replace", node: reference, code: [first, `.${secondResultIs}`] });
    return { operation: { ...operation, results: [first] } };
  }
  return { operation };
}
