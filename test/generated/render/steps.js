import { calleeOf, checkedCall, continuation, deferring } from "./calls.js";
import { block, lines } from "./context.js";
import { PLAIN_STATEMENTS } from "./statements.js";
import { choose, NAMES } from "./scope.js";

const FORMS = {
  inline: (at, node, rest) => `${checkedCall(at, node, rest)};`,
  returned: (at, node, rest) => `return ${checkedCall(at, node, rest)};`,

  named(at, node, rest) {
    const name = at.module.fresh("onStep");
    const callee = calleeOf(at, node);
    const { parameters, body } = continuation(at, node, callee, rest);
    return at.withLocal(name, parameters, body, `${callee.call(name)};`);
  },

  followed: (at, node, rest) =>
    lines(
      `${checkedCall(at, deferring(node), rest)};`,
      at.log(),
      PLAIN_STATEMENTS.assign(at, { name: node.argument, value: node.error }),
    ),
};

export const renderStep = (at, node, rest) => FORMS[node.form ?? "inline"](at, node, rest);

/** A step in one branch only; both branches go on to the same local function. */
export function renderJoin(at, node, rest) {
  const name = at.module.fresh("proceed");
  const skip = `${name}(${at.value(node.argument)})`;
  const step = `${checkedCall(at, node, (inner) => `${name}(${inner.value(0)});`)};`;
  const branches = node.early
    ? lines(`if (${at.flag()}) return ${skip};`, step)
    : block(`${block(`if (${at.flag()})`, step)} else`, `${skip};`);
  const parameters = [choose(NAMES, node.error)];
  return at.withLocal(name, parameters, rest(at.inside(parameters, parameters)), branches);
}
