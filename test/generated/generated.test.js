import { afterAll, describe, expect, test } from "vitest";
import { REWRITING_TRANSFORMS } from "../harness/engine.js";
import { DIMENSION_NAMES } from "./dimensions/index.js";
import { programOf, treeOf } from "./programs.js";
import { renderProgram } from "./render/program.js";
import { Sandbox } from "./sandbox/index.js";
import { shrink } from "./shrink.js";

const modes = ["default", "strict"];
const EACH_IN_TURN = REWRITING_TRANSFORMS.map((name) => [name]);

const sandbox = new Sandbox();
afterAll(() => sandbox.close());

// A seed stands for the same program only among the same dimensions.
const PINNED_DIMENSIONS = [
  "modules",
  "consumers",
  "listeners",
  "emitters",
  "context",
  "escapes",
  "callees",
  "recursion",
];
const WITH_BOUND = [...PINNED_DIMENSIONS, "bound"];

async function examineBatch(firstSeed, count, rounds, dimensions = DIMENSION_NAMES) {
  const failures = [];
  let changed = 0;
  for (let seed = firstSeed; seed < firstSeed + count; seed++) {
    for (const { mode, failure, isChanged } of await sandbox.examine(programOf(seed, dimensions), {
      rounds,
      modes,
    })) {
      if (failure) failures.push(`seed ${seed}, ${mode} mode, ${failure.kind}: ${failure.message}`);
      if (isChanged && mode === "default") changed++;
    }
  }
  return { failures, changed };
}

describe("generated programs", { timeout: 300_000 }, () => {
  test("behave the same after the default run, which changes most of them", async () => {
    const { failures, changed } = await examineBatch(1, 200, [REWRITING_TRANSFORMS]);
    expect(failures).toEqual([]);
    expect(changed).toBeGreaterThan(100);
  });

  test.for([
    ["a callback that is only handed on, from a spread call", 26004553],
    ["a failure that is no Error, behind `.call`", 15000011],
    ["a callback that only `promisify` passes", 15002859],
    ["a result forwarded beside an error, two calls above a face", 15004825],
    ["a missing `return` two calls down", 15000280],
    ["a rethrown failure that a caller out of sight catches", 21001371],
    ["a missing return before counted calls that never succeed", 21000495],
    ["a result beside an error, read behind `.apply` with another receiver", 22018510],
    ["a waterfall's task whose face gives a result only if there is one", 23004688],
    ["a result that the error path only assigns", 24010123],
  ])("behave the same and stay as they are with %s", async ([, seed]) => {
    expect((await examineBatch(seed, 1, [REWRITING_TRANSFORMS], PINNED_DIMENSIONS)).failures).toEqual([]);
  });

  test.for([
    ["an empty collection after a missing `return`", 29012805],
    ["a result that is read above its `var`", 30010607],
    ["a rethrow after a callee that always answers at once", 30009548],
  ])("behave the same with %s", async ([, seed]) => {
    expect((await examineBatch(seed, 1, [REWRITING_TRANSFORMS], WITH_BOUND)).failures).toEqual([]);
  });

  test.for([
    ["a combinator that fails at once inside a promise handler", 41008624],
    ["a step that fails on the next tick after a missing `return`", 42015878],
    ["a callback inside a `try`, in a module that is loaded out of sight", 45003734],
    ["a first step that finishes at once after a missing `return`", 46011817],
    ["a caller out of sight that omits an argument and reads beside the error", 46002047],
    ["a plain failure behind an inline face", 46013089],
  ])("behave the same with %s", async ([, seed]) => {
    const { failures } = await examineBatch(seed, 1, [REWRITING_TRANSFORMS], [...WITH_BOUND, "spelling"]);
    expect(failures).toEqual([]);
  });

  test("behave the same after each transform in turn", async () => {
    expect((await examineBatch(1001, 40, EACH_IN_TURN)).failures).toEqual([]);
  });

  test.for([
    ["a chain whose promise is returned behind an inline face", 31000285],
    ["a caller that subscribes to a relayed result", 31000621],
    ["a throwing callback above a task of `eachSeries`", 31000205],
    ["a rethrow into a caller's `promisify`", 33000020],
    ["an assumption that only the bridge brings in", 33002401],
    ["a cache hit after a missing `return`", 33002404],
  ])("behave the same after each transform in turn, with %s", async ([, seed]) => {
    expect((await examineBatch(seed, 1, EACH_IN_TURN, WITH_BOUND)).failures).toEqual([]);
  });

  test.for([
    ["handlers that return, which make no habit", 36001523],
    ["a parameter that a `var` declares again", 38001089],
    ["two results of a waterfall whose tasks are out of sight", 38002865],
    ["a `try` around a step that may answer at once", 44000039],
    ["an awaited bridge around a function with two results", 44001187],
  ])("behave the same and stay as they are after each transform in turn, with %s", async ([, seed]) => {
    expect((await examineBatch(seed, 1, EACH_IN_TURN, [...WITH_BOUND, "spelling"])).failures).toEqual([]);
  });

  test("shrink to a shorter one with the same trait", async () => {
    const code = (program) => program.files["lib.js"];
    const hasTrait = (program) => code(program).includes("async.");
    let seed = 0;
    while (!hasTrait(programOf(seed))) seed++;
    const shrunk = renderProgram(await shrink(treeOf(seed), hasTrait));
    expect(hasTrait(shrunk)).toBe(true);
    expect(code(shrunk).length).toBeLessThan(code(programOf(seed)).length);
  });
});
