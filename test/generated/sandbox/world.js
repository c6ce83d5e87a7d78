// All that a program can reach during one run: `probe`, `fs`, `console` and `process`. It records what the program does.
import { AsyncLocalStorage } from "node:async_hooks";
import { format, formatAnswer } from "./format.js";
import { Inbox } from "./inbox.js";

const ERROR_CODES = { error: "EIO", missing: "ENOENT" };

// `util.promisify` would take a fifth of each run.
const promised =
  (operation) =>
  (...args) =>
    new Promise((resolve, reject) => operation(...args, (error, value) => (error ? reject(error) : resolve(value))));

/** `pattern` maps a decision's name to the option to take; any other decision takes its first option. */
export function createWorld(outcomes, pattern) {
  const trace = [];
  const decisions = [];
  const visits = new Map();
  const log = (...values) => void trace.push(values.map(format).join(" "));

  /** Where the program broke an assumption on purpose. See excuses.js. */
  const breaches = [];
  const breach = (name, fields) => void breaches.push({ name, line: trace.length, ...fields });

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

  const method = (name, results) =>
    function (site, input, callback) {
      if (this !== probe.client) trace.push("the receiver is lost");
      if (results === 2 || (results === 0 && isCountNeeded)) breach("one-result", { callee: `probe.client.${name}` });
      if (results === 0) countsDiffer = true;
      operate(results, site, input, callback);
    };

  let countsDiffer = false;
  let isCountNeeded = false;
  function answer(...args) {
    const [outcome, detail] = formatAnswer(args);
    trace.push(outcome);
    breach(args[0] ? "no-result-beside-error" : "result-count-unseen", { isOneLine: true });
    // A callee with no result, taken to give one, changes nothing but the count.
    if (countsDiffer && !args[0]) breach("one-result", { callee: "probe.client.clientPut", isOneLine: true });
    trace.push(detail);
  }

  const inbox = new Inbox(log);
  const heard = [];
  const probe = {
    begin,
    pick,
    answer,
    flag: (site) => pick(site, 2) === 1,
    parse(site, input) {
      const { error, value } = begin(site, input, ["ok", "error"]);
      if (error) throw error;
      return value;
    },
    client: {
      clientPut: method("clientPut", 0),
      clientGet: method("clientGet", 1),
      clientPair: method("clientPair", 2),
    },
    /** Closures that are called when all else has ended. */
    readers: [],
    /** Notes an event. Only whether it came is compared, since its place among the logs is a matter of timing. */
    hear: (site) => void heard.push(site),
    hasMessage: () => inbox.take(),
    needsCount: () => void (isCountNeeded = true),
    breaks: (name, callee) => breach(name, { callee }),
  };

  const readFile = (path, encoding, callback) => operate(1, path.split("/")[0], [path, encoding], callback);
  const writeFile = (path, text, callback) => operate(0, path, text, callback);
  const fs = { readFile, writeFile, promises: { readFile: promised(readFile), writeFile: promised(writeFile) } };

  const storages = [];
  function createStorage() {
    storages.push(new AsyncLocalStorage());
    return storages.at(-1);
  }

  /** Storages and the inbox hook into every promise of the thread, so they must not outlive the run. */
  function close() {
    inbox.close();
    for (const storage of storages) storage.disable();
  }

  /** A waterfall's task that logs its own callback has been given fewer results than it names. */
  function print(...values) {
    if (values[0] === "done" && values.some((value) => typeof value === "function")) breach("one-result");
    // One in a dependency depends on a result that is there but undefined.
    if (isCountNeeded && values[0] === "done" && values.includes(undefined)) breach("result-count-unseen");
    log(...values);
  }

  const asyncHooks = { AsyncLocalStorage: createStorage };
  return { trace, decisions, breaches, heard, decide, close, probe, fs, asyncHooks, console: { log: print } };
}
