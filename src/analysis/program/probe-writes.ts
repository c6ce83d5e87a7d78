// Hands an empty object to a dependency's function, in the analysis, and looks at what becomes of it.
import { isFunctionLiteral, isOperator, K, lastName, type ts, wrapped } from "../../syntax/nodes.js";
import type { Flows } from "../flow/flows.js";
import { Cell, createThing, isThing, type Value, type Writes } from "../flow/values.js";

export function probeWrites({ heap, calls }: Flows, callee: Value, index: number, count: number): Writes | undefined {
  if (!isThing(callee)) return undefined;
  const [target, other, copied] = [0, 1, 2].map(() => createThing("object", callee.node));
  heap.add(other.rest, copied);
  const args = Array.from({ length: count }, (_, at) => heap.holding(at === index ? target : other));
  calls.invoke(callee, { node: callee.node as ts.CallExpression, argumentNodes: [], args, result: new Cell() });
  heap.solve();
  const names = [...target.properties].flatMap(([name, { values }]) => (values.every(isHarmless) ? [] : [name]));
  const ownFunctions = target.rest.values.filter((value) => isThing(value) && value.callable?.node);
  const ownNames = ownFunctions.map((value) => (isThing(value) ? memberNameOf(value.node) : undefined));
  return {
    names: [...names, ...ownNames.flatMap((name) => name ?? [])],
    copies: target.rest.values.includes(copied),
    replacesAny: ownNames.includes(undefined),
    isComplete: target.exposure === 0,
  };
}

function isHarmless(value: Value): boolean {
  return value === "primitive" || value === "assumed";
}

/** A function that is written as a member is copied under that member's name. */
function memberNameOf(node: ts.Node): string | undefined {
  const { parent } = wrapped(node);
  if (isOperator(parent, K.EqualsToken))
    return (parent.left as ts.PropertyAccessExpression).name && lastName(parent.left);
  const member = isFunctionLiteral(node) ? parent : node;
  const isMember = member.kind === K.PropertyAssignment || member.kind === K.MethodDeclaration;
  return isMember ? ((member as ts.PropertyAssignment).name as ts.Identifier).text : undefined;
}
