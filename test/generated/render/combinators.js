// Calls of the `async` library.
import { renderBody } from "./body.js";
import { continuation, deferring } from "./calls.js";
import { block, lines } from "./context.js";
import { listOf } from "./loops.js";
import { CALLBACK_NAMES, choose, NAMES } from "./scope.js";
import { renderStep } from "./steps.js";

const CONCURRENT = ["each", "map", "eachLimit", "parallel"];

function task(at, node, { first, body }, { values = [], results, opening }) {
  const callback = choose([...CALLBACK_NAMES, "next"], first.name);
  const contract = { callback, results, guarded: false, quiet: false, exact: node.method === "waterfall" };
  const inner = at.inside([...values, callback], values).with(contract);
  // A concurrent task starts by waiting, so that it cannot race with its siblings by completing at once.
  const step = CONCURRENT.includes(node.method) ? deferring(first) : first;
  const code = renderStep(inner, step, (after) => renderBody(after, body));
  return at.closure([...values, callback], opening, code);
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
    const iteratee = task(at, node, node.tasks[0], { values: [choose(NAMES, node.argument)], results });
    return { results, args: [items, ...limit, iteratee] };
  };
}

function overTasks(at, node) {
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

export function renderCombinator(at, node, rest) {
  at.module.requires.add("async");
  const { results, setup, args } = ARGUMENTS[node.method](at, node);
  const call = (last) => lines(setup, `async.${node.method}(${[...args, last].join(", ")});`);
  if (node.passesOn && results === at.results && !at.guarded && !at.exact) return call(at.callback);
  const { parameters, body } = continuation(at, { ...node, results }, {}, (after) =>
    lines(results > 0 && after.log(...after.latest), rest(after)),
  );
  return call(at.closure(parameters, body));
}
