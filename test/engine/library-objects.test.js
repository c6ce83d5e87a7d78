import { describe, expect, test } from "vitest";
import { likelyForeignOf, targetsOf, valuesOf } from "../../dist/src/analysis/flow/query.js";
import { removedCallbackOf } from "../../dist/src/analysis/contracts/removed-callbacks.js";
import { analysed, describe as nameOf, using } from "./support/analysed.js";

const withMongoose = (text, version = "8.1.0", files = {}) =>
  analysed({
    ...using({ mongoose: version, async: "3.2.6", passport: "0.6.0", "express-session": "1.17.0" }),
    "main.js": `const mongoose = require("mongoose"), async = require("async");
      const schema = new mongoose.Schema({});
      const User = (module.exports = mongoose.model("User", schema));
      ${text}`,
    ...files,
  });

describe("a Mongoose document", () => {
  test.for([
    "const doc = new User(); doc.save(done);",
    "User.findById(1, (err, doc) => doc.save(done));",
    'User.findOne().where("a").gt(1).exec((err, doc) => doc.save(done));',
    "User.find().sort().exec((err, docs) => docs.forEach((doc) => doc.save(done)));",
    "User.find({}, (err, docs) => async.eachLimit(docs, 2, (doc, next) => doc.save(next), done));",
    "User.findOne().then((doc) => doc.save(done));",
    "User.findOne().exec().then((doc) => doc.save(done));",
    "async function run() { const doc = await User.create({}); doc.save(done); }",
    "async function run() { for (const doc of await User.find()) doc.save(done); }",
    "function store(doc) { doc.save(done); } store(new User());",
    "async.waterfall([(next) => User.findOne({}, next), (doc, next) => doc.save(next)], done);",
    "async.parallel({ one: (next) => User.findOne().exec(next) }, (err, { one: doc }) => doc.save(done));",
    "schema.methods.touch = function () { const doc = this; doc.save(done); };",
    "schema.methods = { touch() { const doc = this; doc.save(done); } };",
    'schema.method("touch", function () { const doc = this; doc.save(done); });',
    'schema.post("validate", function () { const doc = this; doc.save(done); });',
    "schema.statics.first = function () { this.findOne({}, (err, doc) => doc.save(done)); };",
    "const doc = new mongoose.models.User(); doc.save(done);",
  ])("is followed in `%s`", (text) => {
    const { targets } = withMongoose(text);
    expect(targets("doc.save")).toEqual(["mongoose.Document.save"]);
  });

  test("is not what a lean query or a count gives", () => {
    const { targets, call } = withMongoose(`User.findOne().lean().exec((err, row) => row.save(done));
      User.countDocuments({}, (err, count) => count.save(done));
      User.find().lean().exec((err, rows) => use(rows));`);
    expect([targets("row.save"), targets("count.save")]).toEqual([["unknown"], ["unknown"]]);
    expect(valuesOf(call("use").arguments[0])).toMatchObject([{ kind: "array" }]);
  });

  test("has the methods of its schema", () => {
    const { targets } = withMongoose(`schema.methods.check = function (cb) {}; schema.statics.find = function (cb) {};
      const doc = new User(); doc.check(done); User.find(done);`);
    expect(targets("doc.check")).toEqual(["main.js:check"]);
    expect(targets("User.find")).toEqual(["main.js:find", "mongoose.Model.find"]);
  });

  test("is not patched by the data that is copied to it", () => {
    const { program, callee } = withMongoose("const doc = new User(); doc[key] = body[key]; doc.save(done);", "6.0.0");
    expect(program.isPatched(targetsOf(callee("doc.save"))[0])).toBe(false);
  });

  test.for([
    ["6.0.0", true],
    ["8.1.0", false],
  ])("of a mocked model counts as patched only while callbacks work: %s", ([version, expected]) => {
    const mock = { "test/user.js": 'sinon.mock(require("../main"));' };
    const { program, callee } = withMongoose("User.findOne({}, done);", version, mock);
    expect(program.isPatched(targetsOf(callee("User.findOne"))[0])).toBe(expected);
  });
});

describe("a request", () => {
  const { callee, targets } = withMongoose(`const passport = require("passport"); require("express-session");
    passport.deserializeUser((id, done) => User.findById(id, done));
    app.use((req, res, next) => { req.draft = new User(); });
    app.get("/", (req, res) => { req.draft.save(a); req.user.save(b); req.logIn(c); req.session.save(d); req.other.save(e); });`);

  test.for([
    ["req.draft.save", "mongoose.Document.save"],
    ["req.user.save", "mongoose.Document.save"],
    ["req.logIn", "passport.Request.logIn"],
    ["req.session.save", "express-session.Session.save"],
  ])("suggests what %s is, without proving it", ([text, expected]) => {
    expect(targets(text)).toContain("unknown");
    expect(nameOf(likelyForeignOf(callee(text)))).toBe(expected);
  });

  test("suggests nothing for a member that nobody set", () => {
    expect(likelyForeignOf(callee("req.other.save"))).toBeUndefined();
  });
});

describe("a call into a library without callbacks", () => {
  const removed = (analysis, callee) => removedCallbackOf(analysis.program, analysis.call(callee));
  const inMongoose = (callee, version) => removed(withMongoose(`${callee}(done);`, version), callee);

  test("is reported with its promise form or its replacement", () => {
    const common = { library: "mongoose", version: "8.1.0" };
    expect(inMongoose("User.findOne")).toEqual({ ...common, method: "findOne", hasPromiseForm: true, isCertain: true });
    expect(inMongoose("thing.save")).toEqual({ ...common, method: "save", hasPromiseForm: true, isCertain: false });
    expect(inMongoose("User.findByIdAndRemove")).toMatchObject({
      hasPromiseForm: false,
      replacement: "findByIdAndDelete",
    });
    expect(inMongoose("User.findByIdAndRemove", "7.0.0")).toMatchObject({ hasPromiseForm: true });
    expect(inMongoose("User.collection.findOne")).toMatchObject({ method: "findOne", isCertain: false });
  });

  test.for(["thing.render", "schema.pre", "({ save(cb) {} }).save", 'require("child_process").exec'])(
    "%s is not",
    (callee) => {
      expect(inMongoose(callee)).toBeUndefined();
    },
  );

  test("nor is any call of a version that takes them", () => {
    expect([inMongoose("User.findOne", "6.13.0"), inMongoose("thing.save", "6.13.0")]).toEqual([undefined, undefined]);
  });

  test("a MongoDB database is followed into a function", () => {
    const analysis = analysed({
      ...using({ mongodb: "5.9.0" }),
      "main.js": `async function start() { add((await require("mongodb").MongoClient.connect(url)).db()); }
        function add(db) { const users = db.collection("users"); users.insert({}, done); }
        start();`,
    });
    expect(removed(analysis, "users.insert")).toMatchObject({
      isCertain: true,
      replacement: "insertOne or insertMany",
    });
  });

  test("redis 4 keeps few commands as they were, and all in its legacy mode", () => {
    const withRedis = (options) =>
      analysed({
        ...using({ redis: "4.6.0" }),
        "main.js": `const client = require("redis").createClient(${options});
          client.get("a", done); client.hgetall("a", done); client.set("a", 1, "EX", 5, done);`,
      });
    expect(removed(withRedis(""), "client.get")).toMatchObject({ hasPromiseForm: true });
    expect(removed(withRedis(""), "client.set")).toMatchObject({ hasPromiseForm: false });
    expect(removed(withRedis(""), "client.hgetall")).toMatchObject({ hasPromiseForm: false, replacement: "hGetAll" });
    expect(removed(withRedis("{ legacyMode: true }"), "client.get")).toBeUndefined();
  });
});

describe("the catalogue", () => {
  const entryFor = (dependencies, api, call) =>
    analysed({
      ...using(dependencies),
      "main.js": `const api = ${api}; const SHARED = { text: "a" }; api.${call};`,
    }).entry(`api.${call.split("(")[0]}`);

  test.for([
    ['"SELECT " + a', true],
    ['{ text: "a", values }', true],
    ["SHARED", false],
    ["{ ...SHARED }", false],
    ['new (require("pg").Query)("a")', false],
    ["unknown", false],
  ])("gives a pg client's query of %s a promise form: %s", ([argument, expected]) => {
    const { promise } = entryFor({ pg: "8.11.0" }, 'new (require("pg").Client)()', `query(${argument}, done)`);
    expect(promise !== undefined).toBe(expected);
  });

  test.for(['new (require("aws-sdk/clients/sqs"))()', 'new (require("aws-sdk/clients/dynamodb").DocumentClient)()'])(
    "knows %s",
    (api) => {
      expect(entryFor({ "aws-sdk": "2.1000.0" }, api, "get({}, done)").promise).toEqual({
        via: "suffix",
        method: "promise",
      });
    },
  );

  test.for([
    [{ redis: "3.1.2" }, 'require("redis").createClient()'],
    [{ ioredis: "5.3.0" }, 'new (require("ioredis"))()'],
  ])("does not take a subscription of %o for a step", ([dependencies, api]) => {
    expect(entryFor(dependencies, api, 'subscribe("a", done)').kind).toBe("repeats");
    expect(entryFor(dependencies, api, 'smembers("a", done)')).toMatchObject({ kind: "one-shot", yieldsArray: true });
  });
});
