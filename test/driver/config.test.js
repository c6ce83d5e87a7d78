import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { createProgram } from "../../src/cli/program.js";
import { migrate } from "../../src/driver/migrate.js";
import { TRANSFORM_NAMES } from "../../src/model/verdicts.js";
import { seen, seenOptions } from "./support/fake-engine.js";
import { checkout, PRIVATE, program, project, text, uncallback } from "./support/project.js";

vi.mock("../../src/pipeline.js", () => import("./support/fake-engine.js"));

const FILES = { ...PRIVATE, "lib/a.js": "old a\n", "lib/vendor/b.js": "old b\n", "c.js": "old c\n" };
const configured = (settings, files = FILES) =>
  project({ ...files, "uncallback.config.json": JSON.stringify(settings) });
const ids = ({ changes }) => changes.map(({ id }) => id).sort();

test("settings reach the engine, with paths that start at the file's folder", async () => {
  const folder = configured({
    $schema: "./node_modules/uncallback/config.schema.json",
    transform: "flatten, try-catch",
    public: "twins",
    strict: true,
    helper: "lib/faces.js",
    ignore: ["*/vendor"],
    aliases: { "@lib/*": "./lib/*", "~": "." },
  });
  expect(ids(await migrate({ cwd: join(folder, "lib") }))).toEqual(["a"]);
  expect(seenOptions.at(-1)).toMatchObject({
    transforms: ["flatten", "try-catch"],
    public: "twins",
    strict: true,
    helper: join(folder, "lib/faces.js"),
  });
  expect(seen.at(-1).aliases).toEqual({ "@lib": join(folder, "lib"), "~": folder });
  expect(seen.at(-1).sources).toContainEqual(expect.objectContaining({ text: "old b\n", rewritable: false }));
});

test("options win, and callees and ignored files add up", async () => {
  const cwd = configured({ public: "break", strict: true, once: ["a", "b"], many: ["c"], ignore: "vendor" });
  const options = { public: "keep", strict: false, once: ["d"], many: ["b"], ignore: ["c.js"] };
  expect(ids(await migrate({ cwd, ...options }))).toEqual(["a"]);
  expect(seenOptions.at(-1)).toMatchObject({ public: "keep", strict: false, once: ["a", "d"], many: ["c", "b"] });
});

test("the key of package.json serves too, from outside the project, unless config is off", async () => {
  const manifest = (uncallback) => ({ "package.json": JSON.stringify({ private: true, uncallback }) });
  const cwd = project({ ...FILES, ...manifest({ paths: ["lib"], ignore: ["vendor"] }) });
  expect(ids(await migrate({ cwd }))).toEqual(["a"]);
  expect(ids(await migrate({ cwd: project({}), paths: [cwd] }))).toEqual(["a", "c"]);
  expect(ids(await migrate({ cwd, config: false }))).toEqual(["a", "b", "c"]);
});

test("the search stops at the repository's root", async () => {
  const outer = configured({ nonsense: 1 }, { "inner/.git/HEAD": "", "inner/a.js": "old a\n" });
  expect(ids(await migrate({ cwd: join(outer, "inner") }))).toEqual(["a"]);
});

test.each([
  ['{ "stirct": true }', 'unknown option "stirct"; did you mean "strict"?'],
  ['{ "transforms": ["flatten"] }', 'unknown option "transforms"; did you mean "transform"?'],
  ['{ "constructor": 1 }', 'unknown option "constructor"; the options are'],
  ...["write", "force", "verify", "output"].map((key) => [`{ "${key}": true }`, `"${key}" writes or runs something`]),
  ['{ "strict": "yes" }', '"strict" must be true or false, not "yes"'],
  ['{ "public": "all" }', '"public" must be one of keep, twins, break'],
  ['{ "once": [1] }', '"once" must be a list in which each is a non-empty string'],
  ['{ "paths": [] }', '"paths" must be a list that is not empty'],
  ['{ "aliases": ["lib"] }', '"aliases" must be an object'],
  ['{ "aliases": { "@x": "gone" } }', '"@x" stands for gone, which does not exist'],
  ["[]", "the configuration must be an object"],
  ['{ "strict": true, }', "not valid JSON"],
])("%s is an error that names the file", async (content, message) => {
  const cwd = project({ ...FILES, "uncallback.config.json": content });
  await expect(migrate({ cwd })).rejects.toMatchObject({
    code: "usage",
    message: expect.stringContaining(`uncallback.config.json: ${message}`),
  });
});

test("settings are never dropped in silence", async () => {
  const twice = configured({}, { "package.json": '{ "uncallback": {} }' });
  await expect(migrate({ cwd: twice })).rejects.toThrow("both uncallback.config.json and package.json");
  const broken = project({ "package.json": '{ "uncallback": { "strict": true }, }' });
  await expect(migrate({ cwd: broken })).rejects.toThrow("package.json: not valid JSON");
});

test("the command takes its own settings, and flags win", () => {
  const cwd = configured({ format: "json", check: true, quiet: true }, { ...PRIVATE, "a.js": program() });
  expect(uncallback(cwd, [])).toMatchObject({ status: 1, stdout: expect.stringMatching(/^\{/), stderr: "" });
  expect(uncallback(cwd, ["--no-config"])).toMatchObject({ status: 0, stdout: expect.stringMatching(/^diff/) });
  const { status, stderr } = uncallback(cwd, ["--write", "--verbose", "-o", "report.html"]);
  expect({ status, stderr }).toEqual({
    status: 0,
    stderr: expect.stringContaining("Configured by uncallback.config.json"),
  });
  expect(text(cwd, "report.html")).toContain("These changes were written");
});

test("the schema has every flag that a configuration may hold, and the manual every key", () => {
  const { properties } = JSON.parse(text(checkout, "config.schema.json"));
  const flags = createProgram().options.filter(({ hidden }) => !hidden);
  const onlyFlags = ["write", "force", "verify", "output", "reject", "reviewed", "no-config", "version"];
  const wanted = flags.map(({ long }) => long.slice(2)).filter((name) => !onlyFlags.includes(name));
  expect(Object.keys(properties).sort()).toEqual([...wanted, "$schema", "aliases", "paths"].sort());
  expect(properties.transform.items.enum).toEqual(TRANSFORM_NAMES);
  for (const { long, argChoices } of flags) if (argChoices) expect(properties[long.slice(2)].enum).toEqual(argChoices);
  const manual = text(checkout, "docs/configuration.md");
  expect(Object.keys(properties).filter((key) => !manual.includes(`\`${key}\``))).toEqual([]);
});
