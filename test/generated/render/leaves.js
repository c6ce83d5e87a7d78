// The operations at the bottom of a program. Each asks the probe how it ends, and so shows in the trace.
import { block, lines } from "./context.js";

const answer = (results, beside = "") =>
  lines(
    `if (outcome.error) return cb(outcome.error${beside});`,
    `cb(${["null", "outcome.value", "outcome.extra"].slice(0, results + 1).join(", ")});`,
  );
const later = (code) => `setTimeout(${block("function ()", code)}, 1);`;

const BODIES = {
  backend: (results) => later(answer(results)),
  timer: (results) => later(answer(results)),
  partial: (results) => later(answer(results, ", outcome.extra")),
  repeating: (results) => lines(later(answer(results)), later(answer(results))),
  cached: (results) => lines(block("if (probe.flag(site))", answer(results), "return;"), later(answer(results))),
  immediate: (results) => answer(results),
  tick: (results) => `process.nextTick(${block("function ()", answer(results))});`,
};

/** These complete in a turn of their own, so other work may run beside them without a race. */
export const alwaysDefers = (source) => !["cached", "immediate", "tick"].includes(source);

export const leafName = (source, results) => `${source}${["Put", "Get", "Pair"][results]}`;

export const leafDefinition = (head, source, results) =>
  block(`${head}(site, input, cb)`, "var outcome = probe.begin(site, input);", BODIES[source](results));

export const PROMISE_LEAF = `${block(
  "exports.request = function (site, input)",
  "var outcome = probe.begin(site, input);",
  `return new Promise(${block(
    "function (resolve, reject)",
    later(lines("if (outcome.error) return reject(outcome.error);", "resolve(outcome.value);")),
  )});`,
)};`;
