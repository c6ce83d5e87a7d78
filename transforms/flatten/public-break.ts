// With `--public break`, a call that left an optional argument out still has to get that argument's default.
import { bindArguments } from "../../src/analysis/callbacks/arguments.js";
import { callbackOf } from "../../src/analysis/callbacks/callbacks.js";
import { refuse } from "../../src/lower/context.js";
import { placeholder, variable } from "../../src/tree/tree.js";
import { type FunctionNode, parametersOf, type ts } from "../../src/syntax/nodes.js";

export function publicDefaults(node: FunctionNode): Map<ts.ParameterDeclaration, string> {
  const callback = callbackOf(node)!;
  const parameters = parametersOf(node);
  const defaults = new Map<ts.ParameterDeclaration, string>();
  if (callback.handling.length === 0) return defaults;
  const given = parameters.slice(0, callback.index).map(({ name }) => placeholder(variable(name.getText())));
  for (let count = given.length; count >= 0; count--) {
    const bound = bindArguments(node, given.slice(0, count), count);
    const isShifted = bound?.some((value, index) =>
      index < count ? value !== given[index] : given.includes(value as ts.Identifier),
    );
    if (isShifted || (!bound && count >= given.length - 1))
      refuse("callback-optional", node, "its optional arguments cannot be written as default values");
    bound?.forEach((value, index) => {
      if (index >= count && value && !parameters[index].initializer && !parameters[index].questionToken)
        defaults.set(parameters[index], ` = ${value.getText()}`);
    });
  }
  return defaults;
}
