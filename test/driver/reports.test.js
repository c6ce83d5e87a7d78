import picocolors from "picocolors";
import { describe, expect, test } from "vitest";
import { align, textWith } from "../../src/report/alignment.js";
import { renderDetails } from "../../src/report/details.js";
import { renderSummary } from "../../src/report/summary.js";
import { renderTerminalDiff } from "../../src/report/terminal-diff.js";
import { assumption, at, change, refusal, result, SMALL } from "./support/results.js";

const plain = picocolors.createColors(false);
const messages = (given, options) =>
  renderDetails(given, plain, { ...options }) + renderSummary(given, plain, { ...options });
const times = (length, make) => Array.from({ length }, (_, index) => make(index));

test("a small run lists all that needs a look, and the rest when verbose", () => {
  const details = messages(SMALL);
  expect(details).toContain("lib/a.js:2  result-count  one: `hook` is the cause\n      Next: a step");
  expect(details).toContain("Blocked by plugins.fireHook at b.js:1");
  expect(details).toContain("b.js:1  ignored-error  dropped");
  expect(details).toContain("lib/a.js:1  missing-return  returns");
  expect(details).toContain("save(cb) is now save()");
  expect(details).toContain("1 failing\n      \\x07");
  expect(details).toContain("unused-dependency  async can go");
  expect(details).not.toMatch(/Evidence|minified/);
  expect(messages(SMALL, { verbose: true })).toMatch(
    /Id: lib\/a.js#load\n +Assumed of db.get: calls-back-once\n +Evidence for db.get: shape[^]*minified/,
  );
});

describe("a large run", () => {
  const removed = { code: "callbacks-removed", callee: "user.save", location: at("u.js", 7) };
  const assumed = (index) => [
    assumption(index < 200 ? "db.get" : `callee${index}`, at("a.js", index)),
    ...(index < 200 ? [assumption("db.get", at("a.js", index), "one-result")] : []),
  ];
  const LARGE = result({
    files: SMALL.files,
    changes: times(500, (index) =>
      change(`f${index}`, "a.js", index, index, index < 205 && { assumptions: assumed(index) }),
    ),
    refusals: [
      ...times(5000, (index) => refusal("fires-many-times", `g${index}`, at("b.js", index))),
      refusal("callbacks-removed", "save", removed.location),
      refusal("callbacks-removed", "caller", at("u.js", 20), { blockedBy: removed }),
      refusal("callbacks-removed", "remove", at("u.js", 9)),
    ],
    findings: times(300, (index) => ({ code: "ignored-error", location: at("b.js", index), message: "dropped" })),
    blockers: SMALL.blockers,
    notes: SMALL.notes,
  });

  test("ends with totals, assumptions by callee, and blockers with their flags", () => {
    expect(messages(LARGE)).toBe(`Notes
  unused-dependency  async can go

500 converted, 5003 skipped, 300 callback bugs found. Would change 1 of 4 files and create 1; --write applies this.
2 calls left with a callback that the installed library no longer takes (callbacks-removed): u.js:7, u.js:9
Commonest reasons: fires-many-times (5000), callbacks-removed (3)
Commonest bugs: ignored-error (300)
To learn more: uncallback explain fires-many-times; for the full list: --verbose, or -o report.html

Assumptions, in 205 of 500 changes (--strict leaves those out)
  db.get     200 changes  calls-back-once, one-result
  callee200  1 change     calls-back-once
  callee201  1 change     calls-back-once
  callee202  1 change     calls-back-once
  callee203  1 change     calls-back-once
  and 1 more callee

Blockers (check the callee, then add its flag)
  plugins.fireHook  b.js:1      fires-many-times  holds back 167 functions  --once plugins.fireHook
  one               lib/a.js:2  result-count      holds back 1 function
`);
  });

  test("lists everything when verbose, and every bug under detect", () => {
    const verbose = messages(LARGE, { verbose: true });
    expect(verbose.match(/ {2}fires-many-times {2}g\d+/g)).toHaveLength(5000);
    expect(verbose).toContain("callee204  1 change");
    expect(messages(LARGE, { detectOnly: true }).match(/ignored-error {2}dropped/g)).toHaveLength(300);
  });
});

test("the terminal diff is coloured, and shows control characters", () => {
  const diff = renderTerminalDiff(SMALL.files, picocolors.createColors(true));
  expect(diff).toContain("\x1b[32m+  return load();\x1b[39m\n");
  expect(diff).toContain("+helper\\x1b[2J");
});

test("each change gets its own lines, even where its neighbour now looks as it did", () => {
  const body = "  one();\n  two();\n  three();\n";
  const [oldFirst, oldSecond] = [`a.x = function (cb) {\n${body}};\n`, "a.y = function (cb) {\n  cb();\n};\n"];
  const [newFirst, newSecond] = [
    "a.x = wrap(async function () {\n});\n",
    `a.y = wrap(async function () {\n${body}});\n`,
  ];
  const [first, second] = [change("x", "a.js", 1, 5), change("y", "a.js", 6, 8)];
  const alignment = align({ before: oldFirst + oldSecond, after: newFirst + newSecond }, [first, second]);
  expect(textWith(alignment, ({ owner }) => owner === first)).toBe(newFirst + oldSecond);
  expect(textWith(alignment, ({ owner }) => owner === second)).toBe(oldFirst + newSecond);
});
