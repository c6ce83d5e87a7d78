// Tests of the comparison itself: it must accept a right migration and reject a wrong one.
import { readFileSync } from "node:fs";
import { afterAll, describe, expect, test } from "vitest";
import { delayContinuations } from "./delay-continuations.js";
import { programOf } from "./programs.js";
import { Sandbox } from "./sandbox/index.js";

const sandbox = new Sandbox();
afterAll(() => sandbox.close());

const [before, after] = ["before", "after"].map((side) =>
  readFileSync(new URL(`sample/${side}.cjs`, import.meta.url), "utf8"),
);

function compare(original, migrated, main = "require('./lib').copy('notes', require('probe').answer);") {
  const program = { files: { "main.js": main, "lib.js": original }, main: "main.js" };
  const outcomes = ["ok", "error", "missing"];
  return sandbox.compareBehaviour({ ...program, outcomes }, { ...program.files, "lib.js": migrated });
}

const FAULTS = {
  "a swallowed error": ["throw err;", ""],
  "a replaced error": ["throw err;", "throw new Error(err.message);"],
  "a recovery from every error": ['err.code === "ENOENT"', "err"],
  "a missing await": ["await Promise.all", "Promise.all"],
  "a lost receiver": [".call(probe.client,", ".call(undefined,"],
  "a changed argument": ['"check", text', '"check", name'],
  "a changed order": ['"left", "right"', '"right", "left"'],
  "an extra result": ["cb()", "cb(null, undefined)"],
  "a second answer": ["() => cb()", "() => cb() ?? cb()"],
  "an unhandled rejection": [", cb);", ");"],
  "concurrent calls made in turn": [
    /await Promise\.all.*/,
    'for (const target of ["left", "right"]) await fs.promises.writeFile(target, text);',
  ],
};

describe("the comparison", { timeout: 120_000 }, () => {
  test("accepts a migration made without the tool, under every pattern", async () => {
    const result = await compare(before, after);
    expect(result.difference).toBeUndefined();
    expect(result.isExhaustive).toBe(true);
  });

  test.for(Object.keys(FAULTS))("rejects %s", async (fault) => {
    const { difference } = await compare(before, after.replace(...FAULTS[fault]));
    expect(difference).toBeDefined();
  });

  test("tries every combination of outcomes", async () => {
    const threeSteps = "for (const site of 'abc') require('probe').begin(site);";
    expect((await compare(threeSteps, threeSteps, "require('./lib');")).patterns).toBe(3 ** 3);
  });

  test("lets a crash become an error, unless the driver has no one to tell", async () => {
    const step = (handler) => `require('fs').writeFile('a', '', (err) => { if (err) { ${handler} } });`;
    const differenceOf = async (...handlers) => (await compare(...handlers.map(step), "require('./lib');")).difference;
    expect(await differenceOf("throw err;", "console.log(err);")).toBeUndefined();
    expect(await differenceOf("console.log('fatal'); throw err;", "console.log('fatal');")).toBeDefined();
  });

  test("raises no alarm when generated programs only call back later", async () => {
    const programs = Array.from({ length: 200 }, (_, seed) => programOf(seed)).filter(({ hasRace }) => !hasRace);
    for (const program of programs) {
      const delayed = { ...program.files, "lib.js": delayContinuations(program.files["lib.js"]) };
      expect((await sandbox.compareBehaviour(program, delayed)).difference, program.files["lib.js"]).toBeUndefined();
    }
  });
});
