// A callee that sets an `AsyncLocalStorage` context for its callback, which reads it.
import { lines } from "../render/context.js";
import { breaking, CALLEE_PLACES, guardedStep, insertStatement, operation, relayTo } from "./special-step.js";

const STORAGE = lines(
  "var AsyncLocalStorage = require('async_hooks').AsyncLocalStorage;",
  "var storage = new AsyncLocalStorage();",
);

const ENTRIES = {
  "runs the callback": "storage.run(site, cb, null, outcome.value);",
  "runs a closure": lines("storage.run(site, function () {", "cb(null, outcome.value);", "});"),
};

export const context = {
  variants: Object.keys(ENTRIES),
  places: CALLEE_PLACES,
  apply: (tree, { variant, place, isRelayed, ...where }) =>
    insertStatement(tree, where, (at, rest) => {
      const body = operation(breaking(place, "no-async-context"), ENTRIES[variant]);
      const enter = at.module.define(place, "enter", ["site", "input", "cb"], body, STORAGE);
      const current = at.module.define(place, "current", [], "return storage.getStore();");
      return guardedStep(at, isRelayed ? relayTo(at.module, enter) : enter, () => at.log(`${current}()`), rest);
    }),
};
