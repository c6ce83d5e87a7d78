// The command and its second thread load a few files instead of some hundreds. The library stays as the compiler left it.
import { readFileSync } from "node:fs";
import { build } from "rolldown";

const dependencies = Object.keys(JSON.parse(readFileSync("package.json", "utf8")).dependencies);

await build({
  input: { command: "./dist/src/cli/main.js", "planning-thread": "./dist/src/driver/planning-thread.js" },
  platform: "node",
  external: (specifier) => dependencies.some((name) => `${specifier}/`.startsWith(`${name}/`)),
  output: { dir: "dist/bundle", cleanDir: true },
});
