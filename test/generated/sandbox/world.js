// All that a program can reach during one run: `probe`, `fs` and `console`. It records what the program does.
import { promisify } from "node:util";
import { format, formatAnswer } from "./format.js";

const ERROR_CODES = { error: "EIO", missing: "ENOENT" };

/** `pattern` maps a decision's name to the option to take; any other decision takes its first option. */
export function createWorld(outcomes, pattern) {
  const trace = [];
  const decisions = [];
  const visits = new Map();
  const log = (...values) => void trace.push(values.map(format).join(" "));

  // Named by place and visit, not by position, so that an extra decision does not shift the later ones.
  function decide(site, options) {
    visits.set(site, (visits.get(site) ?? 0) + 1);
    const name = `${site}#${visits.get(site)}`;
    decisions.push({ name, options });
    return { name, choice: pattern[name] ?? 0 };
  }

  function pick(site, options) {
    const { name, choice } = decide(`?${site}`, options);
    trace.push(`test ${name} ${choice}`);
    return choice;
  }

  function begin(site, input, kinds = outcomes) {
    const { name, choice } = decide(site, kinds.length);
    const kind = kinds[choice];
    trace.push(`start ${name} ${format(input)} ${kind}`);
    const error = ERROR_CODES[kind] && Object.assign(new Error(name), { code: ERROR_CODES[kind] });
    return { error, value: kind === "empty" ? "" : `value ${name}`, extra: `extra ${name}` };
  }

  function operate(results, site, input, callback) {
    const { error, value, extra } = begin(site, input);
    setTimeout(() => (error ? callback(error) : callback(null, ...[value, extra].slice(0, results))));
  }

  const method = (results) =>
    function (site, input, callback) {
      if (this !== probe.client) trace.push("the receiver is lost");
      operate(results, site, input, callback);
    };

  const probe = {
    begin,
    pick,
    flag: (site) => pick(site, 2) === 1,
    parse(site, input) {
      const { error, value } = begin(site, input, ["ok", "error"]);
      if (error) throw error;
      return value;
    },
    answer: (...args) => void trace.push(formatAnswer(args)),
    client: { clientPut: method(0), clientGet: method(1), clientPair: method(2) },
    /** Closures that are called when all else has ended. */
    readers: [],
  };

  const readFile = (path, encoding, callback) => operate(1, path.split("/")[0], [path, encoding], callback);
  const writeFile = (path, text, callback) => operate(0, path, text, callback);
  const fs = { readFile, writeFile, promises: { readFile: promisify(readFile), writeFile: promisify(writeFile) } };

  return { trace, decisions, decide, probe, fs, console: { log } };
}
