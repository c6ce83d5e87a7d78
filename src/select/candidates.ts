// The functions and calls of a file that could be converted, and the ways of converting each, best first.
import {
  convertCallbackFunction,
  faceModeOf,
  type FunctionHost,
  type Mode,
} from "../../transforms/flatten/callback-function.js";
import { isTestFunction } from "../../transforms/flatten/frameworks.js";
import { convertPlainFunction } from "../../transforms/flatten/plain-function.js";
import { convertRegion } from "../../transforms/flatten/region.js";
import { chainOf } from "../../transforms/promise-chains/chains.js";
import { convertChainFunction, convertChainRegion } from "../../transforms/promise-chains/hosts.js";
import { convertBridge, convertToThen } from "../../transforms/promisify/then.js";
import { convertWrapper, isWrapper } from "../../transforms/promisify/wrappers.js";
import { callbackOf, isCallbackName } from "../analysis/callbacks/callbacks.js";
import { callableOf, thingOf } from "../analysis/flow/query.js";
import { PUBLIC } from "../analysis/flow/values.js";
import { contractOf } from "../analysis/contracts/functions.js";
import { programOf } from "../analysis/program/program.js";
import { type File, fileOf, functionOf } from "../syntax/file.js";
import { helperOf, shapeOf } from "../syntax/imports.js";
import { contains, enclosingFunction, functionName, type FunctionNode, isMember, K, type ts } from "../syntax/nodes.js";
import { bindingOf } from "../syntax/scopes.js";
import type { Lowering } from "../lower/context.js";
import { hasContinuation } from "../lower/continuations.js";
import type { Host } from "../lower/host.js";

export type Way = Mode | "plain" | "chains" | "wrapper" | "wrapping-function" | "region" | "then" | "chain" | "bridge";

export function build(root: ts.Node, way: Way, lowering: Lowering): Host | FunctionHost | undefined {
  switch (way) {
    case "plain":
      return convertPlainFunction(root as FunctionNode, lowering);
    case "chains":
      return convertChainFunction(root as FunctionNode, lowering);
    case "wrapper":
    case "wrapping-function":
      return convertWrapper(root as ts.NewExpression, way === "wrapping-function", lowering);
    case "region":
      return convertRegion(root as ts.CallExpression, lowering);
    case "then":
      return convertToThen(root as ts.CallExpression, lowering);
    case "chain":
      return convertChainRegion(root as ts.CallExpression, lowering);
    case "bridge":
      return convertBridge(root as ts.CallExpression, lowering);
    default:
      return convertCallbackFunction(root as FunctionNode, way, lowering);
  }
}

/** A function, or the top level of a file, with the code at its own level. */
export interface Owner {
  node?: FunctionNode;
  /** Its position among the file's functions, which edits inside them do not change. */
  ordinal: number;
  steps: ts.CallExpression[];
  wrappers: ts.NewExpression[];
  chains: ts.CallExpression[];
  bridges: ts.CallExpression[];
}

/** Outer functions come before the ones inside them. */
export function ownersIn(file: File): Owner[] {
  const owners = new Map<FunctionNode | undefined, Owner>();
  for (const node of [undefined, ...file.scopes.functions])
    owners.set(node, { node, ordinal: owners.size, steps: [], wrappers: [], chains: [], bridges: [] });
  const ownerOf = (node: ts.Node): Owner => owners.get(enclosingFunction(node))!;
  for (const call of file.scopes.calls) {
    if (call.arguments.length > 0 && hasContinuation(call)) ownerOf(call).steps.push(call);
    else if (shapeOf(call).bridge) ownerOf(call).bridges.push(call);
    if (isMember(call.expression) && /^(then|catch|finally)$/.test(call.expression.name.text) && chainOf(call))
      ownerOf(call).chains.push(call);
  }
  for (const { parent } of file.scopes.unbound.get("Promise") ?? [])
    if (isWrapper(parent)) ownerOf(parent).wrappers.push(parent);
  const helpers = [...file.scopes.top.bindings.values()]
    .filter(helperOf)
    .flatMap((binding) => functionOf(binding) ?? []);
  return [...owners.values()].filter(({ node }) => !node || !helpers.some((helper) => contains(helper, node)));
}

/** Whether the function takes a callback that is meant to get an error first. */
export function isErrorFirstFunction(node: FunctionNode): boolean {
  const callback = callbackOf(node);
  const contract = callback && thingOf(node) ? contractOf(node) : undefined;
  if (!contract || /^(resolve|reject|ok|fail)$/.test(callback!.binding.name)) return false;
  return (
    isCallbackName(callback!.parameter.name.getText()) ||
    (!contract.valueFirstAt && contract.counts.length > 0 && contract.failures.length > 0)
  );
}

/** In a plain script, a function that nothing names may still be a global that a page calls. */
function isUnusedInModule(node: FunctionNode): boolean {
  const { usesImports, scopes } = fileOf(node);
  const isModule = usesImports || scopes.unbound.has("require");
  return (
    isModule &&
    node.kind === K.FunctionDeclaration &&
    node.modifiers === undefined &&
    bindingOf(node.name)?.references.length === 0
  );
}

/** The modes to try for a function that takes a callback, until one stands. */
export function modesFor(node: FunctionNode, breaksPublic: boolean): Mode[] {
  if (isTestFunction(node)) return ["test"];
  const program = programOf(fileOf(node));
  const { exposure } = thingOf(node);
  const name = functionName(node);
  const isDeclared =
    name !== undefined &&
    program.declarationFiles.some(({ text }) =>
      new RegExp(`(?<![\\w$])${name.replace(/\W/g, "\\$&")}\\s*[(<:?]`).test(text),
    );
  const isKnown = exposure === 0 && (callableOf(node).uses.size > 0 || isUnusedInModule(node));
  const isBreakable =
    breaksPublic &&
    exposure === PUBLIC &&
    !(name && program.unresolvedCalls(name).some((call) => call.arguments.length > 0));
  const inPlace: Mode[] = isDeclared ? [] : isKnown ? ["in-place"] : isBreakable ? ["broken"] : [];
  const face = faceModeOf(node);
  return [...inPlace, face, ...(face === "twin" && fileOf(node).isTypeScript ? ["inline" as const] : [])];
}
