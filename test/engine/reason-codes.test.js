import { expect, test } from "vitest";
import { ASSUMPTIONS } from "../../dist/src/model/assumptions.js";
import { REASONS } from "../../dist/src/model/reasons.js";
import { checkout, text, uncallback } from "../driver/support/project.js";

const CODES = Object.keys(REASONS);

test.for(CODES)("explain %s gives its meaning and the next step", (code) => {
  const { stdout, status } = uncallback(checkout, ["explain", code]);
  expect(status).toBe(0);
  expect(stdout).toMatch(new RegExp(`^${code} \\(`));
  expect(stdout).toContain(REASONS[code].meaning);
  expect(stdout).toContain(`Next: ${REASONS[code].nextStep}`);
});

test("explain alone lists every code", () => {
  const [reasons] = uncallback(checkout, ["explain"]).stdout.split("\n\n");
  const lines = reasons.split("\n").slice(1);
  expect(lines.map((line) => line.split(" ")[0])).toEqual(CODES.toSorted());
});

test("docs/reasons.md has a row or a heading for every code", () => {
  const entries = text(checkout, "docs/reasons.md")
    .split("\n")
    .filter((line) => /^[|#]/.test(line));
  expect(CODES.filter((code) => !entries.some((line) => line.includes(`\`${code}\``)))).toEqual([]);
});

test("docs/guarantee.md gives every assumption with its meaning", () => {
  const page = text(checkout, "docs/guarantee.md").replace(/ +/g, " ");
  expect(Object.keys(ASSUMPTIONS).filter((name) => !page.includes(`\`${name}\` | ${ASSUMPTIONS[name]}`))).toEqual([]);
});
