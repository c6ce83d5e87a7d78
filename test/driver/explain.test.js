import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { explain } from "../../src/cli/explain.js";
import { ASSUMPTIONS } from "../../src/model/assumptions.js";
import { REASONS } from "../../src/model/reasons.js";
import { TRANSFORM_NAMES } from "../../src/model/verdicts.js";
import { lookUp } from "../../src/report/glossary.js";
import { checkout, text } from "./support/project.js";

const unknown = (words) => words.filter((word) => lookUp(word).length === 0);

function wordsAfter(pattern, source) {
  const unions = [...source.matchAll(pattern)].map(([, union]) => union);
  return unions.flatMap((union) => [...union.matchAll(/"([a-z-]+)"/g)].map(([, word]) => word));
}

test("every reason, assumption and transform is explained and listed", () => {
  const listed = explain()
    .split("\n")
    .map((line) => line.split(" ")[0]);
  for (const word of [...Object.keys(REASONS), ...Object.keys(ASSUMPTIONS), ...TRANSFORM_NAMES]) {
    expect(explain(word)).toMatch(new RegExp(`^${word} \\(.+\\)\n\n\\S`));
    expect(listed).toContain(word);
  }
});

test("so is every word that the types of a result allow", () => {
  const types = text(checkout, "src/model/verdicts.ts") + text(checkout, "src/model/migrate-api.ts");
  const words = wordsAfter(/\b(?:type \w+(?:Kind|Difference) =|(?:code|reason|verdict|kind):)([\s|]*"[^;]*);/g, types);
  expect(words).toEqual(expect.arrayContaining(["shape", "timing", "user-bug", "timed-out", "too-large", "left"]));
  expect(unknown(words)).toEqual([]);
});

test("so is every code that the source puts on a note", () => {
  const names = readdirSync(join(checkout, "src"), { recursive: true }).filter((name) => name.endsWith(".ts"));
  const source = names.map((name) => text(checkout, join("src", name))).join("\n");
  const words = wordsAfter(/\bcode: ("[a-z-]+"),\s+(?:message|location)\b/g, source);
  expect(words).toContain("unused-dependency");
  expect(unknown(words)).toEqual([]);
});

test("a word with two meanings gets both, and a slip gets a suggestion", () => {
  expect(explain("tool-fault").match(/^tool-fault \(/gm)).toHaveLength(2);
  expect(() => explain("timign")).toThrow("Did you mean timing?");
});
