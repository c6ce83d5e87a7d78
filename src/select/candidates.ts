// The functions and calls of a file that could be converted, and the ways of converting each, best first.
import { boundErrorOf } from "../analysis/callbacks/bound-continuations.js";
import { callbackOf, isCallbackName } from "../analysis/callbacks/callbacks.js";
import { placeOfTask } from "../analysis/contracts/combinators.js";
import { hasContinuation, isWrapper } from "../analysis/contracts/continuations.js";
import { contractOf } from "../analysis/contracts/functions.js";
import { callableOf, thingOf } from "../analysis/flow/query.js";
import { PUBLIC } from "../analysis/flow/values.js";
import { isMongooseHook, isTestFunction, looksLikeMiddleware } from "../analysis/hazards/frameworks.js";
import { programOf } from "../analysis/program-of.js";
import type { FunctionWay } from "../hosts/host.js";
import { carriers } from "../lower/context.js";
import type { PlanOptions } from "../model/engine-io.js";
import { shapeOf } from "../syntax/call-shape.js";
import { chainOf } from "../syntax/chains.js";
import { type File, fileOf, mentions } from "../syntax/file.js";
import { helperDefinedBy, matchBridge } from "../syntax/helpers.js";
import {
  contains,
  enclosingFunction,
  functionName,
  type FunctionNode,
  isAsync,
  isFunction,
  isFunctionLiteral,
  isMember,
  K,
  some,
  ts,
} from "../syntax/nodes.js";
import { bindingOf } from "../syntax/scopes.js";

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
    else if (shapeOf(call).bridge ?? matchBridge(call)) ownerOf(call).bridges.push(call);
    if (isMember(call.expression) && /^(then|catch|finally)$/.test(call.expression.name.text) && chainOf(call))
      ownerOf(call).chains.push(call);
  }
  for (const { parent } of file.scopes.unbound.get("Promise") ?? [])
    if (isWrapper(parent)) ownerOf(parent).wrappers.push(parent);
  const helpers = file.scopes.functions.filter((node) => node.parent === file.tree && helperDefinedBy(node));
  return [...owners.values()].filter(
    ({ node }) => !node || !(matchBridge(node.parent) ?? helpers.some((helper) => contains(helper, node))),
  );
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

/** `find(id, callback?): Promise<Row> | void`, with no continuation of its own. */
export function givesPromiseAlready({ type, body }: FunctionNode): boolean {
  const isPromise = (each: ts.TypeNode): boolean =>
    ts.isTypeReferenceNode(each) && each.typeName.getText() === "Promise";
  return type !== undefined && ts.isUnionTypeNode(type) && type.types.some(isPromise) && !some(body!, isFunction, true);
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

/** The ways to try for a function that takes a callback, until one stands. */
export function waysFor(node: FunctionNode, options: PlanOptions): FunctionWay[] {
  if (isAsync(node)) return [];
  if (isTestFunction(node) || isMongooseHook(node)) return ["test"];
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
    options.public === "break" &&
    exposure === PUBLIC &&
    !looksLikeMiddleware(node) &&
    !(name && program.unresolvedCalls(name, node).some((call) => call.arguments.length > 0));
  const inPlace: FunctionWay[] = isDeclared ? [] : isKnown ? ["in-place"] : isBreakable ? ["broken"] : [];
  if (boundErrorOf(node)) return inPlace;
  // A task with an adapter inside a combinator that stays is worse than the task.
  if (isFunctionLiteral(node) && placeOfTask(node)) return [];
  return [...inPlace, ...(options.public === "twins" && exposure !== 0 ? ["twin" as const] : []), "face", "inline"];
}

/** The function, around the node, whose callback the node completes. */
export function callbackOwnerOf(node: ts.Node): FunctionNode | undefined {
  for (let owner = enclosingFunction(node); owner; owner = enclosingFunction(owner)) {
    const callback = callbackOf(owner);
    if (
      callback &&
      isErrorFirstFunction(owner) &&
      !isAsync(owner) &&
      carriers(callback.binding).some((carrier) => mentions(node, carrier))
    )
      return owner;
  }
  return undefined;
}
