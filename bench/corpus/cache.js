// The real projects are other people's code: they are installed into the temporary folder, never committed.
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { runOrThrow } from "../command.js";

const readList = (name) => JSON.parse(readFileSync(new URL(name, import.meta.url), "utf8"));

/** Those whose tests are run. */
export const PACKAGES = readList("packages.json");
/** The `applications` and the `typescript` projects, which are only read. */
export const PROJECTS = readList("projects.json");

const NPM_INSTALL = ["install", "--ignore-scripts", "--no-audit", "--no-fund"];

// `catch (err)` is `any`, as it was in the compilers for which these projects were written.
const COMPILER_OPTIONS = {
  target: "es2018",
  lib: ["es2020"],
  module: "node16",
  types: ["node"],
  useUnknownInCatchVariables: false,
  skipLibCheck: true,
};

export const pristineFolder = ({ name, version }) =>
  join(tmpdir(), "uncallback-corpus", `${name.replace("/", "+")}-${version}`);

export const readManifest = (folder) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));

// npm writes this file last, so an interrupted installation starts again.
const isInstalled = (entry) => existsSync(join(pristineFolder(entry), "node_modules/.package-lock.json"));

async function unpack(entry) {
  const cwd = pristineFolder(entry);
  console.error(`installing ${entry.name}@${entry.version}`);
  rmSync(cwd, { recursive: true, force: true });
  mkdirSync(cwd, { recursive: true });

  const packed = await runOrThrow("npm", ["pack", "--silent", `${entry.name}@${entry.version}`], { cwd });
  const tarball = packed.stdout.trim().split("\n").at(-1);
  await runOrThrow("tar", ["xzf", tarball, "--strip-components=1"], { cwd });
  rmSync(join(cwd, tarball));
  return cwd;
}

/** Installs a package with all that its tests need. */
export async function install(entry) {
  if (isInstalled(entry)) return;
  const cwd = await unpack(entry);
  // The list pins the few development dependencies that the tests need, in versions that still run.
  const manifest = { ...readManifest(cwd), devDependencies: undefined };
  writeFileSync(join(cwd, "package.json"), JSON.stringify(manifest, null, 2));
  await runOrThrow("npm", [...NPM_INSTALL, ...entry.install], { cwd });
}

/** Lays out a project like a fresh checkout, with only the listed dependencies: those with callbacks or types. */
export async function installForReading(entry) {
  if (isInstalled(entry)) return;
  const folder = await unpack(entry);
  for (const path of entry.built ?? []) rmSync(join(folder, path), { recursive: true });
  if (entry.compilerOptions) {
    const config = { compilerOptions: { ...COMPILER_OPTIONS, ...entry.compilerOptions }, include: entry.source };
    writeFileSync(join(folder, "tsconfig.json"), JSON.stringify(config, null, 2));
  }

  // In a folder of their own, or npm would install all that the manifest names.
  const cwd = join(folder, "listed-dependencies");
  mkdirSync(cwd);
  writeFileSync(join(cwd, "package.json"), "{}");
  await runOrThrow("npm", [...NPM_INSTALL, "--legacy-peer-deps", ...entry.install], { cwd });
  renameSync(join(cwd, "node_modules"), join(folder, "node_modules"));
  rmSync(cwd, { recursive: true });
}
