// Questions that the finished flow analysis answers.
import { type FunctionNode, type ts, unwrap } from "../../syntax/nodes.js";
import { type Binding, bindingOf } from "../../syntax/scopes.js";
import { type Callable, type Foreign, isForeign, isThing, type Thing, type Value, type WithCell } from "./values.js";

const UNKNOWN: readonly Value[] = ["unknown"];

export function valuesOf(expression: ts.Expression): readonly Value[] {
  const node = unwrap(expression);
  const values = ((bindingOf(node) ?? node) as WithCell).cell?.values;
  return values?.length ? values : UNKNOWN;
}

/** Without primitives, which cannot be called. */
export function targetsOf(expression: ts.Expression): readonly Value[] {
  const values = valuesOf(expression).filter((value) => value !== "primitive");
  return values.length > 0 ? values : UNKNOWN;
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
  return targetsOf(expression).flatMap((value) => functionIn(value) ?? []);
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
