import { expect, test, vi } from "vitest";
import { migrate } from "../../src/driver/migrate.js";
import { PRIVATE, project, snapshot, text } from "./support/project.js";

vi.mock("../../src/pipeline.js", () => import("./support/fake-engine.js"));

const FILES = { ...PRIVATE, "a.js": "old a\nold b helped\n", "c.js": "old c needs b\nold d\n" };
const verify = (cwd, command, options) => migrate({ cwd, write: true, verify: command, ...options });
const takenBack = ({ verification }) => verification.takenBack.map(({ change, reason }) => `${change.id} ${reason}`);

test("a command that passes is run twice and keeps everything", async () => {
  const cwd = project(FILES);
  expect((await verify(cwd, "true")).verification).toEqual({ command: "true", runs: 2, takenBack: [] });
  expect(snapshot(cwd)).toEqual({
    ...PRIVATE,
    "a.js": "new a\nnew b\n",
    "c.js": "new c\nnew d\n",
    "helper.js": "helper\n",
  });
});

test("a guilty change goes with its dependants and its new file", async () => {
  const cwd = project(FILES);
  const result = await verify(cwd, "! grep 'new b' a.js");
  expect(takenBack(result)).toEqual(["b failed", "c dependent"]);
  expect(result.verification.takenBack[0].output).toBe("new b");
  expect(result.totals).toMatchObject({ converted: 2, changedFiles: 2 });
  expect(snapshot(cwd)).toEqual({ ...PRIVATE, "a.js": "new a\nold b helped\n", "c.js": "old c needs b\nnew d\n" });
});

test("changes in several packages are bisected together", async () => {
  const cwd = project({ "p/package.json": "{}", "p/a.js": "old a\n", "q/package.json": "{}", "q/b.js": "old b\n" });
  const before = snapshot(cwd);
  expect(takenBack(await verify(cwd, "grep old p/a.js"))).toEqual(["a failed"]);
  expect(snapshot(cwd)).toEqual({ ...before, "q/b.js": "new b\n" });
});

test("when every change is guilty the tree ends as it began", async () => {
  const cwd = project(FILES);
  expect((await verify(cwd, "! grep new *.js")).written).toBe(false);
  expect(snapshot(cwd)).toEqual(FILES);
});

test("a command that already fails changes nothing", async () => {
  const cwd = project(FILES);
  await expect(verify(cwd, "echo broken >&2; false")).rejects.toMatchObject({
    code: "verify-failed",
    message: expect.stringContaining("already fails before any change:\nbroken"),
  });
  expect(snapshot(cwd)).toEqual(FILES);
});

test("a first run that fails by chance is tried again", async () => {
  const result = await verify(project(FILES), "test -e tried || { touch tried; false; }");
  expect(result.totals.converted).toBe(4);
});

test("a hang counts as a failure", async () => {
  const cwd = project({ ...PRIVATE, "a.js": "old a\n" });
  const result = await verify(cwd, "grep old a.js || sleep 1000", { verifyTimeout: 2 });
  expect(takenBack(result)).toEqual(["a timed-out"]);
});

test("a process that the command leaves behind does not hold up the run", async () => {
  expect((await verify(project(FILES), "sleep 1000 &")).totals.converted).toBe(4);
});

test("a command that breaks for good on the way blames nobody", async () => {
  const cwd = project(FILES);
  await expect(verify(cwd, "grep new *.js && touch broken; test ! -e broken")).rejects.toThrow("now fails on files");
  expect(snapshot(cwd)).toEqual({ ...FILES, broken: "" });
});

test("aborting restores the originals", async () => {
  const cwd = project(FILES);
  const stop = new AbortController();
  const onProgress = ({ message }) => message.includes("run 2") && setImmediate(() => stop.abort());
  const migration = verify(cwd, "grep old a.js || sleep 1000", { onProgress, signal: stop.signal });
  await expect(migration).rejects.toMatchObject({ code: "interrupted" });
  expect(snapshot(cwd)).toEqual(FILES);
});

test("a file edited during verification keeps the edit, with its original beside it", async () => {
  const cwd = project(FILES);
  const migration = verify(cwd, "grep old a.js || { echo mine > a.js; false; }");
  await expect(migration).rejects.toThrow("its original is in a.js.uncallback-original");
  expect(snapshot(cwd)).toEqual({ ...FILES, "a.js": "mine\n", "a.js.uncallback-original": FILES["a.js"] });
});

test("a dry run during verification leaves the other run's files and backup alone", async () => {
  const cwd = project(FILES);
  let meanwhile;
  const onProgress = ({ message }) => message.includes("run 2") && (meanwhile = migrate({ cwd }));
  await verify(cwd, "true", { onProgress });
  expect((await meanwhile).notes).toEqual([]);
  expect(text(cwd, "a.js")).toBe("new a\nnew b\n");
});
