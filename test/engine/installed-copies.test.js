import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { migrate } from "../../src/index.js";
import { PRIVATE, project } from "../driver/support/project.js";

const CALLER = `const store = require("store");
function next(cb) {
  store.get("count", function (err, count) {
    if (err) return cb(err);
    cb(null, count + 1);
  });
}
next(function (err, count) {
  if (err) throw err;
  console.log(count);
});
`;
const ONCE = "exports.get = function (key, cb) { setTimeout(function () { cb(null, 1); }); };";
const TWICE = "exports.get = function (key, cb) { setTimeout(function () { cb(null, 1); cb(null, 2); }); };";

const storeIn = (folder, driver) => ({
  [`${folder}/store/package.json`]: '{ "name": "store", "version": "1.0.0" }',
  [`${folder}/store/index.js`]: 'module.exports = require("driver");',
  [`${folder}/driver/index.js`]: driver,
});

async function outcomeIn(cwd) {
  const { changes, refusals } = await migrate({ cwd });
  return {
    changed: [...new Set(changes.map(({ location }) => location.file))],
    refused: [...new Set(refusals.map(({ location, code }) => `${location.file} ${code}`))],
  };
}

test("two copies of one version are each judged by what they load", async () => {
  const cwd = project({
    ...PRIVATE,
    ...storeIn("a/node_modules", ONCE),
    ...storeIn("b/node_modules", TWICE),
    "a/main.js": CALLER,
    "b/main.js": CALLER,
  });
  expect(await outcomeIn(cwd)).toEqual({ changed: ["a/main.js"], refused: ["b/main.js fires-many-times"] });
});

test("a linked package loads its dependencies from where it really is", async () => {
  const cwd = project({
    ...PRIVATE,
    ...storeIn("node_modules/.pnpm/store/node_modules", TWICE),
    "node_modules/driver/index.js": ONCE,
    "main.js": CALLER,
  });
  symlinkSync(join(cwd, "node_modules/.pnpm/store/node_modules/store"), join(cwd, "node_modules/store"));
  expect(await outcomeIn(cwd)).toEqual({ changed: [], refused: ["main.js fires-many-times"] });
});
