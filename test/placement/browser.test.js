import { expect, test } from "vitest";
import { runsInBrowser } from "../../dist/src/placement/index.js";
import { programOf } from "./support.js";

function browserFiles(files, manifest = {}) {
  const { program, nameOf } = programOf({ "package.json": JSON.stringify({ name: "p", ...manifest }), ...files });
  return program.files.filter((file) => runsInBrowser(program, file)).map(nameOf);
}

test("the source of a bundled app runs in a browser, and its server does not", () => {
  const files = { "src/api.js": "export const a = 1;", "src/server.js": 'import "node:http";', "vite.config.js": "" };
  expect(browserFiles(files, { devDependencies: { vite: "5" } })).toEqual(["src/api.js"]);
});

test("so does a file that uses the page, with all that it imports", () => {
  const files = { "ui.js": 'require("./shared");\ndocument.title = "";', "shared.js": "", "cli.js": "" };
  expect(browserFiles(files)).toEqual(["shared.js", "ui.js"]);
});

test("so do served files, and a package that declares a browser build", () => {
  expect(browserFiles({ "public/js/a.js": "", "app.js": "" })).toEqual(["public/js/a.js"]);
  const files = { "index.js": "", "io.js": "", "web.js": "", "cli.js": "" };
  expect(browserFiles(files, { browser: { "./io.js": "./web.js" } })).toEqual(["index.js", "io.js", "web.js"]);
});

test("what a UMD module requires under Node does not", () => {
  const umd = 'if (typeof module === "object") module.exports = require("./server");';
  expect(browserFiles({ "both.js": umd, "server.js": "" })).toEqual(["both.js"]);
});
