import { expect, test } from "vitest";
import { node, text } from "../driver/support/project.js";
import { migrated } from "./support/migrated.js";
import { DATA, printSize, REQUIRE_FS, sizeAfter, sizeBefore } from "./support/samples.js";

const PUBLISHED = {
  ...DATA,
  "package.json": '{ "name": "sizes", "version": "1.0.0", "main": "index.js" }',
  "index.js": `${REQUIRE_FS}
${sizeBefore()}
${sizeBefore("internal")}
class Store {
  double(file, cb) {
    internal(file, function (err, length) {
      if (err) return cb(err);
      cb(null, length * 2);
    });
  }
}

module.exports = { size, Store };
`,
};

const signaturesIn = (changes) => changes.flatMap(({ signature }) => signature ?? []);
const asConsumer = (folder, code) => node(folder, ["-e", `const { size, Store } = require("./");${code}`]).stdout;

test("by default the public API takes callbacks, and no signature is listed", async () => {
  const { folder, changes } = await migrated(PUBLISHED);
  expect(signaturesIn(changes)).toEqual([]);
  expect(text(folder, "index.js")).toContain("const size = withCallback(async function (file) {");
  expect(node(folder, ["-e", 'import("./index.js").then(({ Store }) => console.log(typeof Store))']).stdout).toBe(
    "function\n",
  );
  expect(asConsumer(folder, printSize())).toBe("5\n");
  expect(asConsumer(folder, printSize("new Store().double"))).toBe("10\n");
});

test("twins gives the public API async members", async () => {
  const { folder } = await migrated(PUBLISHED, { public: "twins" });
  expect(text(folder, "index.js")).toContain(sizeAfter("sizeAsync"));
  expect(asConsumer(folder, printSize())).toBe("5\n");
  expect(asConsumer(folder, 'new Store().doubleAsync("data.txt").then(console.log)')).toBe("10\n");
});

test("break lists each public signature that changes, and no internal one", async () => {
  const { changes } = await migrated(PUBLISHED, { public: "break" });
  expect(signaturesIn(changes)).toEqual([
    { before: "size(file, cb)", after: "async size(file)" },
    { before: "double(file, cb)", after: "async double(file)" },
  ]);
});

test("break changes the functions in place, so that they return promises", async () => {
  const { folder, files } = await migrated(PUBLISHED, { public: "break" });
  expect(files.map(({ file }) => file)).toEqual(["index.js"]);
  expect(text(folder, "index.js")).toContain(sizeAfter());
  expect(asConsumer(folder, 'size("data.txt").then(console.log)')).toBe("5\n");
  expect(asConsumer(folder, 'new Store().double("absent").catch((err) => console.log(err.code))')).toBe("ENOENT\n");
});

test("break keeps the callback for a caller in the package that may not be rewritten", async () => {
  const files = { ...PUBLISHED, "cli.js": `const { size } = require("./");\n${printSize()}` };
  const { folder, changes } = await migrated(files, { public: "break", ignore: ["cli.js"] });
  expect(node(folder, ["cli.js"]).stdout).toBe("5\n");
  expect(signaturesIn(changes).map(({ before }) => before)).toEqual(["double(file, cb)"]);
});
