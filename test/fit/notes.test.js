import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { fitNotes } from "../../dist/src/fit/index.js";
import { migrate } from "../../dist/src/index.js";
import { diskReader } from "../../dist/src/project/reader.js";
import { PRIVATE, program, project, uncallback } from "../driver/support/project.js";

const ASYNC = "async function read() { try { await fs.promises.readFile(name); } catch {} }";
const manifest = (fields) => ({ "package.json": JSON.stringify(fields) });
const lines = (notes) => notes.map(({ code, location, message }) => `${location.file} ${code}: ${message}`);

/** The notes on a migration that turns `before` into `after`. */
function notesFor(files, { name = "lib/a.js", before = "", after = ASYNC } = {}) {
  const root = project({ ...PRIVATE, ...files });
  const path = join(root, name);
  const workspace = { root, cwd: root, sources: [{ path, text: before, rewritable: true }], reader: diskReader };
  return lines(fitNotes(workspace, { files: [{ path, text: after }], changes: [], refusals: [], detections: [] }));
}

describe("engines.node", () => {
  test("is named with what outgrows it", () => {
    expect(notesFor(manifest({ engines: { node: ">= 0.10" } }))).toEqual([
      'package.json old-node: engines.node is ">= 0.10", but the migrated code uses `fs.promises` (10.1), ' +
        '`catch` without a variable (10), async functions (7.6). Raise it to ">=10.1".',
    ]);
  });

  test("may be an early manifest's list", () => {
    expect(notesFor(manifest({ engines: ["node >=0.6"] }))).toEqual([expect.stringContaining('is ">=0.6"')]);
  });

  test.each([">=12", "^14 || ^16", "*", "latest", 8])("%j draws no note", (node) => {
    expect(notesFor(manifest({ engines: { node } }))).toEqual([]);
  });

  test("is not outgrown by what the file used before, or by syntax that is compiled", () => {
    const old = manifest({ engines: { node: "6" } });
    expect(notesFor(old, { before: ASYNC })).toEqual([]);
    expect(notesFor(old, { name: "a.ts" })).toEqual([expect.stringContaining("uses `fs.promises` (10.1). Raise")]);
  });

  test("reaches the summary of a real run", () => {
    const cwd = project({ ...manifest({ private: true, engines: { node: ">=4" } }), "a.js": program() });
    expect(uncallback(cwd, []).stderr).toMatch(/package\.json.*engines\.node is ">=4".*async functions/);
  });
});

describe("ESLint", () => {
  test.each([
    [".eslintrc.json", '// ours\n{ "parserOptions": { "ecmaVersion": 6 } }', "ecmaVersion 6"],
    [".eslintrc.yml", "extends: standard\nparserOptions:\n  ecmaVersion: 2018\n", "ecmaVersion 2018"],
    [".eslintrc.js", "module.exports = { env: { es6: true }, extends: ['eslint:recommended'] };", "env.es6"],
    [".eslintrc", "rules:\n  semi: 2\n", "no ecmaVersion, which means 5"],
    ["eslint.config.mjs", "export default [{ languageOptions: { ecmaVersion: 2017 } }];", "ecmaVersion 2017"],
    ["package.json", '{ "eslintConfig": { "parserOptions": { "ecmaVersion": 5 } } }', "ecmaVersion 5"],
  ])("%s is too old", (name, text, setting) => {
    const [note, ...rest] = notesFor({ [name]: text });
    expect(note).toContain(`${name} old-ecma-version: ESLint has ${setting}, but`);
    expect(note).toContain("Set ecmaVersion to 2019.");
    expect(rest).toEqual([]);
  });

  test.each([
    { ".eslintrc": '{ "parserOptions": { "ecmaVersion": "latest" } }' },
    { ".eslintrc": '{ "parser": "babel-eslint" }' },
    { ".eslintrc": '{ "extends": "airbnb-base", "env": { "es6": true } }' },
    { ".eslintrc": "{}", "lib/.eslintrc": '{ "env": { "es2021": true } }' },
    { "eslint.config.js": "export default [];" },
  ])("%j draws no note", (files) => {
    expect(notesFor(files)).toEqual([]);
  });
});

test("the installed TypeScript is named when it cannot read the new types", () => {
  const change = { name: "a.ts", after: "let pair: [size: number, name: string];" };
  const installed = (version) => ({ "node_modules/typescript/package.json": JSON.stringify({ version }) });
  expect(notesFor(installed("3.9.10"), change)).toEqual([
    "package.json old-typescript: TypeScript 3.9.10 is installed, but the migrated code uses labelled tuples (4). " +
      "Install TypeScript 4 or later.",
  ]);
  expect(notesFor(installed("4.0.2"), change)).toEqual([]);
});

describe("a broken configuration is named, and the migration goes on", () => {
  test.each([
    [{ "package.json": '{ "name": "a", }' }, "package.json broken-config: it is not valid JSON"],
    [{ "package.json": "[]" }, "package.json broken-config: it is not a JSON object"],
    [{ "tsconfig.json": '{ "compilerOptions": {' }, "tsconfig.json broken-config: it does not parse"],
    [
      { "tsconfig.json": '{ "extends": "./base.json" }' },
      "`extends` cannot be followed (Cannot read file 'base.json')",
    ],
    [{ "tsconfig.json": '{ "extends": "@acme/base" }' }, "`extends` cannot be followed (File '@acme/base' not found)"],
    [{ "tsconfig.json": '{ "extends": "./base.json" }', "base.json": "{ oops" }, "base.json broken-config"],
  ])("%j", async (files, expected) => {
    const result = await migrate({ cwd: project({ ...PRIVATE, ...files, "a.js": program() }) });
    expect(lines(result.notes)).toEqual([expect.stringContaining(expected)]);
    expect(result.files.map(({ file }) => file)).toContain("a.js");
  });

  test("comments, last commas and unknown options are not broken", () => {
    expect(notesFor({ "tsconfig.json": '// ours\n{ "compilerOptions": { "novel": true, }, }' })).toEqual([]);
  });
});

test("imported dependencies that are not installed are named", async () => {
  const cwd = project({
    ...manifest({ private: true, dependencies: { "@acme/db": "1", there: "1", unused: "1" } }),
    "node_modules/there/package.json": "{}",
    "a.js": `require("@acme/db/pool");\nrequire("there");\n${program()}`,
  });
  expect(lines((await migrate({ cwd })).notes)).toEqual([
    expect.stringMatching(/^package\.json not-installed: not installed: @acme\/db\. Install/),
  ]);
});
