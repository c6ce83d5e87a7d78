import { describe, expect, test } from "vitest";
import { transformSource } from "../../dist/src/index.js";
import { REASONS } from "../../dist/src/model/reasons.js";
import { codesByLine } from "./support/migrated.js";
import { REQUIRE_FS, sizeBefore } from "./support/samples.js";

const detect = (source) => transformSource(REQUIRE_FS + source, { transforms: ["detect"] });

/** Each source has one bug, on the line that ends in `// here`. */
const BUGS = [
  [
    "missing-return",
    `function size(file, cb) {
      fs.readFile(file, function (err, data) {
        if (err) cb(err); // here
        cb(null, data.length);
      });
    }`,
  ],
  [
    "may-fire-twice",
    `function size(file, cb) {
      fs.readFile(file, function (err, data) {
        if (err) return cb(err);
        if (data.length === 0) cb(null, 0);
        cb(null, data.length); // here
      });
    }`,
  ],
  [
    "may-never-fire",
    `function size(file, cb) {
      fs.readFile(file, function (err, data) {
        if (err) return cb(err);
        if (data.length === 0) return; // here
        cb(null, data.length);
      });
    }`,
  ],
  [
    "callback-in-try",
    `function load(file, cb) {
      fs.readFile(file, "utf8", function (err, text) {
        if (err) return cb(err);
        try {
          cb(null, JSON.parse(text)); // here
        } catch (error) {
          cb(error);
        }
      });
    }`,
  ],
  [
    "ignored-error",
    `function load(file, cb) {
      fs.readFile(file, function (err, data) { // here
        cb(null, data);
      });
    }`,
  ],
  [
    "sometimes-synchronous",
    `const cache = {};
    function load(file, cb) { // here
      if (cache[file]) return cb(null, cache[file]);
      fs.readFile(file, function (err, data) {
        if (err) return cb(err);
        cache[file] = data;
        cb(null, data);
      });
    }`,
  ],
  [
    "lost-this",
    `class Store {
      load(cb) {
        fs.readFile(this.file, function (err, data) {
          if (err) return cb(err);
          this.data = data; // here
          cb(null, data);
        });
      }
    }`,
  ],
  [
    "string-error",
    `function load(file, cb) {
      fs.readFile(file, function (err, data) {
        if (err) return cb("cannot read"); // here
        cb(null, data);
      });
    }`,
  ],
  [
    "parameter-order",
    `function load(cb, file) { // here
      fs.readFile(file, function (err, data) {
        if (err) return cb(err);
        cb(null, data);
      });
    }`,
  ],
  [
    "completion-order",
    `const sizes = [];
    ["a", "b"].forEach(function (file) {
      fs.stat(file, function (err, stats) {
        if (err) throw err;
        sizes.push(stats.size); // here
      });
    });`,
  ],
];

describe("detect", () => {
  test.for(BUGS)("finds %s on its line", ([code, source]) => {
    const line = (REQUIRE_FS + source).split("\n").findIndex((each) => each.endsWith("// here")) + 1;
    expect(codesByLine(detect(source).findings)).toEqual([[line, code]]);
  });

  test("has a sample here for every bug code", () => {
    const bugCodes = Object.keys(REASONS).filter((code) => REASONS[code].kind === "user-bug");
    // That one is a refusal, which depends on an installed library.
    expect([...BUGS.map(([code]) => code), "callbacks-removed"].toSorted()).toEqual(bugCodes.toSorted());
  });

  test("finds nothing in sound code, and edits nothing", () => {
    const { text, findings, changes } = detect(sizeBefore());
    expect({ text, findings, changes }).toEqual({ text: REQUIRE_FS + sizeBefore(), findings: [], changes: [] });
  });

  test("gives a verdict on each function and call", () => {
    const { detections } = detect(sizeBefore() + BUGS[0][1].replace("size", "broken"));
    const verdicts = detections.map(({ location, subject, verdict, code }) => [location.line, subject, verdict, code]);
    expect(verdicts).toEqual([
      [2, "function", "convertible", undefined],
      [3, "call", "convertible", undefined],
      [8, "function", "left", "missing-return"],
      [9, "call", "left", "missing-return"],
    ]);
  });
});
