// What other code does with an object that it has been given as `api`.
import { hasInstance } from "../render/containers.js";
import { block, lines } from "../render/context.js";

const ask = (reference) => `${reference}('input', probe.answer);`;

/** Code that the engine reads names the results that it wants. Unseen code counts them. */
function lastTask({ results }, isUnseen) {
  if (isUnseen) return block("function (...given)", "probe.answer(null, ...given.slice(0, -1));", "given.pop()();");
  const names = ["first", "second"].slice(0, results);
  const report = `console.log(${["'done'", ...names].join(", ")});`;
  return block(`function (${[...names, "next"].join(", ")})`, report, "next();");
}

export const USES = {
  calls: ({ entry }) => ask(`api.${entry.name}`),

  enumerates: () =>
    lines(
      "var names = Object.keys(api).concat(Object.getOwnPropertyNames(Object.getPrototypeOf(api)));",
      `names = names.filter(${block("function (name)", "return !(name in {}) && name !== 'name';")}).sort();`,
      "console.log(names);",
      ask("api[names[0]]"),
    ),

  borrows: ({ module, entry }) =>
    lines(
      "var other = { name: 'other' };",
      `var names = [${module.members.map(({ name }) => `'${name}'`).join(", ")}];`,
      `names.forEach(${block("function (name)", "other[name] = api[name];")});`,
      ask(`other.${entry.name}`),
    ),

  waterfall: ({ module, entry, isUnseen, isInstalled }) =>
    lines(
      // A dependency is read as a callee, never as a caller.
      isInstalled && "probe.needsCount();",
      "var async = require('async');",
      "async.waterfall([",
      `${block("function (next)", "next(null, 'input');")},`,
      `api.${entry.name}${hasInstance(module.container) ? ".bind(api)" : ""},`,
      `${lastTask(entry, isUnseen)},`,
      `], ${block("function (err)", "if (err) console.log('failed', err);")});`,
    ),

  promisifies: ({ entry }) =>
    lines(
      `var promised = require('util').promisify(api.${entry.name}).call(api, 'input');`,
      // In a turn of its own, so that it does not race a callee that answers at once.
      "var report = setImmediate.bind(null, console.log);",
      `promised.then(report.bind(null, 'done'), report.bind(null, 'failed'));`,
    ),

  // The first member is one that the others call, unless the entry is alone.
  overrides: ({ module, entry, isUnseen }) =>
    lines(
      `var original = api.${module.members[0].name};`,
      `api.${module.members[0].name} = ${block(
        "function (...given)",
        "var cb = given.pop();",
        "console.log('overridden');",
        `original.call(this, ...given, ${block("function (...answer)", "cb(...answer);")});`,
      )};`,
      isUnseen && module.members[0] !== entry && "probe.breaks('no-unseen-override');",
      ask(`api.${entry.name}`),
    ),

  inspects: ({ entry }) =>
    lines(
      `console.log(Object.prototype.toString.call(api.${entry.name}));`,
      // Registered first, so that it does not race the readers of a callback that runs at once.
      `probe.readers.push(${block("function ()", "return returned;")});`,
      `var returned = ${ask(`api.${entry.name}`)}`,
    ),
};
