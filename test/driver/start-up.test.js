// What makes a run faster must not change its result.
import { cpSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { SecondThread } from "../../dist/src/driver/second-thread.js";
import { toPlanOptions } from "../../dist/src/driver/check-options.js";
import { planWorkspace } from "../../dist/src/driver/plan-workspace.js";
import { discover } from "../../dist/src/project/discover.js";
import { bin, checkout, node, PRIVATE, program, project, uncallback } from "./support/project.js";

const PACKAGES = ["a", "b", "c"];

function packages(filesInEach) {
  const entries = PACKAGES.flatMap((name) => [
    [`${name}/package.json`, PRIVATE["package.json"]],
    ...Array.from({ length: filesInEach }, (_, index) => [`${name}/${index}.js`, program()]),
  ]);
  return project(Object.fromEntries(entries));
}

test("packages that share two threads get what each gets alone", () => {
  const cwd = packages(12);
  const alone = PACKAGES.map((name) => uncallback(cwd, [name]).stdout);
  expect(alone[2]).toContain("+async function read");
  expect(uncallback(cwd, PACKAGES)).toMatchObject({ status: 0, stdout: alone.join("") });
});

test("the second thread delivers what the first would plan, and leaves what is taken", async () => {
  const cwd = packages(1);
  const { workspaces } = discover({ cwd, paths: PACKAGES, ignore: [], extensions: [".js"] });
  const settings = { cwd, options: toPlanOptions({}, cwd), mayReplan: false };
  const second = SecondThread.start(workspaces, settings);
  expect(await second.resultFor(0)).toBeUndefined();
  await second.ended;
  const planned = planWorkspace(workspaces[2], settings);
  expect(planned.draft.edits).toHaveLength(1);
  expect(await second.resultFor(2)).toEqual(planned);
});

test("a run that may not start a thread goes on with one", () => {
  const cwd = packages(12);
  const flag = process.allowedNodeEnvironmentFlags.has("--permission") ? "--permission" : "--experimental-permission";
  const restricted = node(cwd, [flag, "--allow-fs-read=*", bin, ...PACKAGES]);
  expect(restricted).toMatchObject({ status: 0, stdout: uncallback(cwd, PACKAGES).stdout });
});

function installation() {
  const folder = project({});
  for (const name of ["bin", "dist/bundle", "package.json", "config.schema.json"])
    cpSync(join(checkout, name), join(folder, name), { recursive: true });
  symlinkSync(join(checkout, "node_modules"), join(folder, "node_modules"));
  const cwd = project({ ...PRIVATE, "a.js": program() });
  return { cache: join(folder, ".cache"), run: (...flags) => node(cwd, [...flags, join(folder, "bin/uncallback.js")]) };
}

test("a damaged code cache is replaced", () => {
  const { cache, run } = installation();
  const { stdout } = run();
  expect(stdout).toContain("+async function read");
  const file = join(cache, readdirSync(cache)[0]);
  const damaged = readFileSync(file).fill(7, 1000, 200_000);
  writeFileSync(file, damaged);
  expect(run()).toMatchObject({ status: 0, stdout });
  expect(readFileSync(file).equals(damaged)).toBe(false);
});

test("another release of Node gets a code cache of its own", () => {
  const { cache, run } = installation();
  const { stdout } = run();
  const count = readdirSync(cache).length;
  const preload = join(
    project({ "other.cjs": 'Object.defineProperty(process, "version", { value: "v20.0.0" });' }),
    "other.cjs",
  );
  expect(run("--require", preload)).toMatchObject({ status: 0, stdout });
  expect(readdirSync(cache)).toHaveLength(count * 2);
});

test("a code cache that cannot be written is no error", () => {
  const { cache, run } = installation();
  writeFileSync(cache, "");
  expect(run()).toMatchObject({ status: 0, stdout: expect.stringContaining("+async function read") });
});
