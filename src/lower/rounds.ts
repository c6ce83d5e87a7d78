import { mentions, within } from "../syntax/file.js";
import type { ts } from "../syntax/nodes.js";
import { type Binding, bindingOf } from "../syntax/scopes.js";
import { type Code, isInertCode, isNode, joined } from "../tree/code.js";
import { assigning, type Statement } from "../tree/tree.js";

/** What calling a function again does to its parameters, once it is a loop. */
export function reassign(
  parameters: (Binding | undefined)[],
  args: readonly Code[],
  counterIndex: number,
  at: ts.Node | undefined,
): Statement[] {
  const staysAsItIs = (parameter: Binding | undefined, value: Code): boolean =>
    parameter !== undefined &&
    isNode(value) &&
    bindingOf(value) === parameter &&
    !args.some((each) => isNode(each) && within(parameter.writes, each).length > 0);
  const changes = Array.from({ length: Math.max(parameters.length, args.length) }, (_, index) => ({
    parameter: parameters[index],
    value: args[index] ?? "undefined",
  })).filter(
    ({ parameter, value }, index) =>
      index !== counterIndex && (parameter ? !staysAsItIs(parameter, value) : !isInertCode(value)),
  );
  const isTangled = changes.some(
    ({ parameter }, index) =>
      parameter && changes.slice(index + 1).some(({ value }) => isNode(value) && mentions(value, parameter)),
  );
  if (!isTangled) return changes.map(({ parameter, value }) => assigning(parameter, value, undefined, at));
  const pattern = { form: "array" as const, targets: changes.map(({ parameter }) => parameter) };
  return [
    { kind: "assign", pattern, value: ["[", joined(changes.map(({ value }) => value)), "]"], isAwaited: false, at },
  ];
}
