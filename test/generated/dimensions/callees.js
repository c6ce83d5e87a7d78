// Calls that look like a step, to a callee that calls back several times or only stores the callback.
import { block, lines } from "../render/context.js";
import { breaking, CALLEE_PLACES, guardedStep, insertStatement, later, relayTo } from "./special-step.js";

const PARAMETERS = ["site", "input", "cb"];

function deliverTwice(place, name) {
  const deliver = later(breaking(place, "calls-back-once", name), "cb(null, message);");
  return `['one', 'two'].forEach(${block("function (message)", deliver)});`;
}

const repeats = (module, place) => module.define(place, "receive", PARAMETERS, deliverTwice(place, "receive"));

/** The same, as a method of an object that a factory returns. */
function repeatsAsMethod(module, place) {
  const body = `${block("return", `receive: ${block("function (site, input, cb)", deliverTwice(place))},`)};`;
  module.helpers.add(`var client = ${module.define(place, "connect", [], body)}();`);
  return "client.receive";
}

/** Another function calls what was stored: twice, once or never. */
function stores(module, place) {
  const tell = later("subscribers[site](null, 'news');");
  const publish = block("for (var left = 2 - probe.pick(site, 3); left > 0; left--)", tell);
  const preamble = lines("var subscribers = {};", block("function publish(site)", publish));
  const body = lines(breaking(place, "calls-back-once", "fetch"), "subscribers[site] = cb;", "publish(site);");
  return module.define(place, "fetch", PARAMETERS, body, preamble);
}

const callTo =
  (define) =>
  (at, { place, isRelayed }, rest) => {
    const callee = define(at.module, place);
    return guardedStep(at, isRelayed ? relayTo(at.module, callee) : callee, (result) => at.log(result), rest);
  };

/** The callee is an array's `push`, though nothing shows that the receiver is an array. */
function pushes(at, _, rest) {
  const list = at.module.fresh("waiting");
  const body = lines(`if (err) return ${at.complete("err")};`, at.log(), rest(at.inside(["err"])));
  const tell = later(`${list}[0](null);`);
  return lines(`var ${list} = JSON.parse('[]');`, tell, tell, `${list}.push(${at.closure(["err"], body)});`);
}

const VARIANTS = {
  repeats: callTo(repeats),
  "repeats as a method": callTo(repeatsAsMethod),
  stores: callTo(stores),
  "is push": pushes,
};

export const callees = {
  variants: Object.keys(VARIANTS),
  places: CALLEE_PLACES,
  apply: (tree, twist) => insertStatement(tree, twist, (at, rest) => VARIANTS[twist.variant](at, twist, rest)),
};
