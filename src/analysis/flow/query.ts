// Questions that the finished flow analysis answers.
import { initializerOf } from "../../syntax/file.js";
import { type FunctionNode, isCall, propertyName, receiverOf, ts, unwrap, wrapped } from "../../syntax/nodes.js";
import { type Binding, bindingOf } from "../../syntax/scopes.js";
import { entryOf, withoutPromiseForm } from "./foreign.js";
import {
  type Callable,
  type Foreign,
  isForeign,
  isOpaque,
  isThing,
  type Thing,
  type Value,
  type WithCell,
} from "./values.js";

const UNKNOWN: readonly Value[] = ["unknown"];
const MAX_ALIASES = 8;

function heldBy(expression: ts.Expression): readonly Value[] {
  const node = unwrap(expression);
  return ((bindingOf(node) ?? node) as WithCell).cell?.values ?? UNKNOWN;
}

export function valuesOf(expression: ts.Expression): readonly Value[] {
  const held = heldBy(expression);
  const isPlain = held.every((value) => value === "unknown" || (value !== "assumed" && !isOpaque(value)));
  if (isPlain) return held.length > 0 ? held : UNKNOWN;
  return orUnknown(held.filter((value) => value !== "assumed").map((value) => (isOpaque(value) ? "unknown" : value)));
}

/** What a call of the expression may run: no primitives, and of a dependency's results only what its source defines. */
export function targetsOf(expression: ts.Expression): readonly Value[] {
  const callable = heldBy(expression).filter((value) => value !== "primitive" && value !== "assumed");
  return orUnknown(callable.map((value) => (isForeign(value) ? asCalled(value, expression) : value)));
}

function orUnknown(values: Value[]): readonly Value[] {
  if (values.length === 0) return UNKNOWN;
  return values.indexOf("unknown") === values.lastIndexOf("unknown") ? values : [...new Set(values)];
}

function asCalled(foreign: Foreign, callee: ts.Expression): Value {
  if (foreign.isResult) return foreign.source?.defines(foreign) ? foreign : "unknown";
  const entry = entryOf(foreign);
  if (entry?.kind !== "one-shot" || !entry.promise?.needsOwnArgument) return foreign;
  const { parent } = wrapped(callee);
  const first = parent && isCall(parent) && parent.expression === wrapped(callee) ? parent.arguments[0] : undefined;
  return first && isTextOrPlainLiteral(unwrap(first)) ? foreign : withoutPromiseForm(foreign, entry);
}

function isTextOrPlainLiteral(node: ts.Expression): boolean {
  if (!ts.isObjectLiteralExpression(node)) return valuesOf(node).every((value) => value === "primitive");
  return node.properties.every(({ name }) => name && !/^(submit|callback)$/.test(propertyName(name) ?? "submit"));
}

/**
 * Whether the answers for the expression leave out something unlikely: a computed import that loads more than a
 * neighbour with the member in question, a mixin that unseen code applies too, a plugin's namesake of a model's method.
 */
export function isAssumed(expression: ts.Expression, depth = 0): boolean {
  if (heldBy(expression).includes("assumed")) return true;
  const source = receiverOf(expression) ?? initializerOf(bindingOf(unwrap(expression)));
  return source !== undefined && depth < MAX_ALIASES && isAssumed(source, depth + 1);
}

/** The one library value that the callee may be beside "unknown". Taking it for that is an assumption. */
export function likelyForeignOf(callee: ts.Expression): Foreign | undefined {
  const targets = targetsOf(callee);
  const [only, ...others] = targets.filter((value) => value !== "unknown");
  return targets.length === 2 && others.length === 0 && isForeign(only) ? only : undefined;
}

export function thingOf(node: FunctionNode): Thing {
  return (node as WithCell).thing!;
}

export function callableOf(node: FunctionNode): Callable {
  return thingOf(node).callable!;
}

export function functionIn(value: Value): FunctionNode | undefined {
  return isThing(value) ? value.callable?.node : undefined;
}

/** The functions of the package that the expression may be, among whatever else. */
export function functionsOf(expression: ts.Expression): FunctionNode[] {
  // Not through `targetsOf`, which may have to read a dependency.
  const found: FunctionNode[] = [];
  for (const value of heldBy(expression)) {
    const node = functionIn(value);
    if (node) found.push(node);
  }
  return found;
}

/** Whether the expression may come from such a module. It reads no dependency, so it is a cheap first test. */
export function mayBeFrom(expression: ts.Expression, module: RegExp): boolean {
  return heldBy(expression).some((value) => isForeign(value) && module.test(value.module));
}

export function onlyFunctionOf(expression: ts.Expression): FunctionNode | undefined {
  const values = targetsOf(expression);
  return values.length === 1 ? functionIn(values[0]) : undefined;
}

export function onlyForeignOf(expression: ts.Expression): Foreign | undefined {
  const values = targetsOf(expression);
  return values.length === 1 && isForeign(values[0]) ? values[0] : undefined;
}

/** A new variable that holds the expression may be whatever the expression may be. */
export function standFor(variable: Binding, expression: ts.Expression): void {
  const node = unwrap(expression);
  (variable as WithCell).cell = ((bindingOf(node) ?? node) as WithCell).cell;
}

/** Code out of sight can replace a member of an object that it has, though not a local name. */
export function isOverridable(callee: ts.Expression): boolean {
  const receiver = receiverOf(callee);
  return receiver !== undefined && valuesOf(receiver).some((value) => isThing(value) && value.exposure !== 0);
}
