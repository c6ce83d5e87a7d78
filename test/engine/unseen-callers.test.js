import { describe, expect, test } from "vitest";
import { targetsOf } from "../../dist/src/analysis/flow/query.js";
import { analysed, using } from "./support/analysed.js";

const USED = {
  "lib/size.js": "exports.size = function (file, cb) { cb(null, 1); };",
  "lib/other.js": "exports.other = function (cb) { cb(null); };",
  "main.js": 'require("./lib/size").size("a", () => {}); require("./lib/other").other(() => {});',
};

function escaping(files, options) {
  const { escapes } = analysed({ ...USED, ...files }, options);
  return ["size", "other"].filter(escapes);
}

describe("what may call an export", () => {
  test.for([
    ["nothing else", "", []],
    ["an alias like the folder", 'require("@lib/size")', ["size"]],
    ["an alias of another name", 'require("@app/size")', ["size"]],
    ["a bare alias", 'require("src/size")', ["size"]],
    ["an alias for any file", 'require("@db")', ["size", "other"]],
    ["an undeclared package", 'require("left-pad")', []],
    ["require passed on", '["./lib/size"].map(require)', ["size", "other"]],
    ["require under another name", 'const load = require; load("x")', ["size", "other"]],
    ["require.call", "require.call(null, name)", ["size", "other"]],
    ["module.require", "module.require(name)", ["size", "other"]],
    ["require that is only looked at", 'typeof require; require.main === module; require.resolve("x")', []],
    ["any computed name", "require(name)", ["size", "other"]],
    ["a computed name with a prefix", 'require("./lib/si" + name)', ["size"]],
    ["a computed name in another folder", "require(`${__dirname}/env/${name}.js`)", []],
    ["a joined path", 'const path = require("path"); require(path.join(__dirname, "env", name))', []],
    [
      "a joined path that climbs",
      'require(require("path").join(__dirname, "env", "..", "lib", name))',
      ["size", "other"],
    ],
    ["a path that may start anew", 'require(require("path").resolve(__dirname, "env", name))', ["size", "other"]],
    ["a computed name behind an alias", 'require("src/" + name)', ["size", "other"]],
    ["a computed package", 'require("passport-" + name)', []],
    ["computed data", 'require(folder + "/package.json")', []],
  ])("%s", ([, text, expected]) => {
    expect(escaping({ "start.js": text })).toEqual(expected);
  });

  test("a declared package is no alias", () => {
    expect(escaping({ ...using({ "@lib/size": ">=1" }), "start.js": 'require("@lib/size")' })).toEqual([]);
  });

  test.for([
    ["the options", {}, { aliases: { "@lib": "/project/lib" } }],
    ["the manifest", { "package.json": '{ "private": true, "_moduleAliases": { "@lib": "lib" } }' }, {}],
  ])("an alias from %s is followed", ([, files, options]) => {
    const start = { "start.js": 'const found = require("@lib/size"); found.size("b", () => {});' };
    const { targets, escapes } = analysed({ ...USED, ...files, ...start }, options);
    expect(targets("found.size")).toEqual(["lib/size.js:size"]);
    expect(escapes("size")).toBe(false);
  });

  test.for([
    ["run.coffee", "lib = require './lib/size'\nlib[name] done", ["size"]],
    ["page.html", "<script>tools.other(done)</script>", ["other"]],
    ["serverless.yml", "handler: lib/size.handler", ["size"]],
    ["page.pug", "p sizes and others", []],
  ])("a mention in %s", ([name, text, expected]) => {
    expect(escaping({ [name]: text })).toEqual(expected);
  });
});

describe("an export that the program does not need", () => {
  const lib =
    "exports.used = function (cb) { exports.inner(cb); }; exports.inner = function (cb) {}; exports.tested = function (cb) {};";

  test("escapes when only its own file or tests call it", () => {
    const { escapes } = analysed({
      "lib.js": lib,
      "main.js": 'require("./lib").used(() => {});',
      "test/lib.js": 'require("../lib").tested(() => {});',
    });
    expect(["used", "inner", "tested"].filter(escapes)).toEqual(["inner", "tested"]);
  });

  test("so does a class that only tests make, with its methods", () => {
    const files = {
      "job.js": "module.exports = class Job { run(cb) { this.step(cb); } step(cb) {} };",
      "job.spec.js": 'new (require("./job"))().run(() => {});',
    };
    expect(analysed(files).escapes("step")).toBe(true);
    expect(analysed({ ...files, "main.js": 'new (require("./job"))().run(() => {});' }).escapes("step")).toBe(false);
  });

  test("a helper of the tests is there for them", () => {
    const { escapes } = analysed({
      "test/helper.js": "exports.prepare = function (cb) {};",
      "test/a.js": 'require("./helper").prepare(() => {});',
    });
    expect(escapes("prepare")).toBe(false);
  });
});

test.for([
  "const list = [task]; async.series(list, done);",
  "const list = []; list.push(task); async.parallelLimit(list, 2, done);",
  "const table = {}; table[name] = task; async.parallel(table, done);",
  'const table = { a: ["b", task] }; async.auto(table, done);',
  "const list = [task]; async.applyEach(...list);",
  'const list = [task]; require("async/series")(list, done);',
])("a combinator is a use of the task in `%s`", (text) => {
  const { thing } = analysed({
    ...using({ async: "3.2.6" }),
    "main.js": `const async = require("async"); function task(cb) {} ${text}`,
  });
  expect(thing("task").callable.uses.size).toBeGreaterThan(0);
});

test.for([
  ["a computed name", { "test/a.js": 'const fs = require("fs"); names.forEach((name) => sinon.stub(fs, name));' }],
  ["an object out of sight", { "test/a.js": 'sinon.stub(app.__get__("fs"), "stat");' }],
  ["rewire's dotted name", { "test/a.js": 'app.__set__("files.stat", double);' }],
  ["a text that is not parsed", { "a.coffee": "fs = require 'fs'\nrequire './main'\nfs.stat = ->" }],
])("a built-in is patched through %s", ([, files]) => {
  const { program, callee } = analysed({ "main.js": 'const fs = require("fs"); fs.stat("a", done);', ...files });
  expect(program.isPatched(targetsOf(callee("fs.stat"))[0])).toBe(true);
});

test("a manual mock of Jest's patches its module", () => {
  const isPatched = (files) => {
    const { program, callee } = analysed({ "main.js": 'const fs = require("fs"); fs.stat("a", done);', ...files });
    return program.isPatched(targetsOf(callee("fs.stat"))[0]);
  };
  expect(isPatched({ "__mocks__/fs.js": "exports.stat = () => {};" })).toBe(true);
  expect(isPatched({ "__mocks__/os.js": "" })).toBe(false);
});
