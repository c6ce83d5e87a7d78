import { describe, expect, test } from "vitest";
import { text } from "../driver/support/project.js";
import { codesByLine, migrated, migratedPrinting, outputOf } from "./support/migrated.js";

const withCheck = (check) => ({
  "main.js": `const fs = require("fs");
function load(file, cb) {
  fs.readFile(file, "utf8", function (err, text) {
    ${check}
    cb(null, "text: " + text);
  });
}
load("absent.txt", function (err, result) {
  if (err) return console.log(err.code);
  console.log(result);
});
`,
});

const REPAIRED = `async function load(file) {
  const text = await fs.promises.readFile(file, "utf8");
`;

const repairsIn = ({ changes }) => codesByLine(changes.flatMap(({ repairs }) => repairs));

describe("a missing return", () => {
  const files = withCheck("if (err) cb(err);");

  test("is reported and left by default", async () => {
    const result = await migratedPrinting("ENOENT\ntext: undefined\n", files);
    expect(result.files).toEqual([]);
    expect(codesByLine(result.refusals)).toContainEqual([4, "missing-return"]);
  });

  test("stops at the error after a repair, which is listed", async () => {
    const result = await migrated(files, { repair: true });
    expect(outputOf(result.folder)).toBe("ENOENT\n");
    expect(text(result.folder, "main.js")).toContain(REPAIRED);
    expect(repairsIn(result)).toEqual([[4, "missing-return"]]);
  });
});

describe("an ignored error", () => {
  const files = withCheck('console.log("read");');

  test("stays ignored by default", async () => {
    const result = await migratedPrinting("read\ntext: undefined\n", files);
    expect(repairsIn(result)).toEqual([]);
    expect(text(result.folder, "main.js")).toContain("async function load(file) {");
  });

  test("reaches the caller after a repair, which is listed", async () => {
    const result = await migrated(files, { repair: true });
    expect(outputOf(result.folder)).toBe("ENOENT\n");
    expect(text(result.folder, "main.js")).toContain(REPAIRED);
    expect(repairsIn(result)).toEqual([[3, "ignored-error"]]);
  });

  test("is not repaired when its name says that it is ignored on purpose", async () => {
    const source = files["main.js"].replace("(err, text)", "(_err, text)");
    const result = await migratedPrinting("read\ntext: undefined\n", { "main.js": source }, { repair: true });
    expect(repairsIn(result)).toEqual([]);
  });
});

test("sound code converts the same with and without repair", async () => {
  const files = withCheck("if (err) return cb(err);");
  const [plain, repaired] = [await migrated(files), await migrated(files, { repair: true })];
  expect(plain.files[0].after).toContain(REPAIRED);
  expect(repaired.files).toEqual(plain.files);
  expect(repairsIn(repaired)).toEqual([]);
});

test("a bug in a function that is left for another reason is not repaired", async () => {
  const source = withCheck("if (err) cb(err); eval(file);")["main.js"];
  expect((await migrated({ "main.js": source }, { repair: true })).files).toEqual([]);
});
