import { cpSync, existsSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { writeTree } from "../harness/file-tree.js";
import {
  checkout,
  commitAll,
  git,
  node,
  PRIVATE,
  program,
  project,
  snapshot,
  startUncallback,
  text,
  uncallback,
} from "./support/project.js";

const FILES = { ...PRIVATE, "lib/good.js": program(), "lib/bad.js": program("load", "") };

test("the dry run prints a patch that does what --write does, and the reasons apart", () => {
  const [patched, written] = [commitAll(project(FILES)), commitAll(project(FILES))];
  const { status, stdout, stderr } = uncallback(patched, ["lib"], { env: { ...process.env, CI: "1" } });
  expect(status).toBe(0);
  expect(snapshot(patched)).toEqual(FILES);
  expect(stderr).toMatch(/lib\/bad\.js:\d+ {2}missing-return .*\n +Next: /);
  expect(stderr).toMatch(/\d+ converted, \d+ skipped.*Would change \d of 2 files/);
  expect(stdout + stderr).not.toContain("\x1b");

  git(patched, ["apply"], stdout);
  expect(uncallback(written, ["lib", "--write", "--quiet"])).toMatchObject({ status: 0, stdout: "", stderr: "" });
  expect(text(written, "lib/good.js")).toMatch(/async function read\(name\)[^]*await fs\.promises\.readFile/);
  expect(snapshot(patched)).toEqual(snapshot(written));
});

test("--check exits 1 until the work is done", () => {
  const cwd = project(FILES);
  expect(uncallback(cwd, ["--check"]).status).toBe(1);
  uncallback(cwd, ["-w"]);
  expect(uncallback(cwd, ["--check"]).status).toBe(0);
});

test("detect prints verdicts and edits nothing", () => {
  const cwd = project(FILES);
  const { stdout } = uncallback(cwd, ["-t", "detect", "--write"]);
  expect(stdout).toContain("lib/good.js:3  function read  convertible");
  expect(stdout).toContain("function load  left (missing-return)");
  expect(snapshot(cwd)).toEqual(FILES);
});

test("--output implies the format, unless one is given", () => {
  const cwd = project(FILES);
  uncallback(cwd, ["-o", "report.HTML"]);
  expect(text(cwd, "report.HTML")).toMatch(/^<!doctype html>[^]*Callback bugs/);
  uncallback(cwd, ["-o", "report.json", "--format", "diff"]);
  expect(text(cwd, "report.json")).toMatch(/^diff --git/);
});

test("the JSON report goes to --output, with callback bugs and the documented fields", () => {
  const cwd = project(FILES);
  expect(uncallback(cwd, ["-o", "report.json"]).stdout).toBe("");
  const report = JSON.parse(text(cwd, "report.json"));
  expect(report).toMatchObject({ version: 1, written: false, totals: { files: 2, converted: report.changes.length } });
  expect(report.files).toContainEqual({ file: "lib/good.js", created: false, diff: expect.stringMatching(/^@@/) });
  expect(report.findings).toContainEqual(expect.objectContaining({ code: "missing-return" }));
  const page = text(checkout, "docs/reports.md");
  const objects = [report, report.totals, report.files[0], report.changes[0], report.refusals[0]];
  expect(objects.flatMap(Object.keys).filter((field) => !page.includes(`\`${field}\``))).toEqual([]);
});

test("a file that does not parse is named and does not stop the rest", () => {
  const cwd = project({ ...FILES, "lib/broken.js": `${program()}(((` });
  const { status, stderr } = uncallback(cwd, ["-w"]);
  expect(status).toBe(0);
  expect(stderr).toMatch(/lib\/broken\.js:\d+ {2}unparsable/);
  expect(text(cwd, "lib/good.js")).toContain("async function");
});

test.each([
  [["--nope"], "unknown option '--nope'"],
  [["-t", "flatten,nope"], 'unknown transform "nope"'],
  [["--public", "maybe"], "keep, twins, break"],
  [["--helper", "lib"], 'helper must be "inline" or a file'],
  [["--helper", "../helpers.js"], "outside the package"],
  [["--once", "a.b", "--many", "a.b"], "both once and many"],
  [["--write", "--dry"], "cannot be used with"],
  [["--write", "--check"], "cannot be used with"],
  [["--verify", "true"], "--verify needs --write"],
  [["-w", "--verify", "true", "--verify-timeout", "soon"], "number of seconds"],
  [["-w", "-o", "nowhere/out.diff"], "cannot write nowhere/out.diff: no such file or folder"],
  [["-o", "lib/good.js"], "--output takes the report"],
  [["-o", "package.json"], "would replace this file"],
  [["-w", "--reviewed", "0123456789ab"], "not the changes that were reviewed"],
  [["-w", "-i"], "the input ended before an answer"],
  [["missing"], "missing: no such file or folder"],
  [["explain", "missing-retrun"], "missing-return"],
])("%j exits 2, says why and changes nothing", (args, message) => {
  const cwd = project(FILES);
  const { status, stderr } = uncallback(cwd, args);
  expect({ status, stderr }).toEqual({ status: 2, stderr: expect.stringContaining(message) });
  expect(snapshot(cwd)).toEqual(FILES);
});

test("--help, --version and explain work where the compiler is not even installed", () => {
  const copy = project({ "node_modules/.keep": "" });
  for (const name of ["bin", "dist", "package.json"])
    cpSync(join(checkout, name), join(copy, name), { recursive: true });
  for (const name of ["node_modules/commander", "node_modules/picocolors"])
    symlinkSync(join(checkout, name), join(copy, name));
  const output = (...args) => node(copy, ["bin/uncallback.js", ...args]).stdout;
  expect(output("--help")).toContain("Examples:");
  expect(output("--version").trim()).toBe(JSON.parse(text(checkout, "package.json")).version);
  expect(output("explain", "missing-return")).toContain("--repair");
  expect(output("explain")).toMatch(/^missing-return /m);
});

test("every flag is in the manual", () => {
  const flags = uncallback(checkout, ["--help"]).stdout.match(/--[a-z-]+/g);
  expect(flags.filter((flag) => !text(checkout, "docs/cli.md").includes(flag))).toEqual([]);
});

test("a closed pipe ends quietly", async () => {
  const { child, ended } = startUncallback(project(FILES), ["--quiet"]);
  child.stdout.destroy();
  expect(await ended).toEqual({ status: 0, stderr: "" });
});

test("control characters in a file name are shown, not sent", () => {
  const cwd = project({ ...PRIVATE, "a\x1b[31m\x9b.js": program("load", "") });
  expect(uncallback(cwd, []).stderr).toContain("a\\x1b[31m\\x9b.js:");
  expect(uncallback(cwd, ["--format", "json"]).stdout).toContain("a\\u001b[31m\\u009b.js");
  expect(uncallback(cwd, ["b\x1b[31m"]).stderr).toContain("b\\x1b[31m: no");
});

test("--interactive takes answers line by line and asks again after a wrong one", () => {
  const cwd = project({ ...PRIVATE, "a.js": program() });
  expect(uncallback(cwd, ["-wi"], { input: "what\nq\n" }).stderr).toMatch(/Accept\?[^]*y {2}accept this[^]*Accept\?/);
  expect(text(cwd, "a.js")).toBe(program());
  expect(uncallback(cwd, ["-wi"], { input: "a\n" }).stderr).toMatch(/^\+.*await /m);
  expect(text(cwd, "a.js")).toContain("async function read");
});

describe("--verify", () => {
  const TWO = { ...PRIVATE, "a.js": program(), "b.js": program() };

  test("exits 1 when the command already fails", () => {
    expect(uncallback(project(TWO), ["-w", "--verify", "false"]).status).toBe(1);
  });

  test("lists what it took back beside the output", () => {
    const cwd = project(TWO);
    const { status, stderr } = uncallback(cwd, ["-w", "--verify", "! grep 'async function read' b.js"]);
    expect(status).toBe(0);
    expect(stderr).toMatch(/Taken back\n[^]*b\.js:3 {2}failed {2}read.*\n +async function read/);
    expect(text(cwd, "a.js")).toContain("async function read");
    expect(text(cwd, "b.js")).not.toContain("async function read");
  });

  async function stopWhileVerifying(signal) {
    const cwd = project(TWO);
    const marker = join(project({}), "running");
    // The wait ends when the test's folders are removed, since nobody else ends it after a hard kill.
    const command = `grep -q await a.js || exit 0; touch '${marker}'; while test -e '${marker}'; do sleep 0.1; done`;
    const { child, ended } = startUncallback(cwd, ["-w", "--verify", command]);
    await vi.waitUntil(() => existsSync(marker), { timeout: 100_000 });
    child.kill(signal);
    return { cwd, ...(await ended) };
  }

  test.each(["SIGINT", "SIGTERM"])("%s restores the originals", async (signal) => {
    const { cwd, status } = await stopWhileVerifying(signal);
    expect(status).toBe(130);
    expect(snapshot(cwd)).toEqual(TWO);
  });

  test("after a hard kill the next write restores them, except over an edit", async () => {
    const { cwd } = await stopWhileVerifying("SIGKILL");
    expect(text(cwd, "a.js")).toContain("await");
    writeTree(cwd, { "b.js": "// mine\n" });
    const left = snapshot(cwd);
    expect(JSON.parse(left[".uncallback-backup"]).version).toBe(1);
    expect(uncallback(cwd, ["--check", "--quiet"]).stderr).toContain("Their originals are in .uncallback-backup");
    expect(snapshot(cwd)).toEqual(left);
    expect(uncallback(cwd, ["b.js", "-w"]).stderr).toContain("The original files were restored");
    expect(snapshot(cwd)).toEqual({ ...TWO, "b.js": "// mine\n", "b.js.uncallback-original": TWO["b.js"] });
  });
});
