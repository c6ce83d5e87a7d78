import { calleeOf } from "../../src/analysis/contracts/callees.js";
import { throwsToCatcher } from "../../src/analysis/hazards/throws.js";
import { finishHost, type Host, rewriting, startLowering } from "../../src/hosts/host.js";
import { type Lowering, record } from "../../src/lower/context.js";
import { bridgedSite } from "../../src/lower/operations.js";
import { isAsync, ts } from "../../src/syntax/nodes.js";
import { awaited, type Step } from "../../src/tree/code.js";

/** A bridge around a function that is async by now becomes a direct call. */
export function convertBridge(call: ts.CallExpression, lowering: Lowering): Host | undefined {
  const { site, givesAll } = bridgedSite(call) ?? {};
  if (!site) return undefined;
  const context = startLowering(lowering);
  const known = calleeOf(site.callee, site.args, site.index);
  if (!known.definitions) return undefined;
  const isAwaited = ts.isAwaitExpression(call.parent);
  // Such a `throw` stays in front of the face, and only the bridge makes it a rejection.
  if (!isAwaited && known.definitions.some((node) => !isAsync(node) && throwsToCatcher(node.body!))) return undefined;
  const isDropped = isAwaited && ts.isExpressionStatement(call.parent.parent);
  const step: Step = {
    kind: "step",
    site,
    known,
    wanted: isDropped ? 0 : givesAll ? 2 : 1,
    form: givesAll ? "array" : "first",
  };
  record(context, { kind: "use", step });
  const rewrite = isAwaited && !isDropped ? rewriting(call.parent, awaited(step)) : rewriting(call, step);
  return finishHost(lowering, [rewrite], "promisify", "calls the async function directly");
}
