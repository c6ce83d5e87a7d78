// How a step reaches the async form of functions of the package, given what has become of them.
import { isOverridable } from "../analysis/flow/query.js";
import { programOf } from "../analysis/program-of.js";
import type { Awaitable } from "../hosts/host.js";
import { fileOf } from "../syntax/file.js";
import { matchFace } from "../syntax/helpers.js";
import type { FunctionNode } from "../syntax/nodes.js";
import { callOf } from "../tree/calls.js";
import type { Spelling, Step } from "../tree/code.js";
import type { Effect } from "../tree/effects.js";
import { migratedEarlier } from "./migrated.js";

export type AwaitableOf = (node: FunctionNode) => Awaitable | undefined;

/** Returns how to spell the call, which selection leaves undone until it shapes the host. */
export function reachDirectly(
  step: Step,
  awaitableOf: AwaitableOf,
  isStrict: boolean,
  effects: Effect[] = [],
): (() => Spelling) | undefined {
  const { site, known, wanted } = step;
  const targets = known.definitions?.map((node) => awaitableOf(node) ?? migratedEarlier(node));
  if (!targets?.every((target) => target !== undefined) || known.contract.valueFirstAt) return undefined;
  // Its promise would give `unknown`, where a bridge keeps the type that the result had.
  if (wanted > 0 && site.argument && programOf(fileOf(site.callee)).types.untypedCallbackAt(site.argument))
    return undefined;
  const isArray = targets[0].results > 1;
  if (wanted > 0 && targets.some(({ results }) => results > 1 !== isArray)) return undefined;

  const [args, ...others] = targets.map((target) => target.argumentsFor(site));
  const isSame = (list: typeof args): boolean =>
    list?.length === args!.length && list.every((each, index) => each === args![index]);
  if (!args || !others.every(isSame)) return undefined;
  const hasTwins = targets.some(({ twinFor }) => twinFor);
  const callee = hasTwins
    ? targets.every(({ twinFor }) => twinFor) && targets[0].twinFor!(step, effects)
    : (matchFace(site.callee)?.work ?? site.callee);
  if (!callee) return undefined;

  const mayBeOverridden = targets.some(({ isInPlace }) => !isInPlace) && isOverridable(site.callee);
  if (mayBeOverridden && isStrict) return undefined;
  if (mayBeOverridden) effects.push({ kind: "assume", name: "no-unseen-override", about: site.callee });
  return () => {
    // A default comes from the callee's source, which may be another file.
    const written = args.map((each) => (site.args.includes(each!) ? each! : (each?.getText() ?? "undefined")));
    return { how: "direct", code: callOf(site, written, callee), form: isArray ? "array" : "first" };
  };
}
