// The real packages are other people's code: they are installed into the temporary folder, never committed.
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { runOrThrow } from "../command.js";

export const PACKAGES = JSON.parse(readFileSync(new URL("packages.json", import.meta.url), "utf8"));

export const pristineFolder = ({ name, version }) => join(tmpdir(), "uncallback-corpus", `${name}-${version}`);

export const readManifest = (folder) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));

export async function install(entry) {
  const cwd = pristineFolder(entry);
  // npm writes this file last, so an interrupted installation starts again.
  if (existsSync(join(cwd, "node_modules/.package-lock.json"))) return;
  console.error(`installing ${entry.name}@${entry.version}`);
  rmSync(cwd, { recursive: true, force: true });
  mkdirSync(cwd, { recursive: true });

  const packed = await runOrThrow("npm", ["pack", "--silent", `${entry.name}@${entry.version}`], { cwd });
  const tarball = packed.stdout.trim().split("\n").at(-1);
  await runOrThrow("tar", ["xzf", tarball, "--strip-components=1"], { cwd });
  rmSync(join(cwd, tarball));

  // The list pins the few development dependencies that the tests need, in versions that still run.
  const manifest = { ...readManifest(cwd), devDependencies: undefined };
  writeFileSync(join(cwd, "package.json"), JSON.stringify(manifest, null, 2));
  await runOrThrow("npm", ["install", "--ignore-scripts", "--no-audit", "--no-fund", ...entry.install], { cwd });
}
