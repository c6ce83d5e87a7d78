import { createRequire } from "node:module";
import { posix } from "node:path";
import util from "node:util";
import { compileFunction } from "node:vm";
import { ASYNC_BY_MAJOR } from "../../harness/installed.js";
import { timerPromises } from "./clock.js";

const requireInstalled = createRequire(import.meta.url);

/** Compiles a program's CommonJS files once. The function returned runs them afresh in a world. */
export function compile({ files, main, asyncMajor }) {
  const factories = new Map(
    Object.entries(files)
      .filter(([name]) => /\.c?js$/.test(name))
      .map(([name, text]) => [
        name,
        compileFunction(text, ["exports", "require", "module", "console"], { filename: name }),
      ]),
  );

  return ({ probe, fs, console }) => {
    const provided = { probe, fs, util, "fs/promises": fs.promises, "timers/promises": timerPromises };
    const loaded = new Map();

    function load(name) {
      if (!loaded.has(name)) {
        const module = { exports: {} };
        loaded.set(name, module);
        factories.get(name).call(module.exports, module.exports, (id) => resolve(name, id), module, console);
      }
      return loaded.get(name).exports;
    }

    function resolve(from, id) {
      if (id === "async") return requireInstalled(ASYNC_BY_MAJOR[asyncMajor]);
      const path = id.startsWith(".") && posix.join(posix.dirname(from), id);
      const file = path && [path, `${path}.js`].find((name) => factories.has(name));
      const found = file ? load(file) : provided[id.replace(/^node:/, "")];
      if (!found) throw new Error(`cannot find module ${id}`);
      return found;
    }

    load(main);
  };
}
