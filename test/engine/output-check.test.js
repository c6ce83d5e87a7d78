import { expect, test } from "vitest";
import { findFaults } from "../../dist/src/print/check.js";
import { BEFORE_STATEMENT } from "../../dist/src/print/marks.js";
import { commentsOf } from "../../dist/src/syntax/comments.js";
import { parseFile } from "../../dist/src/syntax/file.js";

function faultsOf(before, after) {
  const original = parseFile({ path: "/main.js", text: before, rewritable: true, namedAlone: true });
  // The printer reads the comments first, and parses its output from a copy of the file.
  commentsOf(original);
  return findFaults(original, parseFile({ ...original, text: after }), [], []).map(({ message }) => message);
}

test.each([
  ["a lost comment", "run(); // why", "run();", "a comment would be lost"],
  ["a syntax error", "run();", "run(;", "the output does not parse"],
  ["an unbound name", "run();", "run(missing);", "`missing` would refer to something else"],
  ["a stray await", "run(() => {});", "run(() => { await run(); });", "outside an async function"],
  ["an import below its use", "run();", "run(wrap); const wrap = require('wrap');", "used before it is set"],
  ["a label inside its namesake", "run();", "a: { a: run(); }", "Node would reject the output"],
])("output with %s is caught", (_, before, after, message) => {
  expect(faultsOf(before, after)).toEqual([expect.stringContaining(message)]);
});

test("statements that have run into one are caught", () => {
  const parsed = (text) => parseFile({ path: "/main.js", text, rewritable: true, namedAlone: true });
  const faultsAfter = (start) =>
    findFaults(
      parsed("[1].map(String)"),
      parsed(`${start}\n[1].map(String)`),
      [{ kind: BEFORE_STATEMENT, id: 0, offset: start.length }],
      [],
    );
  expect(faultsAfter("String")).toMatchObject([{ message: "two statements would run into one" }]);
  expect(faultsAfter("String;")).toEqual([]);
});

test("output that keeps its comments and names passes", () => {
  expect(faultsOf("run(); // why", "// why\nrun(1);")).toEqual([]);
});
