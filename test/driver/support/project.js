// Scratch projects, and the programs that tests run in them.
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";
import { writeTree } from "../../harness/file-tree.js";

export const checkout = fileURLToPath(new URL("../../..", import.meta.url));
export const bin = join(checkout, "bin/uncallback.js");
export const PRIVATE = { "package.json": '{ "private": true }\n' };

export function project(files) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "uncallback-driver-")));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  writeTree(folder, files);
  return folder;
}

export const text = (folder, name) => readFileSync(join(folder, name), "utf8");

/** Every file outside .git, hidden ones too, byte for byte. */
export function snapshot(folder) {
  const paths = readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => relative(folder, join(entry.parentPath, entry.name)))
    .filter((name) => !name.startsWith(".git/"));
  return Object.fromEntries(paths.map((name) => [name, readFileSync(join(folder, name), "latin1")]));
}

export function git(cwd, args, input) {
  const identity = ["-c", "user.name=Test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false"];
  return execFileSync("git", [...identity, ...args], { cwd, input, stdio: "pipe" }).toString();
}

export function commitAll(folder) {
  git(folder, ["init"]);
  git(folder, ["add", "."]);
  git(folder, ["commit", "-m", "Start"]);
  return folder;
}

export function node(cwd, args, options) {
  return spawnSync(process.execPath, args, { cwd, encoding: "utf8", ...options });
}

export const uncallback = (cwd, args, options) => node(cwd, [bin, ...args], options);

export function startUncallback(cwd, args) {
  const child = spawn(process.execPath, [bin, ...args], { cwd });
  let stderr = "";
  child.stderr.on("data", (chunk) => (stderr += chunk));
  return { child, ended: new Promise((resolve) => child.on("close", (status) => resolve({ status, stderr }))) };
}

/** A function that the engine converts. Without `guard`, it has the missing-return bug. */
export function readFunction(name, guard = "return ") {
  return `function ${name}(name, cb) {
  fs.readFile(name, "utf8", function (err, text) {
    if (err) ${guard}cb(err);
    cb(null, text.trim());
  });
}
`;
}

export function program(name = "read", guard) {
  return `const fs = require("fs");

${readFunction(name, guard)}
${name}("package.json", function (err, text) {
  if (err) throw err;
  console.log(text);
});
`;
}
