import { readFileSync } from "node:fs";
import { describe, expect, test, vi } from "vitest";
import { migrate } from "../../src/driver/migrate.js";
import { writeTree } from "../harness/file-tree.js";
import { commitAll, git, PRIVATE, project, snapshot, text } from "./support/project.js";

vi.mock("../../src/pipeline.js", () => import("./support/fake-engine.js"));

/** What the first release left when it was killed: a rewritten file, a new one, and a backup with no version. */
const KILLED = JSON.parse(readFileSync(new URL("support/killed-first-release.json", import.meta.url), "utf8"));
const { ".uncallback-backup": BACKUP, ...MIGRATED } = KILLED;
const ORIGINAL = `const fs = require("fs");
exports.size = function (file, cb) {
  fs.stat(file, function (err, stats) {
    if (err) return cb(err);
    cb(null, stats.size);
  });
};
`;

function killedInRepository(committed = ORIGINAL) {
  const cwd = commitAll(project({ ...PRIVATE, "size.js": committed }));
  writeTree(cwd, KILLED);
  return cwd;
}

const codesOf = async (options) => (await migrate(options)).notes.map(({ code }) => code);

test("a dry run reports a leftover backup and writes nothing", async () => {
  const cwd = killedInRepository();
  expect(await codesOf({ cwd })).toEqual(["backup-left"]);
  expect(snapshot(cwd)).toEqual({ ...PRIVATE, ...KILLED });
});

test.each([
  ["in a repository", killedInRepository],
  ["outside one", () => project({ ...PRIVATE, ...KILLED })],
  ["of a run that was forced over an edit", () => killedInRepository("// older\n")],
])("a write restores the first release's backup %s", async (_, start) => {
  const cwd = start();
  expect(await codesOf({ cwd, write: true })).toEqual(["backup-restored"]);
  expect(snapshot(cwd)).toEqual({ ...PRIVATE, "size.js": ORIGINAL });
});

describe("committed work stays, with the files that it needs", () => {
  const commit = (cwd) => git(cwd, ["commit", "-am", "Migrate"]);
  const EDITED = { "size.js": `${MIGRATED["size.js"]}// mine\n` };

  test.each([
    ["committed", [commit], {}],
    ["staged", [(cwd) => git(cwd, ["add", "size.js"])], {}],
    ["edited and committed", [(cwd) => writeTree(cwd, EDITED), commit], EDITED],
    ["committed and edited", [commit, (cwd) => writeTree(cwd, EDITED)], EDITED],
  ])("%s", async (_, steps, edits) => {
    const cwd = killedInRepository();
    for (const step of steps) step(cwd);
    expect(await codesOf({ cwd, write: true, force: true })).toEqual(["backup-outdated"]);
    expect(snapshot(cwd)).toEqual({ ...PRIVATE, ...MIGRATED, ...edits });
  });

  test("and an original that git never had is put beside its file", async () => {
    const cwd = killedInRepository("// older\n");
    commit(cwd);
    await migrate({ cwd, write: true });
    expect(snapshot(cwd)).toEqual({ ...PRIVATE, ...MIGRATED, "size.js.uncallback-original": ORIGINAL });
  });
});

test("an original is not saved over an earlier one", async () => {
  const edits = { "size.js": "// mine\n", "size.js.uncallback-original": "// earlier\n" };
  const cwd = project({ ...PRIVATE, ...KILLED, ...edits });
  await migrate({ cwd, write: true });
  expect(snapshot(cwd)).toEqual({ ...PRIVATE, ...edits, "size.js.2.uncallback-original": ORIGINAL });
});

test.each([
  ["cut short", BACKUP.slice(0, 300), /JSON/],
  ["without an original", BACKUP.replace(/"original":"[^"]*",/, ""), /it is damaged/],
  ["with a garbled original", BACKUP.replace('"original":"', '"original":"?'), /it is damaged/],
  ["of a later version", BACKUP.replace("{", '{"version":2,'), /version 2, needs a newer uncallback/],
  ["that names a file elsewhere", BACKUP.replace("size.js", "../size.js"), /it names \.\.\/size\.js/],
])("a backup %s is named and kept", async (_, backup, cause) => {
  const cwd = project({ ...PRIVATE, ...MIGRATED, ".uncallback-backup": backup });
  const { message } = await migrate({ cwd, write: true, force: true }).catch((error) => error);
  expect(message).toMatch(/^\.uncallback-backup: cannot use this backup .* It is kept/);
  expect(message).toMatch(cause);
  expect(message).not.toMatch(/delete|remove/i);
  expect(text(cwd, ".uncallback-backup")).toBe(backup);
  expect(text(cwd, "size.js")).toBe(MIGRATED["size.js"]);
});
