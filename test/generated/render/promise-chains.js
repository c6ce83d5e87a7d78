// A function that returns a promise chain, and the callback code that consumes it.
import { block, Context } from "./context.js";
import { choose, NAMES, Scope } from "./scope.js";

const request = (at, input) => `return ${at.module.promiseCall(input)};`;

const LINKS = {
  map: (at, name) => `.then(${at.closure([name], at.log(name), `return ${name} + '+' + input;`)})`,
  request: (at, name) => `.then(${at.closure([name], request(at, name))})`,
  recover: (at) => `.catch(${at.closure(["err"], at.log("err"), "return 'recovered';")})`,
  rethrow: (at) => `.catch(${at.closure(["err"], "throw new Error('wrapped ' + err.message);")})`,
  both: (at, name) => `.then(${at.closure([name], request(at, name))}, ${at.closure(["err"], "return err.message;")})`,
  finally: (at) => `.finally(${at.closure([], at.log())})`,
};

function handWrittenPromise(at, { callee }) {
  const settle = at.closure(["err", "answer"], "if (err) return reject(err);", "resolve(answer);");
  const call = at.module.leafCall(callee.source ?? "backend", 1, "input", settle);
  return `new Promise(${at.closure(["resolve", "reject"], `${call};`)})`;
}

function defineChain({ module, closures }, node) {
  const name = module.fresh("chain");
  const at = new Context({ module, scope: new Scope(), closures: closures === "arrow" ? "arrow" : "function" });
  const start = node.wraps ? handWrittenPromise(at, node) : module.promiseCall("input");
  const links = node.links.map((link, index) => LINKS[link](at, choose(NAMES, node.name + index * node.error)));
  module.helpers.add(block(`function ${name}(input)`, `return ${start}${links.join("")};`));
  return name;
}

export function renderChain(at, node, rest) {
  const promise = `${defineChain(at, node)}(${at.value(node.argument)})`;
  const name = choose(NAMES, node.name);
  const onValue = at.closure([name], rest(at.inside([name], [name])));
  const onError = at.guarded || node.error % 2 === 0 ? at.closure(["err"], `${at.complete("err")};`) : at.callback;
  return `${promise}.then(${onValue}, ${onError});`;
}
