// Calls of the `async` library.
import { renderBody } from "./body.js";
import { continuation, deferring } from "./calls.js";
import { block, lines } from "./context.js";
import { listOf } from "./loops.js";
import { CALLBACK_NAMES, choose, NAMES } from "./scope.js";
import { renderStep } from "./steps.js";

const CONCURRENT = ["each", "map", "eachLimit", "parallel"];

function task(at, node, { first, body }, { leading = [], values = [], trailing = [], results, opening }) {
  const callback = choose([...CALLBACK_NAMES, "next"], first.name);
  const contract = { callback, results, guarded: false, quiet: false, exact: node.method === "waterfall" };
  const inner = at.inside([...values, callback], values).with(contract);
  // A concurrent task starts by waiting, so that it cannot race with its siblings by completing at once.
  const step = CONCURRENT.includes(node.method) ? deferring(first) : first;
  const code = renderStep(inner, step, (after) => renderBody(after, body));
  return at.closure([...leading, ...values, callback, ...trailing], opening, code);
}

const array = (members) =>
  lines(
    "[",
    members.map((member) => `${member},`),
    "]",
  );
const object = (members) =>
  block(
    "",
    members.map((member, index) => `key${index}: ${member},`),
  ).trimStart();

function overItems(results, ...limit) {
  return (at, node) => {
    const items = node.keyed && results === 0 && at.module.asyncMajor > 0 ? "{ x: 'a', y: 'b' }" : listOf(node.items);
    const value = choose(NAMES, node.argument);
    if (at.module.spelling?.endsWith("mapped") && limit.length === 0 && items.startsWith("[")) {
      const made = task(at.inside([value], [value]), node, node.tasks[0], { results });
      const method = node.method.endsWith("Series") ? "series" : "parallel";
      return { results, method, args: [`${items}.map(${at.closure([value], `return ${made};`)})`] };
    }
    const iteratee = task(at, node, node.tasks[0], { values: [value], results });
    const method = at.module.spelling === "alias" ? node.method.replace("each", "forEach") : undefined;
    return { results, method, args: [items, ...limit, iteratee] };
  };
}

/** In series each task needs the one before it. In parallel the last needs the others, if there are several. */
function overStages(at, node) {
  const keys = node.tasks.map((_, index) => `key${index}`);
  const isLastOfThree = (index) => index === keys.length - 1 && index > 1;
  const needsOf = (index) =>
    node.method === "series" ? keys.slice(0, index).slice(-1) : isLastOfThree(index) ? keys.slice(0, index) : [];
  const tasks = node.tasks.map((each, index) => {
    const needs = needsOf(index);
    if (needs.length === 0) return task(at, node, each, { results: each.first.results });
    const place = at.module.asyncMajor < 2 ? "trailing" : "leading";
    const opening = at.log(`known.${needs[0]}`);
    const made = task(at, node, each, { [place]: ["known"], opening, results: each.first.results });
    return `[${needs.map((key) => `'${key}', `).join("")}${made}]`;
  });
  return { results: 1, method: "auto", args: [object(tasks)] };
}

function overTasks(at, node) {
  if (at.module.spelling === "auto") return overStages(at, node);
  const tasks = node.tasks.map((each) => task(at, node, each, { results: each.first.results }));
  return { results: 1, args: [node.keyed ? object(tasks) : array(tasks)] };
}

const ARGUMENTS = {
  each: overItems(0),
  eachSeries: overItems(0),
  eachLimit: overItems(0, "2"),
  map: overItems(1),
  mapSeries: overItems(1),
  series: overTasks,
  parallel: overTasks,

  waterfall(at, node) {
    const counts = node.tasks.map(({ first }) => first.results);
    const tasks = node.tasks.map((each, index) =>
      task(at, node, each, { values: NAMES.slice(0, counts[index - 1] ?? 0), results: counts[index] }),
    );
    return { results: counts.at(-1), args: [array(tasks)] };
  },

  whilst(at, node) {
    const count = at.module.fresh("count");
    const condition = `${count} < ${node.items}`;
    const test =
      at.module.asyncMajor >= 3
        ? at.closure(["answer"], `answer(null, ${condition});`)
        : at.closure([], `return ${condition};`);
    const round = task(at, node, node.tasks[0], { results: 0, opening: `${count}++;` });
    return { results: 0, setup: `var ${count} = 0;`, args: [test, round] };
  },
};

/** Ways to put a list of tasks into a variable first. */
const NAMINGS = {
  "named list": (at, name, list) => `var ${name} = ${list};`,
  "named and mapped": (at, name, list) => `const ${name} = ${list};`,
  "assigned list": (at, name, list) => lines(`var ${name};`, `${name} = ${list};`),
  "early list": (at, name, list) => lines(`var ${name} = ${list};`, at.log(...at.latest)),
};

export function renderCombinator(at, node, rest) {
  at.module.requires.add("async");
  const { results, setup, method = node.method, args } = ARGUMENTS[node.method](at, node);
  const naming = args.length === 1 ? NAMINGS[at.module.spelling] : undefined;
  const name = naming && at.module.fresh("tasks");
  const before = naming ? naming(at, name, args[0]) : setup;
  const call = (last) => lines(before, `async.${method}(${[...(name ? [name] : args), last].join(", ")});`);
  if (node.passesOn && results === at.results && !at.guarded && !at.exact) return call(at.callback);
  const { parameters, body } = continuation(at, { ...node, results }, {}, (after) =>
    lines(results > 0 && after.log(...after.latest), rest(after)),
  );
  return call(at.closure(parameters, body));
}
