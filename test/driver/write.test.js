import * as fs from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, test, vi } from "vitest";
import { migrate } from "../../src/driver/migrate.js";
import { writeTree } from "../harness/file-tree.js";
import { commitAll, git, PRIVATE, project, snapshot, text } from "./support/project.js";

vi.mock("../../src/pipeline.js", () => import("./support/fake-engine.js"));
vi.mock("node:fs", async (original) => {
  const real = await original();
  const failable = ["fsyncSync", "renameSync", "readFileSync", "accessSync"].map((name) => [name, vi.fn(real[name])]);
  return { ...real, ...Object.fromEntries(failable) };
});
const realFs = await vi.importActual("node:fs");
afterEach(() => vi.resetAllMocks());

const isRoot = process.getuid?.() === 0;
const FILES = { ...PRIVATE, "a.js": "old a helped\n", "b.js": "old b\n", "c.js": "old c\n" };
const WRITTEN = { ...PRIVATE, "a.js": "new a\n", "b.js": "new b\n", "c.js": "new c\n", "helper.js": "helper\n" };

function failWhen(name, code, shouldFail) {
  let calls = 0;
  fs[name].mockImplementation((...args) => {
    if (shouldFail(++calls, ...args)) throw Object.assign(new Error(code), { code });
    return realFs[name](...args);
  });
}

test("a dry run writes nothing, and a write leaves nothing but the changes", async () => {
  const cwd = project(FILES);
  expect((await migrate({ cwd })).written).toBe(false);
  expect(snapshot(cwd)).toEqual(FILES);
  expect((await migrate({ cwd, write: true })).written).toBe(true);
  expect(snapshot(cwd)).toEqual(WRITTEN);
});

describe("uncommitted changes", () => {
  test.each([
    ["modified", "b.js", []],
    ["staged", "b.js", ["add", "b.js"]],
    ["untracked", "new folder/é.js", []],
  ])("a %s file stops the whole write, unless forced", async (_state, name, command) => {
    const cwd = commitAll(project(FILES));
    writeTree(cwd, { [name]: "old x\n" });
    if (command.length > 0) git(cwd, command);
    const before = snapshot(cwd);
    await expect(migrate({ cwd, write: true })).rejects.toMatchObject({
      code: "uncommitted",
      message: expect.stringContaining(`\n  ${name}\n`),
    });
    expect(snapshot(cwd)).toEqual(before);
    await migrate({ cwd, write: true, force: true });
    expect(text(cwd, name)).toBe("new x\n");
  });

  test.each(["--skip-worktree", "--assume-unchanged"])("a file marked %s counts once it is modified", async (mark) => {
    const cwd = commitAll(project(FILES));
    git(cwd, ["update-index", mark, "b.js", "c.js"]);
    writeTree(cwd, { "b.js": "old x\n" });
    await expect(migrate({ cwd, write: true })).rejects.toThrow("changes in:\n  b.js\nCommit");
    expect(text(cwd, "b.js")).toBe("old x\n");
  });

  test("a named file that git ignores counts", async () => {
    const cwd = commitAll(project({ ...FILES, ".gitignore": "local/\n", "local/d.js": "old d\n" }));
    await expect(migrate({ cwd, paths: ["local/d.js"], write: true })).rejects.toThrow("\n  local/d.js\n");
    await migrate({ cwd, paths: ["local/d.js"], write: true, force: true });
    expect(text(cwd, "local/d.js")).toBe("new d\n");
  });

  test("they do not matter in files that stay as they are", async () => {
    const cwd = commitAll(project(FILES));
    writeTree(cwd, { "other.js": "draft\n" });
    await migrate({ cwd, write: true });
    expect(snapshot(cwd)).toEqual({ ...WRITTEN, "other.js": "draft\n" });
  });
});

describe("whole or not at all", () => {
  test("a read-only file", async () => {
    const cwd = project(FILES);
    fs.chmodSync(join(cwd, "c.js"), 0o444);
    // Root may write any file, so it is given the answer that every other user gets.
    if (isRoot) failWhen("accessSync", "EACCES", (_, path) => path.endsWith("c.js"));
    await expect(migrate({ cwd, write: true })).rejects.toThrow("cannot write c.js: it is read-only");
    expect(snapshot(cwd)).toEqual(FILES);
  });

  test.runIf(isRoot)("a read-only file that root may write keeps its mode", async () => {
    const cwd = project(FILES);
    fs.chmodSync(join(cwd, "c.js"), 0o444);
    await migrate({ cwd, write: true });
    expect(snapshot(cwd)).toEqual(WRITTEN);
    expect(fs.statSync(join(cwd, "c.js")).mode & 0o777).toBe(0o444);
  });

  test.each([1, 2, 3, 4, 5])("the disk fills at file %i", async (full) => {
    const cwd = project(FILES);
    failWhen("fsyncSync", "ENOSPC", (call) => call >= full);
    await expect(migrate({ cwd, write: true })).rejects.toThrow(/the disk is full\nNo file was changed/);
    expect(snapshot(cwd)).toEqual(FILES);
  });

  test.each([2, 3, 4, 5])("rename %i fails", async (failing) => {
    const cwd = project(FILES);
    failWhen("renameSync", "EPERM", (call) => call === failing);
    await expect(migrate({ cwd, write: true })).rejects.toMatchObject({ code: "file" });
    expect(snapshot(cwd)).toEqual(FILES);
  });

  test("when even restoring fails, the backup stays and the error says so", async () => {
    const cwd = project(FILES);
    failWhen("renameSync", "EROFS", (call) => call >= 3);
    await expect(migrate({ cwd, write: true })).rejects.toThrow(/cannot restore a.js: .* with --write tries again/);
    vi.resetAllMocks();
    await migrate({ cwd, write: true, review: () => "quit" });
    expect(snapshot(cwd)).toEqual(FILES);
  });

  test.each([
    ["b.js", "cannot write b.js: it was edited after it was read"],
    ["helper.js", "cannot write helper.js: a file of that name is in the way"],
  ])("%s is saved between reading and writing", async (name, message) => {
    const cwd = project(FILES);
    const onProgress = ({ phase }) => phase === "write" && writeTree(cwd, { [name]: "mine\n" });
    await expect(migrate({ cwd, write: true, onProgress })).rejects.toThrow(message);
    expect(snapshot(cwd)).toEqual({ ...FILES, [name]: "mine\n" });
  });

  test("an unreadable file is reported, and stops a write because it may hold callers", async () => {
    const cwd = project(FILES);
    failWhen("readFileSync", "EACCES", (_call, path) => path === join(cwd, "c.js"));
    const { skippedFiles, totals } = await migrate({ cwd });
    expect(skippedFiles).toMatchObject([{ code: "unreadable", message: "cannot read it: permission denied" }]);
    expect(totals.converted).toBe(2);
    await expect(migrate({ cwd, write: true })).rejects.toThrow("c.js: cannot read it");
    expect(text(cwd, "a.js")).toBe(FILES["a.js"]);
  });
});
