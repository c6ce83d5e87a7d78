// The package as a user gets it: packed, and installed outside the checkout.
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { TRANSFORM_NAMES } from "../../src/model/verdicts.js";
import { writeTree } from "../harness/file-tree.js";
import { checkout, node, PRIVATE, program, project, snapshot, text } from "./support/project.js";

const scratch = mkdtempSync(join(tmpdir(), "uncallback-package-"));
const consumer = join(scratch, "consumer");
const installed = join(consumer, "node_modules/uncallback");
const npm = (cwd, ...args) => execFileSync("npm", args, { cwd, encoding: "utf8", stdio: "pipe" });

beforeAll(() => {
  // Packed from a copy without scripts: `prepare` would rebuild dist/ under the other tests.
  const source = join(scratch, "source");
  for (const name of ["bin", "dist", "docs", "src", "transforms", "config.schema.json", "LICENSE", ".gitignore"]) {
    cpSync(join(checkout, name), join(source, name), { recursive: true });
  }
  writeTree(source, { "package.json": JSON.stringify({ ...JSON.parse(text(checkout, "package.json")), scripts: {} }) });
  const tarball = join(source, npm(source, "pack", "--silent").trim());
  writeTree(consumer, PRIVATE);
  npm(consumer, "install", "--no-audit", "--no-fund", tarball);
});
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

test("the command works, in every format and with a configuration", () => {
  const cwd = project({ ...PRIVATE, "uncallback.config.json": '{ "repair": true }', "a.js": program() });
  const run = (...args) => execFileSync(join(consumer, "node_modules/.bin/uncallback"), args, { cwd, stdio: "pipe" });
  expect(run().toString()).toContain("+async function read");
  expect(run("--format", "html").toString()).toContain("<!doctype html>");
});

test("the example script of the manual runs", () => {
  const [, script] = text(checkout, "docs/library.md").match(/```js\n(\/\/ migrate\.mjs[^]*?)```/);
  writeTree(consumer, { "migrate.mjs": script });
  const cwd = project({
    "package.json": JSON.stringify({ private: true, scripts: { test: "node lib/good.js" } }),
    "lib/good.js": program(),
    "lib/bad.js": program("load", ""),
  });
  const { status, stdout, stderr } = node(cwd, [join(consumer, "migrate.mjs"), "lib"]);
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  expect(stdout).toMatch(/lib\/bad\.js:\d+ missing-return/);
  expect(text(cwd, "lib/good.js")).toContain("async function read");
});

test("the types serve a strict consumer that has no other types installed", () => {
  writeTree(consumer, {
    "use.mts": `import { migrate, transformSource, type Refusal } from "uncallback";
      export const refusals: Refusal[] = (await migrate({ transforms: ["flatten"] })).refusals;
      export const text: string = transformSource("", { public: "break" }).text;`,
  });
  const args = ["--strict", "--noEmit", "--module", "node16", "--target", "es2022", "use.mts"];
  expect(node(consumer, [join(checkout, "node_modules/typescript/bin/tsc"), ...args])).toMatchObject({
    status: 0,
    stdout: "",
  });
});

test("the inner modules are closed, and jscodeshift is not installed along", () => {
  const { stderr } = node(consumer, ["-e", 'import("uncallback/dist/src/pipeline.js")']);
  expect(stderr).toContain("ERR_PACKAGE_PATH_NOT_EXPORTED");
  expect(existsSync(join(consumer, "node_modules/jscodeshift"))).toBe(false);
});

describe("jscodeshift", () => {
  const runner = join(checkout, "node_modules/jscodeshift/bin/jscodeshift.js");
  const jscodeshift = (cwd, name, ...args) =>
    node(cwd, [runner, "-t", join(installed, `transforms/${name}.cjs`), ".", "--fail-on-error", ...args]);

  test("has an entry point for each transform, and one for all", () => {
    expect(readdirSync(join(installed, "transforms")).sort()).toEqual(
      [...TRANSFORM_NAMES, "all"].map((name) => `${name}.cjs`).sort(),
    );
  });

  test.each([...TRANSFORM_NAMES, "all"])("%s writes what the library returns", (name) => {
    const cwd = project({ "a.js": program() });
    const options = JSON.stringify({ transforms: name === "all" ? undefined : [name], filename: join(cwd, "a.js") });
    const script = `import { transformSource } from "uncallback";
      process.stdout.write(transformSource(${JSON.stringify(program())}, ${options}).text);`;
    const expected = node(consumer, ["--input-type=module", "-e", script]).stdout;
    expect(jscodeshift(cwd, name).status).toBe(0);
    expect(text(cwd, "a.js")).toBe(expected);
  });

  test("--dry prints and reports, and writes nothing", () => {
    const files = { "good.js": program(), "bad.js": program("load", "") };
    const cwd = project(files);
    const { stdout } = jscodeshift(cwd, "flatten", "--dry", "--print", "--run-in-band");
    expect(stdout).toContain("async function read");
    expect(stdout).toMatch(/bad\.js line \d+: missing-return/);
    expect(snapshot(cwd)).toEqual(files);
  });

  test("--repair reaches the engine", () => {
    const cwd = project({ "bad.js": program("load", "") });
    expect(jscodeshift(cwd, "all", "--repair=true").stdout).toContain("repaired missing-return");
    expect(text(cwd, "bad.js")).toContain("async function load");
  });

  test.each([
    [["--once=a.b", "--many=a.b"], '"a.b" is given as both once and many'],
    [["--once=x", "--once=a.b", "--many=a.b"], '"a.b" is given as both once and many'],
    [["--strict=maybe"], "strict must be true or false"],
    [["--helper=lib"], 'helper must be "inline" or a file'],
  ])("%j is passed on and checked", (flags, message) => {
    expect(jscodeshift(project({ "a.js": program() }), "all", ...flags).stdout).toContain(message);
  });

  test("files that it would damage or that do not parse are errors, and are left", () => {
    const cwd = project({ "latin.js": Buffer.from(`// café\n${program()}`, "latin1"), "broken.js": `${program()}(((` });
    const before = snapshot(cwd);
    const { stdout } = jscodeshift(cwd, "all");
    expect(stdout).toContain("the file is not UTF-8");
    expect(stdout).toContain("2 errors");
    expect(snapshot(cwd)).toEqual(before);
  });
});
