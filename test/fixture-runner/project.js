// A fixture as a real package in a temporary folder, where it can be migrated and run.
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { diskReader } from "../harness/disk-reader.js";
import { migrateFiles } from "../harness/engine.js";
import { isWithin, writeTree } from "../harness/file-tree.js";
import { ASYNC_BY_MAJOR, installedFolder } from "../harness/installed.js";

const COMPILER_OPTIONS = {
  strict: true,
  skipLibCheck: true,
  target: "es2022",
  module: "node16",
  lib: ["es2022"],
  types: ["node"],
  rootDir: ".",
  outDir: ".out",
};

export function migrateProject(files, { paths = ["."], asyncMajor, installed, ...options }) {
  return inProject(files, { asyncMajor, installed }, (root) =>
    migrateFiles(files, {
      ...options,
      root,
      reader: diskReader,
      isRewritable: (name) => isWithin(paths, name) && !name.endsWith(".d.ts"),
      isNamedAlone: (name) => paths.includes(name),
    }),
  );
}

/** What the program prints, then its exit code. Throws if it is TypeScript and fails `tsc --strict`. */
export function runProject(
  files,
  { asyncMajor, installed, main = Object.keys(files).find((name) => name.startsWith("main.")) },
) {
  return inProject(files, { asyncMajor, installed }, (root) => {
    const node = (...args) =>
      spawnSync(process.execPath, args, {
        cwd: root,
        encoding: "utf8",
        timeout: 60_000,
        env: { ...process.env, TMPDIR: join(root, ".tmp"), NO_COLOR: "1", FORCE_COLOR: undefined },
      });
    if (isTypeScript(main)) {
      const compiler = node(installedFolder("typescript/bin/tsc"));
      if (compiler.status !== 0) throw new Error(`tsc --strict fails:\n${compiler.stdout}${compiler.stderr}`);
    }
    const { stdout, status, signal } = node(isTypeScript(main) ? `.out/${main.replace(/ts$/, "js")}` : main);
    return `${stdout}exit ${status ?? signal}\n`;
  });
}

const isTypeScript = (name) => /\.[cm]?ts$/.test(name);

function inProject(files, { asyncMajor = 2, installed = {} }, work) {
  const root = realpathSync(mkdtempSync(join(tmpdir(), "uncallback-fixture-")));
  try {
    writeTree(root, {
      "package.json": '{ "private": true }',
      ...(Object.keys(files).some(isTypeScript) && {
        "tsconfig.json": JSON.stringify({ compilerOptions: COMPILER_OPTIONS }),
      }),
      ...files,
    });
    for (const folder of [".tmp", "node_modules"]) mkdirSync(join(root, folder));
    writeTree(join(root, "node_modules"), installed);
    const links = { async: ASYNC_BY_MAJOR[asyncMajor], express: "express", mocha: "mocha", "@types": "@types" };
    for (const [name, target] of Object.entries(links)) {
      // A fixture's own stand-in comes first.
      if (`${name}/package.json` in installed) continue;
      symlinkSync(installedFolder(target), join(root, "node_modules", name), "junction");
    }
    return work(root);
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
}
