// A step whose continuation is a helper with the callback bound to it.
import { block, lines } from "../render/context.js";
import { CALLEE_PLACES, guardedStep, insertStatement, operation } from "./special-step.js";

const FORWARD = "if (err) return cb(err);";

const start = (fetch, label = "input") => `${fetch}(site, input, fetched.bind(null, site, ${label}, cb));`;

/** Each gives the body of the function that starts the step, and that of the helper. */
const VARIANTS = {
  forwards: (fetch) => [start(fetch), lines(FORWARD, "cb(null, label + ':' + value);")],
  "goes on": (fetch) => [start(fetch), lines(FORWARD, `${fetch}(site + 'b', value, cb);`)],
  recovers: (fetch) => [start(fetch), lines("if (err) return cb(null, label);", "cb(null, value);")],
  "is also called": (fetch) => [
    lines("if (!input) return fetched(site, input, cb, new Error('no input'));", start(fetch)),
    lines(FORWARD, "cb(null, value);"),
  ],
  "is bound to what changes": (fetch) => [
    lines("var state = { round: 1 };", start(fetch, "state.round"), "state.round++;"),
    lines(FORWARD, "cb(null, label + ':' + value);"),
  ],
};

export const bound = {
  variants: Object.keys(VARIANTS),
  places: CALLEE_PLACES,
  apply: (tree, twist) =>
    insertStatement(tree, twist, (at, rest) => {
      const parameters = ["site", "input", "cb"];
      const fetch = at.module.define(twist.place, "fetchOne", parameters, operation("cb(null, outcome.value);"));
      const [starter, helper] = VARIANTS[twist.variant](fetch);
      at.module.helpers.add(block("function startFetch(site, input, cb)", starter));
      at.module.helpers.add(block("function fetched(site, label, cb, err, value)", helper));
      return guardedStep(at, "startFetch", (result) => at.log(result), rest);
    }),
};
