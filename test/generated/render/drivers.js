// The code that calls the entry function. It logs nothing after the call, which would race with a prompt answer.
import { reachMember } from "./containers.js";
import { block, lines } from "./context.js";

/** A driver that may not be rewritten can see all that a callback gets, and try every way to make the call. */
function outsideCall(reference, entry) {
  return lines(
    "var args = [input];",
    entry.optionalOptions && "if (probe.flag('give options')) args.push({ mode: 'given' });",
    entry.optionalCallback === "no"
      ? "args.push(probe.answer);"
      : "if (!probe.flag('omit callback')) args.push(probe.answer);",
    `${reference}(...args);`,
  );
}

function rewritableCall(reference, entry, throws) {
  const results = ["first", "second"].slice(0, entry.results);
  const onError = throws
    ? block("if (err)", "console.log('fatal', err);", "throw err;")
    : "if (err) return console.log('failed', err);";
  const report = `console.log(${["'done'", ...results].join(", ")});`;
  return `${reference}(input, ${block(`function (${["err", ...results].join(", ")})`, onError, report)});`;
}

/** With a `taker`, the driver hands that function the library's object instead, under some patterns. */
export function renderDriver({ driver, driverThrows, container, checksArgument }, entry, taker) {
  const { setup, reference, owner } = reachMember(container, entry.name, isInSameFile(driver));
  const seesAll = driver === "outside" && !driverThrows;
  const own = seesAll ? outsideCall(reference, entry) : rewritableCall(reference, entry, driverThrows);
  const call = taker ? block(`${block("if (probe.flag('keeps it'))", own)} else`, `${taker}(${owner});`) : own;
  if (!checksArgument) return lines(setup, "var input = 'input';", call);
  return lines(
    setup,
    "var input = probe.flag('bad input') ? 7 : 'input';",
    block(
      `${block("try", call)} catch (thrown)`,
      "if (!(thrown instanceof RangeError)) throw thrown;",
      "console.log('caught', thrown);",
    ),
  );
}

export const isInSameFile = (driver) => driver === "inline" || driver === "throwing";
