// The command and its second thread load a few files instead of some hundreds. The library stays as the compiler left it.
import { build } from "rolldown";

await build({
  input: { command: "./dist/src/cli/main.js", "planning-thread": "./dist/src/driver/planning-thread.js" },
  platform: "node",
  external: /^(@|[a-z][\w-]*(\/|$))/,
  output: { dir: "dist/bundle", cleanDir: true },
});
