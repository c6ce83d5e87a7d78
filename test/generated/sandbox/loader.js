import events from "node:events";
import { createRequire } from "node:module";
import { posix } from "node:path";
import util from "node:util";
import { compileFunction } from "node:vm";
import { ASYNC_BY_MAJOR } from "../../harness/installed.js";
import { timerPromises } from "./clock.js";

const requireInstalled = createRequire(import.meta.url);
const asyncLibraries = ASYNC_BY_MAJOR.map((name) => requireInstalled(name));

const MODULE_SCOPE = ["exports", "require", "module", "console", "process"];

/** Compiles a program's CommonJS files once. The function returned runs them afresh in a world. */
export function compile({ files, main, asyncMajor }) {
  const factories = new Map(
    Object.entries(files)
      .filter(([name]) => !name.endsWith(".json"))
      .map(([name, text]) => [name, compileFunction(text, MODULE_SCOPE, { filename: name })]),
  );

  function fileOf(from, id) {
    const path = id.startsWith(".") ? posix.join(posix.dirname(from), id) : `node_modules/${id}`;
    const file = [path, `${path}.js`, `${path}/index.js`].find((name) => factories.has(name));
    if (!file) throw new Error(`cannot find module ${id}`);
    return file;
  }

  return ({ probe, fs, asyncHooks, console }, process) => {
    const provided = {
      async: asyncLibraries[asyncMajor],
      async_hooks: asyncHooks,
      events,
      fs,
      "fs/promises": fs.promises,
      probe,
      process,
      "timers/promises": timerPromises,
      util,
    };
    const loaded = new Map();

    function load(name) {
      if (!loaded.has(name)) {
        const module = { exports: {} };
        const require = (id) => provided[id.replace(/^node:/, "")] ?? load(fileOf(name, id));
        loaded.set(name, module);
        factories.get(name).call(module.exports, module.exports, require, module, console, process);
      }
      return loaded.get(name).exports;
    }

    load(main);
  };
}
