// Each program is run against real servers, migrated, and run again. Its last comment holds what it prints.
import { spawnSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, inject, test } from "vitest";
import { migrate } from "../../dist/src/index.js";
import { PRIVATE, project } from "../driver/support/project.js";

/** For each folder of programs, the installed package behind each import, and what replaces it before the migration. */
const SETUPS = {
  ioredis: { before: { ioredis: "ioredis" } },
  "mongodb-upgrade": { before: { mongodb: "mongodb4" }, upgrade: { mongodb: "mongodb6" } },
  mongoose: { before: { mongoose: "mongoose6" } },
  "mongoose-upgrade": { before: { mongoose: "mongoose6" }, upgrade: { mongoose: "mongoose8" } },
  mysql: { before: { mysql: "mysql" } },
  mysql2: { before: { mysql2: "mysql2" } },
  nodemailer: { before: { nodemailer: "nodemailer" } },
  pg: { before: { pg: "pg" } },
  redis: { before: { redis: "redis3" } },
  "redis-upgrade": { before: { redis: "redis3" }, upgrade: { redis: "redis4" } },
  sessions: { before: { express: "express", "express-session": "express-session", passport: "passport" } },
};

const PROGRAMS = join(import.meta.dirname, "programs");

function install(folder, packages) {
  mkdirSync(join(folder, "node_modules"), { recursive: true });
  for (const [name, installed] of Object.entries(packages)) {
    const link = join(folder, "node_modules", name);
    rmSync(link, { force: true });
    symlinkSync(join(import.meta.dirname, "node_modules", installed), link);
  }
}

/** `RUN` is a name that no other run uses, for its tables, keys and databases. */
function outputOf(folder) {
  const env = { ...process.env, ...inject("ports"), RUN: `run_${randomUUID().replaceAll("-", "")}` };
  const options = { cwd: folder, env, encoding: "utf8", timeout: 60_000 };
  const { stdout, stderr, status } = spawnSync(process.execPath, ["main.js"], options);
  expect(status, stderr).toBe(0);
  return stdout;
}

describe.each(readdirSync(PROGRAMS))("%s", (group) => {
  test.for(readdirSync(join(PROGRAMS, group)))("%s", async (name) => {
    const source = readFileSync(join(PROGRAMS, group, name), "utf8");
    const [, expected] = /\/\* prints\n([^]*)\*\/\n$/.exec(source);
    const { before, upgrade = {} } = SETUPS[group];
    const folder = project({ ...PRIVATE, "main.js": source });
    install(folder, { async: "async", ...before });
    expect(outputOf(folder), "output before").toBe(expected);

    install(folder, upgrade);
    const { changes, refusals } = await migrate({ cwd: folder, write: true });
    expect(refusals.filter(({ kind }) => kind === "tool-fault")).toEqual([]);
    if (!source.startsWith("// A trap")) expect(changes).not.toEqual([]);
    expect(outputOf(folder), `output of\n${readFileSync(join(folder, "main.js"), "utf8")}`).toBe(expected);
  });
});
