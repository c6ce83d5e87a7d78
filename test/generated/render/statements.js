// Statements that the rest of the body simply follows.
import { deferring, resolveCallee } from "./calls.js";
import { block, lines } from "./context.js";
import { choose, NAMES } from "./scope.js";

function declarable(at, keyword, pick) {
  const name = choose(NAMES, pick);
  return at.scope.declare(keyword, name) ? name : at.module.fresh(name);
}

export const PLAIN_STATEMENTS = {
  log: (at, { value }) => at.log(at.value(value)),

  declare(at, { keyword, name, value }) {
    const initial = value % 2 === 0 ? `'${at.module.fresh("own")}'` : at.value(value);
    return `${keyword} ${declarable(at, keyword, name)} = ${initial};`;
  },

  assign(at, { name, value }) {
    const target = at.scope.read(choose(NAMES, name));
    return at.scope.mayBeConstant(target) ? "" : `${target} = ${at.value(value)} + '=';`;
  },

  capture: (at, { name }) => `probe.readers.push(${at.closure([], `return ${at.scope.read(choose(NAMES, name))};`)});`,

  parse(at, { name, recovers }) {
    const parsed = `probe.parse('${at.module.fresh("p")}', ${at.value(0)})`;
    const target = declarable(at, "var", name);
    const attempt = block("try", `${target} = ${parsed};`);
    const handler = recovers ? `${target} = 'unparsed';` : `return ${at.complete("err")};`;
    return lines(`var ${target};`, block(`${attempt} catch (err)`, handler), at.log(target));
  },

  exit: (at, { fails, value }) =>
    `if (${at.flag()}) return ${fails ? at.complete("new Error('refused')") : at.succeed(value)};`,

  forget(at, node) {
    const { call } = resolveCallee(at, deferring(node), { results: 0 });
    return `${call(node.logs ? at.closure(["err"], `if (err) ${at.log("err")}`) : "function () {}")};`;
  },
};
