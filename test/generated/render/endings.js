// The ways in which a body completes its callback, or fails to.
import { renderBody } from "./body.js";
import { parameterNames, resolveCallee } from "./calls.js";
import { block, lines } from "./context.js";

const calleeInTail = (at, node) => resolveCallee(at, node, { results: at.results, exact: at.exact, quiet: at.quiet });
const returning = (code) => (/^return .*;$/.test(code) ? code : lines(code, "return;"));

function unchecked(at, node, finish) {
  const { call } = calleeInTail(at, node);
  const parameters = parameterNames(node, at.results);
  return `${call(at.closure(parameters, `${finish(...parameters)};`))};`;
}

export const ENDINGS = {
  succeed: (at, { value = 0 }) => `${value % 3 === 2 ? "return " : ""}${at.succeed(value)};`,
  fail: (at) => `${at.complete("new Error('failed')")};`,
  succeedEmpty: (at) => `${at.exact ? at.succeed(0) : at.complete()};`,
  never: (at) => at.log("'dropped'"),

  succeedInTry(at) {
    // Whether this `try` catches the driver's own throw is only a matter of timing.
    if (at.module.driverThrows) return `${at.succeed(0)};`;
    const attempt = block("try", `probe.parse('${at.module.fresh("p")}', ${at.value(0)});`, `${at.succeed(0)};`);
    return block(`${attempt} catch (err)`, `${at.complete("err")};`);
  },

  passOn: (at, node) => (at.guarded ? ENDINGS.forwardBoth(at, node) : `${calleeInTail(at, node).call(at.callback)};`),
  forwardBoth: (at, node) => unchecked(at, node, (...parameters) => at.complete(...parameters)),
  ternary: (at, node) =>
    unchecked(at, node, (error, ...values) => `${error} ? ${at.complete(error)} : ${at.complete("null", ...values)}`),

  branch(at, { arms, early }) {
    const test = `if (${at.flag()})`;
    const [first, second] = arms.map((arm) => renderBody(at, arm));
    // The second arm's `let` would otherwise hide a name from the code above the branch.
    return early && !/^(let|const) /m.test(second)
      ? lines(block(test, returning(first)), second)
      : block(`${block(test, first)} else`, second);
  },

  switch(at, { arms, breaks, value }) {
    const [first, second] = arms.map((arm) => renderBody(at, arm));
    return block(
      `switch (probe.pick('${at.module.fresh("f")}', 4))`,
      block("case 0:", breaks ? lines(first, "break;") : returning(first)),
      block("case 1:", at.log("'falls through'")),
      block("case 2:", `return ${at.succeed(value)};`),
      block("default:", second),
    );
  },
};
