import { expect, test } from "vitest";
import { text } from "../driver/support/project.js";
import { migratedPrinting } from "./support/migrated.js";
import { DATA, printSize, REQUIRE_FS, usedAfter, usedBefore } from "./support/samples.js";

const range = (length) => Array.from({ length }, (_, index) => index);

test("a pyramid 100 levels deep becomes 100 awaits in a row", async () => {
  const levels = range(100);
  const sum = levels.map((level) => `text${level}.length`).join(" + ");
  const pyramid = levels.reduceRight(
    (inner, level) => {
      const indent = "  ".repeat(level + 1);
      return `${indent}fs.readFile(file, "utf8", function (err, text${level}) {
${indent}  if (err) return cb(err);
${inner}${indent}});
`;
    },
    `${"  ".repeat(101)}cb(null, ${sum});\n`,
  );

  const source = `${REQUIRE_FS}function size(file, cb) {\n${pyramid}}\n${printSize()}`;
  const { folder, refusals } = await migratedPrinting("500\n", { ...DATA, "main.js": source });
  const awaits = levels.map((level) => `  const text${level} = await fs.promises.readFile(file, "utf8");\n`).join("");
  expect(text(folder, "main.js")).toContain(`async function size(file) {\n${awaits}  return ${sum};\n}\n`);
  expect(refusals).toEqual([]);
});

test("every function of a 20,000-line file converts", async () => {
  const names = range(1_820).map((index) => `size${index}`);
  const source = REQUIRE_FS + names.map((name) => usedBefore(name)).join("\n");
  expect(source.split("\n").length).toBeGreaterThan(20_000);

  const { folder, refusals } = await migratedPrinting("5\n".repeat(names.length), { ...DATA, "main.js": source });
  const expected = REQUIRE_FS + names.map((name) => usedAfter(name)).join("\n");
  expect(text(folder, "main.js")).toBe(expected);
  expect(refusals).toEqual([]);
});
