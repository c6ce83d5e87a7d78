import { expect, test } from "vitest";
import { createPlanner } from "../../dist/src/pipeline.js";
import { PRIVATE, project } from "../driver/support/project.js";
import { diskReader } from "../harness/disk-reader.js";
import { REWRITING_TRANSFORMS } from "../harness/engine.js";
import { writeTree } from "../harness/file-tree.js";
import { outputOf } from "./support/migrated.js";
import { DATA, REQUIRE_FS, sizeBefore } from "./support/samples.js";

const SOURCES = {
  "size.js": `${REQUIRE_FS}${sizeBefore()}exports.size = size;\n`,
  "store.js": `const { size } = require("./size");
function Store() {}
Store.prototype.sizeOrZero = function (file, cb) {
  size(file, function (err, length) {
    if (err && err.code === "ENOENT") return cb(null, 0);
    if (err) return cb(err);
    cb(null, length);
  });
};
Store.prototype.both = function (first, second, cb) {
  const self = this;
  self.sizeOrZero(first, function (err, a) {
    if (err) return cb(err);
    self.sizeOrZero(second, function (err, b) {
      if (err) return cb(err);
      cb(null, a, b);
    });
  });
};
module.exports = Store;
`,
  "main.js": `const Store = require("./store");
const store = new Store();
store.both("data.txt", "absent.txt", function (err, a, b) {
  if (err) throw err;
  console.log(a, b);
  store.both("data.txt", ".", function (err) {
    if (err) console.log(err.code);
  });
});
`,
};

function plannerIn(root) {
  const sources = Object.entries(SOURCES).map(([name, text]) => ({
    path: `${root}/${name}`,
    text,
    rewritable: true,
    namedAlone: false,
  }));
  const options = { transforms: REWRITING_TRANSFORMS, public: "keep", repair: false };
  return createPlanner({ root, cwd: root, sources, reader: diskReader }, options);
}

const idsIn = ({ changes }) => changes.map(({ id }) => id);
const subsetsOf = (items) => items.reduce((sets, item) => [...sets, ...sets.map((set) => [...set, item])], [[]]);
const FILES = { ...PRIVATE, ...DATA, ...SOURCES };

test("every subset of the changes is a working program with only those changes", () => {
  const root = project(FILES);
  const planner = plannerIn(root);
  const ids = idsIn(planner.plan());
  expect(new Set(ids).size).toBe(4);

  for (const subset of subsetsOf(ids)) {
    const plan = planner.plan(new Set(subset));
    const copy = project(FILES);
    writeTree(copy, Object.fromEntries(plan.files.map(({ path, text }) => [path.slice(root.length + 1), text])));
    expect(idsIn(plan), "changes").toEqual(subset);
    expect(plan.files.length > 0, `edits for [${subset}]`).toBe(subset.length > 0);
    expect(outputOf(copy), `output with [${subset}]`).toBe("5 0\nEISDIR\n");
  }
});

test("planning a subset does not affect later plans", () => {
  const planner = plannerIn(project(FILES));
  const whole = planner.plan();
  planner.plan(new Set(idsIn(whole).slice(0, 1)));
  expect(planner.plan(new Set(idsIn(whole))).files).toEqual(whole.files);
  expect(planner.plan()).toEqual(whole);
});

test("ids do not depend on where the project is", () => {
  expect(idsIn(plannerIn(project(FILES)).plan())).toEqual(idsIn(plannerIn(project(FILES)).plan()));
});
