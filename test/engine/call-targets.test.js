import { describe, expect, test } from "vitest";
import { isAssumed, targetsOf } from "../../dist/src/analysis/flow/query.js";
import { analysed, using } from "./support/analysed.js";

describe("an object that is handed to unseen code", () => {
  const targets = (handing, files = {}, options = "{ fetch: function replacement(cb) {} }") =>
    analysed({
      ...files,
      "main.js": `const tool = require("tool");
        function Loader(options) { ${handing}; }
        Loader.prototype.fetch = function (cb) {};
        Loader.prototype.size = function (cb) { this.fetch(cb); };
        new Loader(${options}).size(() => {});`,
    }).targets("this.fetch");
  const tool = (text) => ({ "node_modules/tool/index.js": `module.exports = ${text};` });

  test("may get a method from another argument", () => {
    expect(targets("tool(this, options)")).toEqual(["main.js:fetch", "main.js:fetch"]);
  });

  test("keeps a method that no other argument has", () => {
    expect(targets("tool(this, options)", {}, "{ other() {} }")).toEqual(["main.js:fetch"]);
  });

  test.for([
    ["copies", "function (a, b) { for (const key in b) a[key] = b[key]; }"],
    ["wraps every method", "function (a) { for (const key in a) a[key] = function () {}; }"],
    ["sets that method", "function (a) { a.fetch = function () {}; }"],
  ])("may get anything from a dependency that %s", ([, text]) => {
    expect(targets("tool(this, options)", tool(text), "process.settings")).toEqual(["main.js:fetch", "unknown"]);
  });

  test.for([
    ["only reads", "function (a, b) { return a.name + b.name; }"],
    ["sets another method", "function (a) { a.other = function () {}; }"],
    ["adds its own methods", "function (a) { const own = { on() {} }; for (const key in own) a[key] = own[key]; }"],
  ])("is left as it is by a dependency that %s", ([, text]) => {
    expect(targets("tool(this, options)", tool(text), "process.settings")).toEqual(["main.js:fetch"]);
  });

  test("may get anything from a mixer that cannot be read", () => {
    expect(targets("tool.mixIn(this, options)", {}, "process.settings")).toEqual(["main.js:fetch", "unknown"]);
  });
});

describe("a write to an unknown object", () => {
  const outcome = (name, text) => {
    const { targets, callee } = analysed({
      "store.js": "exports.get = function (cb) {}; unseen(exports);",
      "main.js": `const store = require("./store"); store.get(() => {}); require("./part");`,
      "part.js": "",
      [name]: text,
    });
    return targets("store.get").includes("unknown") ? "unknown" : isAssumed(callee("store.get")) ? "assumed" : "proved";
  };

  test.for([
    ["part.js", "thing.get = true;", "proved"],
    ["part.js", "thing.get = results.get;", "assumed"],
    ["part.js", "thing.get = function () {};", "unknown"],
    ["part.js", "thing.get = memoize(thing.get);", "unknown"],
    ["test/a.js", "thing.get = double;", "unknown"],
    ["plugin.js", "module.exports = (thing) => { thing.get = () => {}; };", "unknown"],
    ["public/page.js", "thing.get = function () {};", "assumed"],
  ])("in %s, `%s` leaves the method %s", ([name, text, expected]) => {
    expect(outcome(name, text)).toBe(expected);
  });
});

describe("a test double", () => {
  const program = (folder) => ({
    [`${folder}/store.js`]: "exports.get = function (cb) {}; unseen(exports);",
    [`${folder}/main.js`]: `var ${folder} = require("./store"); ${folder}.get(() => {});`,
  });
  const replacedBy = (files) => {
    const { targets } = analysed({ ...program("shop"), ...program("blog"), ...files });
    return ["shop", "blog"].filter((name) => targets(`${name}.get`).includes("unknown"));
  };

  test.for([
    ["a stub", { "test/a.js": 'require("../shop/main"); sinon.stub(thing, "get");' }],
    [
      "rewire's object form",
      {
        "test/a.js": 'const rewire = require("rewire"); const app = rewire("../shop/main"); app.__set__({ shop: 1 });',
      },
    ],
    ["a write in a text that is not parsed", { "a.coffee": "require './shop/main'\nthing.get = ->" }],
  ])("replaces only in the program that it loads: %s", ([, files]) => {
    expect(replacedBy(files)).toEqual(["shop"]);
  });

  test("reaches a program through a global that another file sets", () => {
    const setUp = 'global.store = require("../shop/store"); require("../shop/main");';
    expect(
      replacedBy({ "test/set-up.js": setUp, "test/a.js": 'require("../blog/main"); sinon.stub(store, "get");' }),
    ).toContain("shop");
  });

  test("may replace anywhere when it loads another text that is not parsed", () => {
    expect(replacedBy({ "a.coffee": "require './b'\nthing.get = ->", "b.coffee": "" })).toEqual(["shop", "blog"]);
  });

  test.for([
    ['rewire("../shop/main")', ["shop"]],
    ["loadRewired()", ["shop", "blog"]],
  ])("sets the variables of what %s may give", ([made, expected]) => {
    const text = `const rewire = require("rewire"); const app = ${made}; app.__set__("shop", 1); app.__set__("blog", 1);`;
    expect(replacedBy({ "test/a.js": text })).toEqual(expected);
  });
});

describe("a computed import", () => {
  const drivers = {
    "db/redis.js": "exports.get = function (cb) {};",
    "db/mongo/index.js": "exports.get = function (cb) {};",
    "db/mongo/part.js": "exports.get = function (cb) {};",
    "db/cache.js": "exports.clear = function () {};",
    "main.js": 'const db = require("./db/" + name); db.get(done); db.missing(done);',
  };

  test("gives the modules of its folder", () => {
    const { targets, callee, escapes } = analysed(drivers);
    expect(targets("db.get")).toEqual(["db/mongo/index.js:get", "db/redis.js:get"]);
    expect(isAssumed(callee("db.get"))).toBe(true);
    expect(targets("db.missing")).toEqual(["unknown"]);
    expect(escapes("clear")).toBe(true);
  });

  test("may give a module that cannot be read", () => {
    expect(analysed({ ...drivers, "db/disk.coffee": "" }).targets("db.get")).toContain("unknown");
  });

  test("does not hide the methods of mixins, or of objects that the program passes around", () => {
    const { targets, callee, escapes } = analysed({
      "user/data.js": "module.exports = function (User) { User.fields = function (cb) {}; };",
      "user/name.js": "module.exports = function (User) { User.name = function (cb) { User.fields(cb); }; };",
      "user/index.js": 'require("./data")(exports); require("./name")(exports);',
      "page.js": "exports.show = function (users, cb) { users.name(cb); cb(); };",
      "main.js": 'require("./page").show(require("./user"), function shown() {}); require(plugin);',
    });
    expect(targets("User.fields")).toEqual(["user/data.js:fields"]);
    expect(targets("users.name")).toEqual(["user/name.js:name"]);
    expect(isAssumed(callee("users.name"))).toBe(true);
    expect(targets("cb")).toEqual(["main.js:shown", "unknown"]);
    expect(escapes("show")).toBe(true);
  });

  test("a function that is handed out still gets any object", () => {
    const { targets } = analysed({
      "page.js": "exports.show = function (users, cb) { users.name(cb); };",
      "main.js": 'const { show } = require("./page"); show({ name(cb) {} }, done); unseen(show); require(plugin);',
    });
    expect(targets("users.name")).toEqual(["main.js:name", "unknown"]);
  });
});

describe("a dependency's source", () => {
  const definition = (text, files) => {
    const { program, callee } = analysed({ "main.js": `const api = ${text}; api.find(done);`, ...files });
    const [target] = targetsOf(callee("api.find"));
    return target === "unknown" ? target : program.dependencies.definitionOf(target)?.getText();
  };

  test("is followed through calls and its own files", () => {
    expect(
      definition('require("shelf").connect()', {
        "node_modules/shelf/package.json": '{ "exports": { ".": { "import": "./x.mjs", "require": "./lib/a.js" } } }',
        "node_modules/shelf/lib/a.js": 'const Shelf = require("./shelf"); exports.connect = () => new Shelf();',
        "node_modules/shelf/lib/shelf.js": "module.exports = class { find(cb) {} };",
      }),
    ).toBe("find(cb) {}");
  });

  test("is followed into a package that it passes on", () => {
    expect(
      definition('require("outer")()', {
        "node_modules/outer/index.js": 'module.exports = require("inner");',
        "node_modules/inner/index.js": "module.exports = () => ({ find(cb) {} });",
      }),
    ).toBe("find(cb) {}");
  });

  test("says nothing of a result that may be the caller's own", () => {
    const files = { "node_modules/pick/index.js": "module.exports = (given) => given || { find(cb) {} };" };
    expect(definition('require("pick")(mine)', files)).toBe("unknown");
  });
});

test("a combinator that is imported alone and renamed is still told apart", () => {
  const { targets } = analysed({
    ...using({ async: "3.2.6" }),
    "main.js": 'const all = require("async/eachLimit"); all([{ run(cb) {} }], 2, (job, next) => job.run(next), done);',
  });
  expect(targets("job.run")).toEqual(["main.js:run"]);
});

test.for([
  ["only passes them on", 'exports.a = require("./a"); exports.b = require("./b");', false],
  ["brings them together", 'require("./b").use(require("./a"));', true],
])(
  "two programs share their method names only through an index that connects them: one that %s",
  ([, index, isShared]) => {
    const { targets, program, thing } = analysed({
      "package.json": '{ "main": "index.js" }',
      "index.js": `${index} exports.use = require("./b").use;`,
      "a.js": "exports.get = function (cb) {}; exports.get(done); unseen(exports);",
      "b.js": "exports.use = function (store) { store.get(done); store.get = () => {}; };",
    });
    expect(targets("exports.get").includes("unknown")).toBe(isShared);
    expect(program.unresolvedCalls("get", thing("use").node).map((call) => call.getText())).toContain(
      "store.get(done)",
    );
    expect(
      program.unresolvedCalls("get", program.files[1].tree).some((call) => call.getText() === "store.get(done)"),
    ).toBe(isShared);
  },
);

describe("what a combinator passes on", () => {
  const targets = (text, manifest = {}) =>
    analysed({
      "package.json": JSON.stringify({ main: "main.js", dependencies: { async: "3.2.6" }, ...manifest }),
      "main.js": `const async = require("async"); const jobs = [{ run(cb) {} }]; ${text}`,
    }).targets("job.run");
  const each = "async.each(jobs, (job, next) => job.run(next), done);";

  test("includes what is spliced into the list, or added to it by a consumer", () => {
    expect(targets(`jobs.splice(0, 0, unseen); ${each}`)).toEqual(["main.js:run", "unknown"]);
    expect(targets(`exports.jobs = jobs; ${each}`)).toEqual(["main.js:run", "unknown"]);
  });

  test("is a list for a task with several results", () => {
    const gather = (results) =>
      `async.parallel({ job: (next) => next(null, ${results}) }, (err, { job }) => job.run(done));`;
    expect(targets(gather("jobs[0]"))).toEqual(["main.js:run"]);
    expect(targets(gather("jobs[0], 1"))).toEqual(["main.js:run", "unknown"]);
  });
});

test("a method's `this` is only what the method was found on", () => {
  const { targets } = analysed({
    "main.js": `class Disk { open(cb) { this.read(cb); } read(cb) {} }
      class Net { open(cb) {} }
      (given || new Disk() || new Net()).open(done);`,
  });
  expect(targets("this.read")).toEqual(["main.js:read"]);
});

test.for([
  ["return { get(cb) {} };", ["main.js:get"]],
  ["if (early) return; return { get(cb) {} };", ["main.js:get", "unknown"]],
])("`new` of a function that ends in `%s` gives %j", ([body, expected]) => {
  const { targets } = analysed({
    "main.js": `function Store() { ${body} } const store = new Store(); store.get(done);`,
  });
  expect(targets("store.get")).toEqual(expected);
});
