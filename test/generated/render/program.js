import { defineMembers, exportMembers } from "./containers.js";
import { lines } from "./context.js";
import { isInSameFile, renderDriver } from "./drivers.js";
import { defineFunction } from "./functions.js";
import { Module } from "./module.js";
import { NAMES } from "./scope.js";
import { applyStyle } from "./style.js";

const ASYNC_RANGES = ["^0.2.10", "^1.5.2", "^2.6.4", "^3.2.6"];

const paragraphs = (...parts) => parts.flat().filter(Boolean).join("\n\n");
const requires = (...names) => lines(names.map((name) => `var ${name.replace("./", "")} = require('${name}');`));

/**
 * Returns a program: its `files`, which of them are `readOnly`, the `main` one,
 * the version of `async` that it gets, and the `outcomes` of an operation that it can tell apart.
 */
export function renderProgram(tree) {
  const { style, driver, results, checksArgument, asyncMajor } = tree;
  const module = new Module(tree);
  const entry = defineFunction(module, { ...tree.entry, exported: true }, { results, checksArgument, quiet: true });
  const isAlone = isInSameFile(driver);

  const lib = paragraphs(
    requires("probe", ...module.requires),
    lines([...NAMES, "settings"].map((name) => `var ${name} = 'module ${name}';`)),
    [...module.helpers],
    defineMembers(module),
    isAlone ? renderDriver(tree, entry) : exportMembers(module),
  );
  const files = { "package.json": manifest(tree, module), "lib.js": applyStyle(lib, style, tree.comments) };
  if (!isAlone) files["main.js"] = applyStyle(paragraphs(requires("probe", "./lib"), renderDriver(tree, entry)), style);
  if (module.backend.size > 0)
    files["backend.js"] = applyStyle(paragraphs(requires("probe"), ...module.backend), style);

  return {
    files,
    readOnly: driver === "outside" ? ["backend.js", "main.js"] : ["backend.js"],
    main: isAlone ? "lib.js" : "main.js",
    asyncMajor,
    outcomes: ["ok", "error", lib.includes("ENOENT") && "missing", module.readsEmpty && "empty"].filter(Boolean),
    hasRace: module.races > 0,
  };
}

function manifest({ published, asyncMajor }, module) {
  const identity = published ? { name: "generated", version: "1.0.0", main: "lib.js" } : { private: true };
  const dependencies = module.requires.has("async") ? { async: ASYNC_RANGES[asyncMajor] } : undefined;
  return `${JSON.stringify({ ...identity, dependencies })}\n`;
}
