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

export function renderDriver({ driver, container, checksArgument }, entry) {
  const { setup, reference } = reachMember(container, entry.name, isInSameFile(driver));
  const call =
    driver === "outside" ? outsideCall(reference, entry) : rewritableCall(reference, entry, driver === "throwing");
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
