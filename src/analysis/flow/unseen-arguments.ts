// What unseen code passes to a function that it is unlikely to call at all. An unknown argument would make every call
// of that argument's methods unknown, so the objects that the program itself passes are assumed to be the only ones.
import { fileOf } from "../../syntax/file.js";
import {
  type FunctionNode,
  isFunctionLiteral,
  isOperator,
  K,
  memberPathFrom,
  parametersOf,
  type ts,
  unwrap,
} from "../../syntax/nodes.js";
import { bindingOf } from "../../syntax/scopes.js";
import type { Flows } from "./flows.js";
import {
  type Cell,
  hasMethod,
  isForeign,
  isOpaque,
  isThing,
  lineage,
  LOADABLE,
  type Thing,
  type Value,
} from "./values.js";

export function addsMethodsToParameter(node: FunctionNode): boolean {
  return parametersOf(node).some(({ name }) => bindingOf(name)?.references.some(gainsMethod));
}

function gainsMethod(reference: ts.Node): boolean {
  const target = memberPathFrom(reference);
  const { parent } = target;
  const isAssigned = target !== reference && isOperator(parent, K.EqualsToken) && parent.left === target;
  return isAssigned && isFunctionLiteral(unwrap(parent.right));
}

export function settleUnlikelyCalls(flows: Flows): boolean {
  const { heap, exposure } = flows;
  const functions = heap.unlikelyCalled.splice(0);
  for (const thing of functions) {
    const { parameters, uses } = thing.callable!;
    const hasCaller = [...uses].some((use) => !exposure.isTest(fileOf(use)));
    const isOnlyLoadable = thing.reach === LOADABLE && hasCaller;
    const isMixin = isAppliedMixin(flows, thing);
    const markerFor = ({ values }: Cell): Cell =>
      (isOnlyLoadable && values.some(isService)) || (isMixin && values.some(isTarget)) ? heap.assumed : heap.unknown;
    heap.supply(thing.callable!, parameters.map(markerFor));
  }
  return functions.length > 0;
}

/** An object that is passed for its methods. */
function isService(value: Value): boolean {
  return isThing(value) ? isTarget(value) && lineage(value).some(hasMethod) : isForeign(value) && !isOpaque(value);
}

/** Not a plain function: unseen code that passes a callback of its own gets the results. */
function isTarget(value: Value): boolean {
  if (!isThing(value)) return isForeign(value) && !isOpaque(value);
  return value.kind === "object" || value.kind === "instance" || value.instance !== undefined;
}

/** A module that is one function, which adds methods to what it is given, and which the program applies itself. */
function isAppliedMixin({ modules, exposure }: Flows, mixin: Thing): boolean {
  if (!mixin.callable!.isMixin) return false;
  const home = fileOf(mixin.node);
  const { exports, namespace } = modules.of(home);
  const isWholeModule = [exports, namespace.properties.get("default")].some((cell) => cell?.values.includes(mixin));
  return isWholeModule && [...mixin.callable!.uses].map(fileOf).some((user) => user !== home && !exposure.isTest(user));
}
