// A consumer that loops by tail recursion for as long as there are messages. Its memory must stay flat.
import { block, lines } from "../render/context.js";
import { CALLEE_PLACES, guardedStep, insertStatement } from "./special-step.js";

const RECEIVE = `setImmediate(${block("function ()", "cb(null, probe.hasMessage());")});`;

const round = (receive, again) =>
  `${receive}(${block(
    "function (err, hasMessage)",
    "if (err) return cb(err);",
    "if (!hasMessage) return cb(null, input);",
    again,
  )});`;

const define = (name, ...body) => block(`function ${name}(site, input, cb)`, ...body);

const LOOPS = {
  itself: (receive) => define("consume", round(receive, "consume(site, input, cb);")),
  mutual: (receive) =>
    lines(
      define("consume", round(receive, "handle(site, input, cb);")),
      define("handle", `setImmediate(${block("function ()", "consume(site, input, cb);")});`),
    ),
  "mutual steps": (receive) =>
    lines(
      define("consume", round(receive, "handle(site, input, cb);")),
      define("handle", round(receive, "consume(site, input, cb);")),
    ),
  "inner function": (receive) => define("consume", block("function next()", round(receive, "next();")), "next();"),
};

export const recursion = {
  variants: Object.keys(LOOPS),
  places: CALLEE_PLACES,
  apply: (tree, twist) =>
    insertStatement(tree, twist, (at, rest) => {
      at.module.helpers.add(LOOPS[twist.variant](at.module.define(twist.place, "poll", ["cb"], RECEIVE)));
      return guardedStep(at, "consume", (result) => at.log(result), rest);
    }),
};
