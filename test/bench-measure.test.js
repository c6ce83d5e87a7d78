// The benchmark's figures go by names and shapes, so each shape gets an example.
import { describe, expect, test } from "vitest";
import { compareTexts } from "../bench/measure/figures.js";

const BEFORE = `function size(name, cb) { stat(name, function (err, stats) { cb(err, stats.size); }); }
function all(done) { async.series([function (next) { size("a", next); }], done); }`;

const measure = (after) => compareTexts({ "a.js": BEFORE }, { "a.js": after }, ["."]);

const BLEMISHES = {
  island: "function f(cb) { (async () => { await a(); await b(); cb(); })(); }",
  "half-converted": "async function f() { a(function (err) {}); }",
  "promisify-call": "async function f() { await promisify(db.get).call(db); }",
  "round-trip": "async function getAsync() {} async function f() { await promisify(get)(); }",
  "error-in-variable": "async function f() { let err; try { await a(); } catch (caught) { err = caught; } }",
  "wrapped-combinator": "async function f() { await fromCallback((cb) => async.each(list, visit, cb)); }",
  "odd-face": "function f(cb) { asCallback(g(), cb, 'no result'); }",
  "helper-copy": "function withCallback() {} function withCallback() {}",
};

describe("the benchmark's measure", () => {
  test.for(Object.keys(BLEMISHES))("finds %s", (kind) => {
    expect(measure(BLEMISHES[kind]).blemishes).toEqual([kind]);
  });

  test("counts a face, a bridge and their helper as clean", () => {
    const figures = measure(`function fromCallback(call) { return new Promise((ok) => call((err, x) => ok(x))); }
      exports.size = withCallback(async function (name) { await fromCallback((cb) => stat(name, cb)); });`);
    expect(figures).toMatchObject({ callbacks: 2, removed: 2, removedCleanly: 2, blemishes: [], bridges: 2 });
  });

  test("discounts the awaits of a function with a blemish", () => {
    const figures = measure(`async function size() { await stat(); } ${BLEMISHES["promisify-call"]}`);
    expect(figures).toMatchObject({ removed: 2, removedCleanly: 1 });
  });

  test("does not charge for a blemish that was there before", () => {
    const files = { "a.js": BLEMISHES.island };
    expect(compareTexts(files, files, ["."]).blemishes).toEqual([]);
  });
});
