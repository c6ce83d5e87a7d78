import { expect, test } from "vitest";
import { transformSource } from "../../dist/src/index.js";
import { text } from "../driver/support/project.js";
import { migratedPrinting } from "./support/migrated.js";
import { DATA, printSize, REQUIRE_FS, sizeAfter, sizeBefore, usedAfter, usedBefore } from "./support/samples.js";

test.for([
  ["above it", `// uncallback-ignore\n${sizeBefore("kept")}`],
  ["above it, with a reason", `// uncallback-ignore: a test depends on its timing\n${sizeBefore("kept")}`],
  ["in a block comment", `/* uncallback-ignore */\n${sizeBefore("kept")}`],
  ["at the end of its first line", sizeBefore("kept").replace("{\n", "{ // uncallback-ignore\n")],
])("a function is left when the mark is %s, and the next one is not", ([, kept]) => {
  const result = transformSource(REQUIRE_FS + kept + usedBefore());
  expect(result.text).toBe(REQUIRE_FS + kept + usedAfter());
  expect(result.refusals).toMatchObject([{ name: "kept", code: "ignored" }]);
});

test("a marked call keeps its callback, and the function still takes one", async () => {
  const call = `// uncallback-ignore\n${printSize()}`;
  const threeSteps = `function size(file, cb) {
  fs.access(file, function (err) {
    if (err) return cb(err);
    fs.stat(file, function (err, stats) {
      if (err) return cb(err);
      fs.readFile(file, "utf8", function (err, text) {
        if (err) return cb(err);
        cb(null, Math.min(stats.size, text.length));
      });
    });
  });
}
`;
  const { folder } = await migratedPrinting("5\n", { ...DATA, "main.js": REQUIRE_FS + threeSteps + call });
  expect(text(folder, "main.js")).toContain(call);
  expect(text(folder, "main.js")).toContain("function size(file, cb) {\n  return withCallback(async () => {");
});

test("a function is left when a marked call would cost it more than it gains", () => {
  const source = `${REQUIRE_FS}${sizeBefore()}// uncallback-ignore\n${printSize()}`;
  expect(transformSource(source).text).toBe(source);
});

test("a marked call inside a function is not awaited", () => {
  const source = REQUIRE_FS + sizeBefore().replace("  fs.readFile", "  // uncallback-ignore\n  fs.readFile");
  const result = transformSource(source);
  expect(result.text).toBe(source);
  expect(result.refusals).toMatchObject([{ name: "size", code: "ignored" }]);
});

test("a marked file is left, and what it calls still takes a callback", async () => {
  const { folder, files } = await migratedPrinting("5\n", {
    ...DATA,
    "size.js": `${REQUIRE_FS}${sizeBefore()}module.exports = size;\n`,
    "main.js": `// uncallback-ignore-file\n${REQUIRE_FS}const size = require("./size");\n${sizeBefore("own")}${printSize()}`,
  });
  expect(files.map(({ file }) => file)).not.toContain("main.js");
  expect(text(folder, "size.js")).toContain(`${sizeAfter()}module.exports = withCallback(size);`);
});

test("a marked function has no findings and no repairs", () => {
  const source = `${REQUIRE_FS}// uncallback-ignore\n${sizeBefore().replace("return ", "")}`;
  expect(transformSource(source, { repair: true })).toMatchObject({ text: source, findings: [], changes: [] });
});

test.for(['const note = "// uncallback-ignore-file";\n', "// uncallback-ignored\n", "// see uncallback-ignore\n"])(
  "%j is not a mark",
  (line) => {
    expect(transformSource(REQUIRE_FS + line + usedBefore()).text).toBe(REQUIRE_FS + line + usedAfter());
  },
);
