import { expect, test } from "vitest";
import { text } from "../driver/support/project.js";
import { codesByLine, migrated } from "./support/migrated.js";
import { REQUIRE_FS, sizeAfter, sizeBefore } from "./support/samples.js";

test("a typed callee is awaited only when it also declares a promise form", async () => {
  const call = (method) => `function ${method}(client: Client): void {
  client.${method}("a", (err, value) => {
    if (err) throw err;
    console.log(value);
  });
}
`;
  const { changes, refusals } = await migrated({
    "node_modules/store/package.json": '{ "name": "store", "version": "1.0.0", "types": "index.d.ts" }',
    "node_modules/store/index.d.ts": `export declare class Client {
      get(key: string): Promise<string>;
      get(key: string, callback: (err: Error | null, value: string) => void): void;
      follow(key: string, callback: (err: Error | null, value: string) => void): void;
    }`,
    "main.ts": `import type { Client } from "store";\n${call("get")}${call("follow")}`,
  });
  expect(changes.flatMap((change) => change.evidence)).toMatchObject([{ kind: "types", callee: "client.get" }]);
  expect(codesByLine(refusals)).toEqual([[9, "unknown-callee"]]);
});

test("an argument that could throw beside a running task is an assumption, which --strict does not make", async () => {
  const files = {
    "package.json": '{ "name": "sizes", "main": "main.js", "dependencies": { "async": "2.6.0" } }',
    "main.js": `const async = require("async");\n${REQUIRE_FS}exports.both = function (options, cb) {
  async.parallel([
    function (done) { fs.stat("a", done); },
    function (done) { fs.stat(options.file.name, done); },
  ], function (err, stats) {
    if (err) return cb(err);
    cb(null, stats.length);
  });
};
`,
  };
  const { changes } = await migrated(files);
  expect(changes.flatMap(({ assumptions }) => assumptions.map(({ name }) => name))).toContain("no-throw-while-pending");
  const { folder } = await migrated(files, { strict: true });
  expect(text(folder, "main.js")).not.toMatch(/^\s*fs\.promises\.stat\(options/m);
});

test("a TypeScript helper names `process` only where Node's types are there", async () => {
  const helperWith = async (devDependencies) => {
    const { folder } = await migrated(
      {
        "package.json": JSON.stringify({ name: "waits", main: "main.ts", devDependencies }),
        "tsconfig.json": '{ "compilerOptions": { "strict": true, "target": "es2022" } }',
        "main.ts": `export function twice(cb: (err: Error | null, count?: number) => void): void {
  setTimeout(() => {
    setTimeout(() => cb(null, 2), 1);
  }, 1);
}
`,
      },
      { helper: "inline" },
    );
    return text(folder, "main.ts");
  };
  expect(await helperWith({})).toContain("queueMicrotask");
  expect(await helperWith({ "@types/node": "20.0.0" })).toContain("process.nextTick");
});

test("a function that its module neither calls nor exports changes in place", async () => {
  const { folder } = await migrated({ "main.js": REQUIRE_FS + sizeBefore() });
  expect(text(folder, "main.js")).toBe(REQUIRE_FS + sizeAfter());
});

test("a blocker that listens or iterates gets no flag to vouch for it", async () => {
  const { blockers } = await migrated({
    "main.js": `exports.start = function (app, store) {
  app.use(function (err, value) { console.log(err, value); });
  store.fetch("a", function (err, value) { console.log(err, value); });
};
`,
  });
  expect(Object.fromEntries(blockers.map(({ callee, flag }) => [callee, flag]))).toEqual({
    "app.use": undefined,
    "store.fetch": "--once store.fetch",
  });
});

test("a handler that would hide what its call throws at once is reported as a difference", async () => {
  const differencesFor = async (path) => {
    const { changes } = await migrated({
      "main.js": `${REQUIRE_FS}fs.stat(${path}, function (err, stats) {
  if (err) return console.log("missing");
  console.log(stats.size);
});
`,
    });
    return changes[0].differences;
  };
  expect(await differencesFor("process.argv[2]")).toContain("crashes-become-errors");
  expect(await differencesFor('"a"')).not.toContain("crashes-become-errors");
});

test("--public break leaves the signature of middleware, which some framework calls", async () => {
  const { changes } = await migrated(
    {
      "package.json": '{ "name": "p", "main": "main.js" }',
      "main.js": `${REQUIRE_FS}exports.check = function (req, res, next) {
  fs.stat(req.url, function (err, stats) { if (err) return next(err); req.stats = stats; fs.access(req.url, next); });
};`,
    },
    { public: "break" },
  );
  expect(changes.map(({ summary }) => summary)).toEqual(["becomes async and still takes a callback"]);
});

test("a listener is no blocker, since nothing can be done about it", async () => {
  const { refusals, blockers } = await migrated({
    "main.js": `require("server")().use((err, req, res) => { console.error(err); res.end(); });`,
  });
  expect(refusals).toMatchObject([{ code: "fires-many-times" }]);
  expect(blockers).toEqual([]);
});

test("a list that is named like a callback is not taken for one in `concat`", async () => {
  const { changes } = await migrated({
    "main.js": `${REQUIRE_FS}function sizeOf(args, done) {
  fs.realpath(".", function (err) { if (err) throw err; fs.stat.apply(fs, args.concat(done)); });
}
sizeOf(["."], [function (err, stats) { console.log(err, stats); }]);`,
  });
  expect(changes.flatMap(({ evidence }) => evidence.map(({ callee }) => callee))).not.toContain("fs.stat");
});

test("a collection of async 0.9 that is not seen to be an array is declared", async () => {
  const { changes } = await migrated({
    "package.json": '{ "name": "p", "main": "main.js", "dependencies": { "async": "0.9.2" } }',
    "main.js": `const async = require("async");\n${REQUIRE_FS}exports.check = function (input, cb) {
  async.each(input, function (name, next) { fs.access(name, next); }, cb);
};`,
  });
  expect(changes[0].assumptions.map(({ name }) => name)).toContain("collection-is-array");
});

test.for([
  [
    "optional-argument",
    `exports.load = function (file, options, cb) {
  if (typeof options === "function") { cb = options; options = {}; }
  let limit;
  try { limit = options.limit; } catch (error) { limit = 99; }
  fs.stat(file, function (err, stats) { if (err) return cb(err); cb(null, stats.size > limit); });
};`,
  ],
  [
    "collection-is-array",
    `exports.load = function (word, cb) {
  let pending = word.length;
  let failed = false;
  if (!pending) return cb(null);
  for (let i = 0; i < word.length; i++) {
    fs.stat(word[i], function (err) {
      if (failed) return;
      if (err) { failed = true; return cb(err); }
      if (--pending === 0) cb(null);
    });
  }
};`,
  ],
  [
    "callback-order",
    `exports.Page = function (db) { this.db = db; };
exports.Page.prototype.load = function (id, cb) {
  const self = this;
  this.db.get(id, function (err, row) {
    if (err) return cb(err);
    self.current = row;
    fs.stat(row.path, cb);
  });
};`,
  ],
  [
    "whole-count",
    `const async = require("async");
exports.load = function (count, cb) {
  async.timesSeries(count, function (n, next) { fs.stat("part" + n, next); }, cb);
};`,
  ],
])("%s is declared where the code leaves it open", async ([name, code]) => {
  const { changes } = await migrated({
    "package.json": '{ "name": "p", "main": "main.js" }',
    "main.js": REQUIRE_FS + code,
  });
  expect(changes.flatMap(({ assumptions }) => assumptions.map((each) => each.name))).toContain(name);
});
