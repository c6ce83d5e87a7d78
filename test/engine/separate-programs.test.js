import { expect, test } from "vitest";
import { migrate } from "../../src/index.js";
import { project } from "../driver/support/project.js";

const programsSharing = (name) => ({
  "package.json": '{ "name": "two", "version": "1.0.0", "main": "index.js" }',
  "index.js": 'exports.site = require("./site/site");\nexports.store = require("./store/store");\n',
  "site/site.js": "exports.render = function (cache, cb) {\n  cache.update('page', cb);\n};\n",
  "site/test/site.js": `var site = require("../site");
${name}("renders at once", function () {
  var isDone = false;
  site.render(global.cache, function () { isDone = true; });
  console.assert(isDone);
});
`,
  "store/store.js": `var fs = require("fs");
exports.update = function (file, cb) {
  if (!file) return cb(new Error("no file"));
  fs.readFile(file + ".new", function (err, data) {
    if (err) return cb(err);
    fs.writeFile(file + ".old", data, cb);
  });
};
`,
  "store/test/helper.js": `var store = require("../store");\nglobal.${name} = function (title, run) { run(store); };\n`,
});

async function refusalsInStore(name) {
  const { refusals } = await migrate({
    cwd: project(programsSharing(name)),
    paths: ["store/store.js", "site/site.js"],
  });
  return refusals.filter(({ location }) => location.file === "store/store.js").map(({ code }) => code);
}

test("a global of the program's own can bring two programs together", async () => {
  expect(await refusalsInStore("withStore")).toEqual(["relies-on-sync"]);
});

test("a stand-in for a test runner's global does not", async () => {
  expect(await refusalsInStore("it")).toEqual([]);
});
