// The command and its second thread load a few files instead of some hundreds. The library stays as the compiler left it.
import { readFileSync, rmSync } from "node:fs";
import { resolve } from "node:path";
import { build } from "rolldown";

const dependencies = Object.keys(JSON.parse(readFileSync("package.json", "utf8")).dependencies);
const external = (specifier) => dependencies.some((name) => `${specifier}/`.startsWith(`${name}/`));

/** `src/driver/cached-planner.ts` hands these to the script. */
const PROVIDED = ["model/errors.js", "syntax/code-cache.js"];

function provided(specifier, importer) {
  const path = importer && resolve(importer, "..", specifier);
  const id = PROVIDED.find((name) => resolve("dist/src", name) === path);
  return id && { id, external: true };
}

await build({
  input: { command: "./dist/src/cli/main.js", "planning-thread": "./dist/src/driver/planning-thread.js" },
  platform: "node",
  external,
  resolve: { alias: { "./plan-workspace.js": resolve("dist/src/driver/cached-planner.js") } },
  output: { dir: "dist/bundle", cleanDir: true },
});

await build({
  input: "./dist/src/driver/plan-workspace.js",
  platform: "node",
  external,
  plugins: [{ name: "provided", resolveId: provided }],
  output: { file: "dist/bundle/planner.cjs", format: "cjs", strict: true },
});

// The bytecode of the previous build fits nothing now.
rmSync(".cache", { recursive: true, force: true });
