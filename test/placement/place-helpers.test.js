import { describe, expect, test } from "vitest";
import { placed } from "./support.js";

const CJS = "exports.needy = 1;\n";
const ESM = "export const needy = 1;\n";
const manifest = (fields = {}) => ({ "package.json": JSON.stringify({ name: "p", ...fields }) });
const LIBRARY = { "index.js": `require("./lib/a");\n${CJS}`, "lib/a.js": CJS, "lib/deep/b.js": CJS };
const where = (files, options) => [...new Set(Object.values(placed(files, options).paths))];

describe("one file for a package", () => {
  test("goes to the source root, and tests share it", () => {
    const { specifiers, places } = placed({ ...manifest(), ...LIBRARY, "test/a.js": CJS });
    expect(specifiers).toEqual({
      "index.js": "./lib/async-bridge",
      "lib/a.js": "./async-bridge",
      "lib/deep/b.js": "../async-bridge",
      "test/a.js": "../lib/async-bridge",
    });
    expect(places.map(({ flavour }) => flavour)).toEqual(["commonjs"]);
  });

  test("goes beside the entry point when the users are in folders that a framework loads", () => {
    const files = { ...manifest(), "app.js": "", "routes/a.js": CJS, "migrations/1.js": CJS, "__tests__/a.js": CJS };
    expect(where(files, { paths: ["routes", "migrations", "__tests__"] })).toEqual(["async-bridge.js"]);
  });

  test("is added for two files that were named alone, but not for one", () => {
    expect(where({ ...manifest(), "a.js": CJS, "b.js": CJS }, { paths: ["a.js", "b.js"] })).toEqual([
      "async-bridge.js",
    ]);
    expect(where({ ...manifest(), "a.js": CJS }, { paths: ["a.js"] })).toEqual(["inline"]);
  });

  test("is not shared between the packages of a monorepo", () => {
    const files = { ...manifest({ workspaces: ["p/*"] }), "p/a/index.js": CJS, "p/b/index.js": CJS };
    const members = { "p/a/package.json": '{ "name": "a" }', "p/b/package.json": '{ "name": "b" }' };
    expect(where({ ...files, ...members })).toEqual(["p/a/async-bridge.js", "p/b/async-bridge.js"]);
  });
});

describe("a folder that is listed gets none", () => {
  test.each([
    ["readdir", 'require("fs").readdirSync(__dirname + "/lib").forEach(use);'],
    ["a constant", 'const dir = require("path").join(__dirname, "lib");\nrequire("fs").readdir(dir, use);'],
    ["a glob", 'const glob = require("glob");\nglob.sync("lib/**/*.js");'],
    ["a loader", 'require("require-all")({ dirname: `${__dirname}/lib` });'],
    ["a chain", 'const consign = require("consign");\nconsign().include("lib").into(app);'],
    ["a plugin", 'app.register(require("@fastify/autoload"), { dir: __dirname + "/lib" });'],
  ])("by %s", (_, loader) => {
    expect(where({ ...manifest(), ...LIBRARY, "boot.js": loader })).toEqual(["async-bridge.js"]);
  });

  test("by its own index", () => {
    const index = { "lib/index.js": 'module.exports = require("require-dir")();' };
    expect(where({ ...manifest(), ...LIBRARY, ...index })).toEqual(["async-bridge.js"]);
  });

  test("by the test script", () => {
    expect(where({ ...manifest({ scripts: { test: "mocha 'lib/**/*.js'" } }), ...LIBRARY })).toEqual([
      "async-bridge.js",
    ]);
  });

  test("by whatever loads files that nothing imports", () => {
    expect(where({ "main.js": 'require("runner")();', "steps/1.js": CJS, "steps/2.js": CJS })).toEqual(["inline"]);
  });

  test("but reading some other folder changes nothing", () => {
    const reader = { "lib/files.js": 'require("fs").readdir(process.argv[2], (e, names) => require(names[0]));' };
    expect(where({ ...manifest(), ...LIBRARY, ...reader })).toEqual(["lib/async-bridge.js"]);
  });
});

describe("it is published", () => {
  test("by `files`", () => {
    const files = { "index.js": `require("./core/a");\n${CJS}`, "core/a.js": CJS };
    expect(where({ ...manifest({ files: ["index.js", "core/"] }), ...files })).toEqual(["core/async-bridge.js"]);
    expect(where({ ...manifest({ files: ["core/a.js"] }), ...files })).toEqual(["inline"]);
  });

  test.each([".npmignore", ".gitignore"])("despite %s", (name) => {
    expect(where({ ...manifest(), ...LIBRARY, [name]: "lib/async-*\n" })).toEqual(["async-bridge.js"]);
  });
});

describe("it is compiled", () => {
  test("within what tsconfig includes", () => {
    const config = { "tsconfig.json": '{ "extends": "./base.json" }', "base.json": '{ "include": ["code"] }' };
    const files = { "code/a.ts": `import "./b";\n${ESM}`, "code/b.ts": ESM };
    expect(where({ ...manifest(), ...config, ...files })).toEqual(["code/async-bridge.ts"]);
  });

  test("without moving the root of the output", () => {
    const config = { "tsconfig.json": '{ "compilerOptions": { "outDir": "dist" } }' };
    const files = { "code/a.ts": `import "./b";\n${ESM}`, "code/b.ts": ESM };
    expect(where({ ...manifest(), ...config, ...files })).toEqual(["code/async-bridge.ts"]);
  });

  test("in Babel's source folder", () => {
    const built = manifest({ main: "lib/a.js", files: ["lib"], scripts: { build: "babel es -d lib" } });
    expect(where({ ...built, "es/a.js": ESM, "es/x/b.js": ESM })).toEqual(["es/async-bridge.js"]);
  });
});

describe("its module system", () => {
  test("is ES modules for a bundled app with no `type`", () => {
    const { specifiers, places } = placed({ ...manifest(), "src/main.js": `import "./a";\n${ESM}`, "src/a.js": ESM });
    expect(places.map(({ flavour }) => flavour)).toEqual(["module"]);
    expect(specifiers).toEqual({ "src/a.js": "./async-bridge", "src/main.js": "./async-bridge" });
  });

  test("follows each file in a mixed package", () => {
    expect(placed({ ...manifest({ type: "module" }), "a.js": ESM, "b.cjs": CJS, "c.mjs": ESM }).specifiers).toEqual({
      "a.js": "./async-bridge.js",
      "b.cjs": "./async-bridge.cjs",
      "c.mjs": "./async-bridge.js",
    });
  });

  test.each([
    ["./b", "./async-bridge"],
    ["./b.js", "./async-bridge.js"],
    ["./b.ts", "./async-bridge.ts"],
  ])("spells the import like %s in TypeScript", (own, expected) => {
    const { specifiers } = placed({ ...manifest(), "a.ts": `import "${own}";\n${ESM}`, "b.ts": ESM });
    expect(specifiers).toEqual({ "a.ts": expected, "b.ts": expected });
  });

  test("is none for a plain script or a UMD module", () => {
    const umd = 'if (typeof module === "object") module.exports = needy;';
    expect(where({ ...manifest(), "lib/a.js": "var needy;", "lib/b.js": umd })).toEqual(["inline"]);
  });
});

test("nothing is imported across folders that may be deployed alone", () => {
  const lambda = (name) => ({ [`${name}/index.js`]: `require("./db");\n${CJS}`, [`${name}/db.js`]: CJS });
  expect(where({ ...lambda("a"), ...lambda("b") })).toEqual(["a/async-bridge.js", "b/async-bridge.js"]);
  expect(where({ ...lambda("fn/a"), ...lambda("fn/b") })).toEqual(["fn/a/async-bridge.js", "fn/b/async-bridge.js"]);
});

test("nor out of a folder that a deployment uploads without its package", () => {
  const template = { "template.yaml": "Resources:\n  A:\n    Properties:\n      CodeUri: mail/\n" };
  const files = { "mail/index.js": `require("./db");\n${CJS}`, "mail/db.js": CJS };
  expect(where({ ...manifest(), ...template, ...files })).toEqual(["mail/async-bridge.js"]);
});

describe("a file of that name", () => {
  test.each([
    "function withCallback(work) {}\nexports.withCallback = withCallback;\n",
    "async function asCallback(work, callback, delivery) { delivery === 'several results'; }\nexports.asCallback = asCallback;\n",
  ])("is reused when the tool wrote it", (text) => {
    const { places } = placed({ ...manifest(), ...LIBRARY, "async-bridge.js": text }, { paths: ["lib"] });
    expect(places.map(({ existing }) => existing.text)).toEqual([text]);
  });

  test("is left when it is someone else's", () => {
    const foreign = { "lib/async-bridge.js": "function asCallback() {}\nexports.asCallback = asCallback;\n" };
    expect(where({ ...manifest(), ...LIBRARY, ...foreign })).toEqual(["async-bridge.js"]);
  });
});

describe("--helper", () => {
  test("names the file, or asks for copies", () => {
    expect(where({ ...manifest(), ...LIBRARY }, { helper: "lib/deep/cb.js" })).toEqual(["lib/deep/cb.js"]);
    expect(where({ ...manifest(), ...LIBRARY }, { helper: "inline" })).toEqual(["inline"]);
  });

  test("never names other code", () => {
    expect(() => where({ ...manifest(), ...LIBRARY }, { helper: "lib/a.js" })).toThrow(
      "--helper lib/a.js: the file exists and holds other code",
    );
  });
});
