// Operations: things that can be started, and that complete a sink.

import type { Callee } from "../analysis/contracts/callees.js";
import { resultsToTake } from "../analysis/contracts/contract.js";
import { promisifyKeysOf } from "../analysis/contracts/promise-forms.js";
import { functionsOf, targetsOf, thingOf } from "../analysis/flow/query.js";
import { appliedListOf } from "../syntax/arguments.js";
import { shapeOf } from "../syntax/call-shape.js";
import { thisUsesOf } from "../syntax/file.js";
import { matchBridge } from "../syntax/helpers.js";
import { isPath, receiverOf, type ts } from "../syntax/nodes.js";
import type { Binding } from "../syntax/scopes.js";
import type { Site, Step } from "../tree/code.js";
import type { Statement } from "../tree/tree.js";
import { type Context, type Operation, record } from "./context.js";
import { applyRules } from "./rules.js";
import { storing } from "./sinks.js";
import { checkStep } from "./step-checks.js";

export function operationFor(
  call: ts.CallExpression,
  argument: ts.Expression,
  known: Callee,
  at: ts.Node | undefined,
  context: Context,
  others: readonly ts.Expression[] = shapeOf(call).args.filter((each) => each !== argument),
): Operation {
  const { callee, receiver, args } = shapeOf(call);
  checkStep(call, argument, known, context);
  const site: Site = {
    node: call,
    callee,
    receiver: isNeedlessApply(call, known) ? undefined : receiver,
    args: others,
    index: args.indexOf(argument),
    argument,
  };
  return applyRules(context, "operation", call, known, at) ?? stepOperation(site, known, at);
}

/** `this.read.apply(this, [name])` is `this.read(name)`, once `read` is known to be a function. */
function isNeedlessApply(call: ts.CallExpression, { api, definitions }: Callee): boolean {
  const { callee, receiver } = shapeOf(call);
  if (!appliedListOf(call) || !(api ?? definitions)) return false;
  const owner = receiverOf(callee);
  const ignoresReceiver = definitions?.every((node) => thisUsesOf(node).length === 0) ?? api!.foreign.library?.builtIn;
  return (
    (owner !== undefined && isPath(owner) && owner.getText() === receiver!.getText()) ||
    (!owner && ignoresReceiver === true)
  );
}

export function stepOperation(site: Site, known: Callee, at: ts.Node | undefined): Operation {
  const { contract, api } = known;
  const keys = promisifyKeysOf(site.args, known);
  return {
    contract,
    errorKeys: api?.entry.resultsBesideError === "on-error" ? keys : undefined,
    run(sink, context) {
      const { wanted } = sink;
      const count = contract.valueFirstAt ? 1 : resultsToTake(contract, wanted);
      const form = keys ?? (wanted > 1 && count > 1 ? "array" : "first");
      const step: Step = { kind: "step", site, known, wanted, form };
      if (known.definitions) record(context, { kind: "use", step });
      const onlyFails = contract.counts.length === 0 && !contract.isOpen && contract.failures.length > 0;
      return sink.settle({ code: step, form, count: onlyFails && !sink.stores ? wanted : count }, at);
    },
  };
}

/** The call that `promisify(f)(…)` or `fromCallback((cb) => f(…, cb))` stands for, where `f` is a function of the package. */
export function bridgedSite(call: ts.CallExpression): { site: Site; givesAll: boolean } | undefined {
  const inner = matchBridge(call);
  const { callee, receiver, args, bridge } = shapeOf(inner?.call ?? call);
  if ((!bridge && !inner) || functionsOf(callee).length !== targetsOf(callee).length) return undefined;
  // A member under a computed key may be `promisify.custom`, which is then called instead.
  if (!inner && functionsOf(callee).some((node) => thingOf(node).rest.values.length > 0)) return undefined;
  if (inner) {
    const { call: node, argument, givesAll } = inner;
    return {
      site: {
        node,
        callee,
        receiver,
        args: args.filter((each) => each !== argument),
        index: args.indexOf(argument),
        argument,
      },
      givesAll,
    };
  }
  const owner = receiverOf(callee)
    ?.getText()
    .replace(/^super$/, "this");
  const site = {
    node: call,
    callee,
    receiver: owner === receiver?.getText() ? undefined : receiver,
    args,
    index: args.length,
  };
  return { site, givesAll: bridge !== "promisify" };
}

/** Runs the operation and leaves its results in variables: their declaration, and the statements that fill them. */
export function runInto(
  operation: Operation,
  results: readonly (Binding | undefined)[],
  at: ts.Node | undefined,
  context: Context,
): [Statement[], Statement[]] {
  const { declaration, block } = storing(results, context.guard, at, (sink) => operation.run(sink, context));
  return [declaration, [block]];
}
