// Hand-written loops: by recursion, and side by side with a counter.
import { checkedCall, deferring, resolveCallee } from "./calls.js";
import { block, lines } from "./context.js";
import { choose, NAMES } from "./scope.js";

export const listOf = (count) => `[${["'a'", "'b'", "'c'"].slice(0, count).join(", ")}]`;

/** Returns the loop's setup, and a round that calls `finish` or `next`. */
function round(at, node, { list, next, finish }) {
  const item = choose(NAMES, node.argument);
  const index = at.module.fresh("i");
  const parameters = node.form === "parameter" || node.form === "retry" ? [index] : [];
  const inner = at.inside([...parameters, item], node.form === "retry" ? [] : [item]);
  const step = (again) => `${checkedCall(inner, node, (after) => lines(after.log(after.value(0)), again))};`;
  const stopIf = (test) => `if (${test}) return ${finish}();`;

  if (node.form === "retry") {
    const { call } = resolveCallee(inner, node, { results: 1 });
    const body = lines(
      `if (err && ${index} < ${list}.length) return ${next}(${index} + 1);`,
      `if (err) return ${at.complete("err")};`,
      inner.log("answer"),
      `${finish}();`,
    );
    return { parameters, start: "1", body: `${call(inner.closure(["err", "answer"], body))};` };
  }
  if (node.form === "shift") {
    return { parameters, body: lines(stopIf(`!${list}.length`), `var ${item} = ${list}.shift();`, step(`${next}();`)) };
  }
  const stop = stopIf(`${index} >= ${list}.length`);
  if (node.form === "parameter") {
    const body = lines(stop, `var ${item} = ${list}[${index}];`, step(`${next}(${index} + 1);`));
    return { parameters, start: "0", body };
  }
  const body = lines(stop, `var ${item} = ${list}[${index}++];`, step(`${next}();`));
  return { parameters, setup: `var ${index} = 0;`, body };
}

export function renderLoop(at, node, rest) {
  const [list, next, finish] = ["list", "next", "finish"].map((name) => at.module.fresh(name));
  const { parameters, setup, start = "", body } = round(at, node, { list, next, finish });
  const isCalledInPlace = at.closures === "function" && node.name % 2 === 0;
  const loop = isCalledInPlace
    ? `(${block(`function ${next}(${parameters.join(", ")})`, body)})(${start});`
    : at.withLocal(next, parameters, body, `${next}(${start});`);
  return lines(`var ${list} = ${listOf(node.items)};`, setup, finishing(at, finish, rest, loop));
}

/** Code that ends in calls of `finish()`: the rest of the body takes their place if it is one line. */
function finishing(at, finish, rest, code) {
  const after = rest(at.inside([]).with({ latest: ["settings"] }));
  const onlyCall = /^(?:return )?(\w+\([^\n]*\));$/.exec(after)?.[1];
  return onlyCall ? code.replaceAll(`${finish}()`, () => onlyCall) : at.withLocal(finish, [], after, code);
}

export function renderFanIn(at, node, rest) {
  const names = ["list", "results", "pending", "failure", "finish"].map((name) => at.module.fresh(name));
  const [list, results, pending, failure, finish] = names;
  const item = choose(NAMES, node.name);
  const inner = at.inside([item, "index"], [item]);
  const { call } = resolveCallee(inner, deferring(node), { results: 1 });
  const keep = node.form === "arrival" ? `${results}.push(answer);` : `${results}[index] = answer;`;
  const arrive =
    node.form === "firstError"
      ? [
          `if (err && !${failure}) ${failure} = err;`,
          keep,
          `if (--${pending} > 0) return;`,
          `if (${failure}) return ${at.complete(failure)};`,
          `${finish}();`,
        ]
      : [
          `if (${failure}) return;`,
          block("if (err)", `${failure} = true;`, `return ${at.complete("err")};`),
          keep,
          `if (--${pending} === 0) ${finish}();`,
        ];
  const start = lines(
    `if (!${pending}) return ${finish}();`,
    `${list}.forEach(${at.closure([item, "index"], `${call(inner.closure(["err", "answer"], ...arrive))};`)});`,
  );
  return lines(
    `var ${list} = ${listOf(node.items)};`,
    `var ${results} = [];`,
    `var ${pending} = ${list}.length;`,
    `var ${failure} = ${node.form === "firstError" ? "null" : "false"};`,
    finishing(at, finish, (after) => rest(after.with({ latest: [results] })), start),
  );
}
