import { describe, expect, test } from "vitest";
import { text } from "../driver/support/project.js";
import { migrated, migratedPrinting } from "./support/migrated.js";
import { withLibrary } from "./support/mock-libraries.js";

/** How each library makes the object `api`, and a call on it without the callback. */
const USES = {
  "aws-sdk": ["new library.S3()", "api.getObject({ Key: key })"],
  bcrypt: ["library", "api.hash(key, 10)"],
  "fs-extra": ["library", "api.readJson(key)"],
  "graceful-fs": ["library", "api.readFile(key)"],
  mongodb: ['new library.MongoClient("url").db("app").collection("users")', "api.findOne({ key })"],
  mongoose: ['library.model("User")', "api.findOne({ key })"],
  mysql: ["library.createPool({})", "api.query(key)"],
  pg: ["new library.Pool()", "api.query(key)"],
  redis: ["library.createClient()", "api.get(key)"],
  request: ["library", "api.get(key)"],
  sqlite3: ['new library.Database(":memory:")', "api.all(key)"],
};

function projectUsing(name, version, { call = USES[name][1], result = "value" } = {}) {
  return {
    ...withLibrary(name, version),
    "main.js": `const library = require("${name}");
const api = ${USES[name][0]};
function load(key, cb) {
  ${call.slice(0, -1)}, function (err, value) {
    if (err) return cb(err);
    cb(null, "got " + ${result});
  });
}
load("key", function (err, message) {
  if (err) throw err;
  console.log(message);
});
`,
  };
}

async function convert(name, version) {
  const { folder, changes } = await migratedPrinting("got ok\n", projectUsing(name, version));
  expect(changes.find((change) => change.location.line === 3)?.evidence).toMatchObject([{ kind: "catalogue" }]);
  return text(folder, "main.js");
}

describe("a version with a promise form gets it", () => {
  test.for([
    ["aws-sdk", "2.1693.0", ".promise()"],
    ["bcrypt", "5.1.1", ""],
    ["fs-extra", "3.0.1", ""],
    ["fs-extra", "11.2.0", ""],
    ["mongodb", "3.7.4", ""],
    ["mongodb", "4.17.2", ""],
    ["mongoose", "5.13.23", ".exec()"],
    ["mongoose", "6.13.15", ".exec()"],
    ["pg", "7.18.2", ""],
    ["pg", "8.11.0", ""],
  ])("%s %s", async ([name, version, suffix]) => {
    const after = await convert(name, version);
    expect(after).toContain(`async function load(key) {\n  const value = await ${USES[name][1]}${suffix};\n`);
    expect(after).not.toContain("promisify");
  });
});

describe("a version without one is bridged, with its receiver", () => {
  test.for([
    ["fs-extra", "0.30.0"],
    ["mongoose", "4.13.21"],
    ["mysql", "2.18.1"],
    ["pg", "6.4.2"],
    ["redis", "3.1.2"],
    ["request", "2.88.2"],
    ["sqlite3", "5.1.7"],
  ])("%s %s", async ([name, version]) => {
    const after = await convert(name, version);
    const call = USES[name][1].replace(/\)$/, ", cb)");
    expect(after).toContain(`async function load(key) {\n  const value = await fromCallback((cb) => ${call});`);
  });

  test("or wrapped once, where it needs none", async () => {
    expect(await convert("graceful-fs", "4.2.11")).toContain(`promisify(${USES["graceful-fs"][1].split("(")[0]})`);
  });
});

describe("a version that dropped callbacks", () => {
  test.for([
    ["mongodb", "6.3.0", ""],
    ["mongoose", "8.1.0", ".exec()"],
  ])("%s %s gets the promise form", async ([name, version, suffix]) => {
    const { folder } = await migrated(projectUsing(name, version));
    expect(text(folder, "main.js")).toContain(`const value = await ${USES[name][1]}${suffix};\n`);
  });

  test("is refused where the promise yields something else", async () => {
    const call = "api.findOneAndUpdate({ key }, {})";
    const { files, refusals } = await migrated(projectUsing("mongodb", "6.3.0", { call }));
    expect(files.map(({ after }) => after).join("")).not.toContain("await api");
    expect(refusals).toContainEqual(
      expect.objectContaining({ name: "api.findOneAndUpdate", code: "callbacks-removed" }),
    );
  });
});

describe("sqlite3", () => {
  test("`this.lastID` is awaited", async () => {
    const files = projectUsing("sqlite3", "5.1.7", { call: "api.run(key)", result: "this.lastID" });
    const { folder } = await migratedPrinting("got ok\n", files);
    expect(text(folder, "main.js")).toContain("await fromCallbackThis((cb) => api.run(key, cb));");
  });

  test("`each` is left", async () => {
    const files = projectUsing("sqlite3", "5.1.7", { call: "api.each(key)" });
    const { refusals } = await migratedPrinting("got ok\ngot ok\n", files);
    expect(refusals).toContainEqual(expect.objectContaining({ name: "load", code: "fires-many-times" }));
  });
});
