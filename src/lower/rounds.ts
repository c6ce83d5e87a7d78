import { mentions } from "../syntax/file.js";
import type { ts } from "../syntax/nodes.js";
import { type Binding, bindingOf } from "../syntax/scopes.js";
import { type Code, isNode, joined } from "../tree/code.js";
import { assigning, type Statement } from "../tree/tree.js";
import { evaluated } from "./sinks.js";

/** What calling a function again does to its parameters, once it is a loop. */
export function reassign(
  parameters: (Binding | undefined)[],
  args: readonly Code[],
  counterIndex: number,
  at: ts.Node | undefined,
): Statement[] {
  const changes = parameters.flatMap((parameter, index) => {
    const value = args[index] ?? "undefined";
    return index === counterIndex || (parameter && isNode(value) && bindingOf(value) === parameter)
      ? []
      : [{ parameter, value }];
  });
  const isTangled = changes.some(
    ({ parameter }, index) =>
      parameter && changes.slice(index + 1).some(({ value }) => isNode(value) && mentions(value, parameter)),
  );
  const extra = evaluated(args.slice(parameters.length), at);
  if (!isTangled)
    return [
      ...changes.flatMap(({ parameter, value }) =>
        parameter ? [assigning(parameter, value, undefined, at)] : evaluated([value], at),
      ),
      ...extra,
    ];
  const pattern = { form: "array" as const, targets: changes.map(({ parameter }) => parameter) };
  return [
    { kind: "assign", pattern, value: ["[", joined(changes.map(({ value }) => value)), "]"], isAwaited: false, at },
    ...extra,
  ];
}
