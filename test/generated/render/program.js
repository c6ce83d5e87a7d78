import { applyTwists } from "../dimensions/index.js";
import { defineMembers, exportMembers } from "./containers.js";
import { lines } from "./context.js";
import { isInSameFile, renderDriver } from "./drivers.js";
import { defineFunction } from "./functions.js";
import { HOMES } from "./homes.js";
import { Layout } from "./layout.js";
import { Module } from "./module.js";
import { NAMES } from "./scope.js";
import { applyStyle } from "./style.js";

const ASYNC_RANGES = ["^0.2.10", "^1.5.2", "^2.6.4", "^3.2.6"];

const paragraphs = (...parts) => parts.flat().filter(Boolean).join("\n\n");
const requires = (...names) => lines(names.map((name) => `var ${name.replace("./", "")} = require('${name}');`));

/**
 * Returns a program: its `files`, which of them are `rewritable` or `unseen` by the engine, the `main` one,
 * the version of `async` that it gets, and the `outcomes` of an operation that it can tell apart.
 */
export function renderProgram(drawn) {
  const tree = applyTwists({ ...drawn, driverThrows: drawn.driver === "throwing", finishes: [] });
  const { style, results, checksArgument, asyncMajor } = tree;
  const module = new Module(tree);
  const entry = defineFunction(module, { ...tree.entry, exported: true }, { results, checksArgument, quiet: true });

  const layout = layOut(tree, module, entry);
  for (const finish of tree.finishes) finish(layout, module, entry);
  layout.addHost();

  const files = manifests(tree, layout);
  for (const [name, code] of Object.entries(layout.code)) {
    files[name] = applyStyle(code, style, name === "lib.js" ? tree.comments : []);
  }
  const testsCode = module.members.some(({ body }) => body.includes("ENOENT"));
  return {
    files,
    rewritable: layout.namesWith("rewritable"),
    unseen: layout.namesWith("unseen"),
    main: layout.main,
    asyncMajor,
    outcomes: ["ok", "error", testsCode && "missing", module.readsEmpty && "empty"].filter(Boolean),
    hasRace: module.races > 0,
    hidesRejectionListener: tree.hidesRejectionListener,
  };
}

function layOut(tree, module, entry) {
  const isAlone = isInSameFile(tree.driver);
  const driver = renderDriver(tree, entry, tree.defineTaker?.(module, entry));
  const { library, parts } = tree.split?.(module) ?? { library: defineMembers(module) };
  const head = [
    requires("probe", ...module.requires),
    lines([...NAMES, "settings"].map((name) => `var ${name} = 'module ${name}';`)),
    ...module.helpers,
  ];

  const layout = new Layout(isAlone ? "lib.js" : "main.js");
  layout.add("lib.js", paragraphs(head, library, isAlone ? driver : exportMembers(module)), "rewritable");
  if (parts) layout.add("parts.js", paragraphs(head, parts), "rewritable");
  if (!isAlone) {
    const homes = Object.values(HOMES).filter(({ alias }) => driver.includes(`${alias}.`));
    const imports = requires("probe", "./lib", ...homes.map(({ id }) => id));
    layout.add("main.js", paragraphs(imports, driver), tree.driver === "outside" ? "read-only" : "rewritable");
  }
  for (const [home, definitions] of Object.entries(module.outside)) {
    const { file, access } = HOMES[home];
    if (definitions.size > 0) layout.add(file, paragraphs(requires("probe"), ...definitions), access);
  }
  return layout;
}

function manifests({ published, asyncMajor }, { code }) {
  const json = (value) => `${JSON.stringify(value)}\n`;
  const ranges = { async: ASYNC_RANGES[asyncMajor], vendor: "^1.0.0", remote: "^1.0.0" };
  const isRequired = ([name]) => Object.values(code).some((text) => text.includes(`require('${name}')`));
  const used = Object.entries(ranges).filter(isRequired);
  const identity = published ? { name: "generated", version: "1.0.0", main: "lib.js" } : { private: true };
  return {
    "package.json": json({ ...identity, dependencies: used.length > 0 ? Object.fromEntries(used) : undefined }),
    ...(HOMES.dependency.file in code && {
      "node_modules/vendor/package.json": json({ name: "vendor", version: "1.0.0" }),
    }),
  };
}
