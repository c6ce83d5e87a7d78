import { expect, test } from "vitest";
import { findFaults } from "../../dist/src/print/check.js";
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
])("output with %s is caught", (_, before, after, message) => {
  expect(faultsOf(before, after)).toEqual([expect.stringContaining(message)]);
});

test("output that keeps its comments and names passes", () => {
  expect(faultsOf("run(); // why", "// why\nrun(1);")).toEqual([]);
});
