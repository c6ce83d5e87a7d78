// The async forms that an earlier run has given to functions.
import { mostResults } from "../analysis/contracts/contract.js";
import { contractOfFace, contractOfMode } from "../analysis/contracts/faces.js";
import { thingOf, valuesOf } from "../analysis/flow/query.js";
import { isThing, lineage, type Value } from "../analysis/flow/values.js";
import type { Awaitable } from "../hosts/host.js";
import { fileOf } from "../syntax/file.js";
import { helperNamedBy } from "../syntax/helpers.js";
import {
  functionName,
  type FunctionNode,
  isCall,
  isMember,
  parametersOf,
  requiredParametersOf,
  statementsIn,
  stringValue,
  ts,
} from "../syntax/nodes.js";
import { bindingOf } from "../syntax/scopes.js";
import { slice } from "../tree/code.js";

export function migratedEarlier(node: FunctionNode): Awaitable | undefined {
  const { face } = thingOf(node);
  if (!face) return firstReleaseTwinOf(node);
  if (face.delivery.startsWith("partial")) return undefined;
  return {
    results: mostResults(contractOfFace(face)),
    isInPlace: false,
    argumentsFor: ({ args, index }) =>
      index === args.length && index >= requiredParametersOf(node) && index <= parametersOf(node).length
        ? args
        : undefined,
  };
}

/** A method that is nothing but `asCallback(this.nameAsync(…), cb, mode)`. */
function firstReleaseTwinOf(node: FunctionNode): Awaitable | undefined {
  const [only, other] = statementsIn(node.body!) ?? [];
  const call = only && !other && ts.isExpressionStatement(only) ? only.expression : undefined;
  if (!call || !isCall(call) || helperNamedBy(call.expression) !== "asCallback" || fileOf(node).isTypeScript)
    return undefined;
  const [work, callback, mode] = call.arguments;
  const name = functionName(node);
  if (!isCall(work) || !isMember(work.expression) || work.expression.name.text !== `${name}Async`) return undefined;
  const passed = [...work.arguments, callback];
  const parameters = parametersOf(node).map((each) => bindingOf(each.name));
  if (passed.length !== parameters.length || passed.some((each, index) => bindingOf(each) !== parameters[index]))
    return undefined;

  const hasTwin = (owner: Value): boolean =>
    isThing(owner) && lineage(owner).some(({ properties }) => properties.has(`${name}Async`));
  return {
    results: mostResults(contractOfMode(stringValue(mode))),
    isInPlace: false,
    argumentsFor: ({ args, index }) => (index === args.length && index === work.arguments.length ? args : undefined),
    twinFor: ({ site: { callee } }) =>
      isMember(callee) && callee.name.text === name && valuesOf(callee.expression).every(hasTwin)
        ? [slice(callee, callee.getStart(), callee.end), "Async"]
        : undefined,
  };
}
