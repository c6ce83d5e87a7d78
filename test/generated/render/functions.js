import { renderBody } from "./body.js";
import { hasInstance } from "./containers.js";
import { block, Context, lines } from "./context.js";
import { CALLBACK_NAMES, choose, NAMES, Scope } from "./scope.js";

/** Adds a function that takes a callback to the module. */
export function defineFunction(module, definition, { checksArgument, ...contract }) {
  const name = module.fresh("task");
  const input = choose(NAMES, definition.parameter);
  const callback = choose(CALLBACK_NAMES, definition.callback);
  const parameters = [input, ...(definition.optionalOptions ? ["options"] : []), callback];
  const instance = definition.closures === "function" ? "self" : "this";
  const at = new Context({
    ...contract,
    module,
    callback,
    scope: new Scope(undefined, parameters),
    latest: [input],
    closures: definition.closures,
    self: hasInstance(module.container) ? instance : undefined,
    guarded: definition.optionalCallback === "guarded",
  });

  const racesBefore = module.races;
  const code = renderBody(at, definition.body);
  const body = lines(
    code.includes("self.") && "var self = this;",
    definition.optionalOptions && [
      block("if (typeof options === 'function')", `${callback} = options;`, "options = { mode: 'default' };"),
      at.log("options && options.mode"),
    ],
    definition.optionalCallback === "defaulted" && `${callback} = ${callback} || function () {};`,
    checksArgument && `if (typeof ${input} === 'number') throw new RangeError('bad input');`,
    code,
  );
  const doc =
    definition.documented &&
    lines("/**", ` * Does ${name}.`, ` * @param {string} ${input}`, ` * @param {Function} ${callback}`, " */");

  const member = { ...definition, name, parameters, body, doc, results: contract.results };
  module.members.push(member);
  if (module.races === racesBefore) module.reusable.push(member);
  return member;
}
