// Tests of the comparison itself: it must accept a right migration and reject a wrong one.
import { readFileSync } from "node:fs";
import { afterAll, describe, expect, test } from "vitest";
import { delayContinuations } from "./delay-continuations.js";
import { DIMENSION_NAMES } from "./dimensions/index.js";
import { programOf } from "./programs.js";
import { Sandbox } from "./sandbox/index.js";

const sandbox = new Sandbox();
afterAll(() => sandbox.close());

const [before, after, helpers] = ["before", "after", "helpers"].map((name) =>
  readFileSync(new URL(`sample/${name}.cjs`, import.meta.url), "utf8"),
);

const ANSWERED = "require('./lib').copy('notes', require('probe').answer);";
const THROWING = `process.on('unhandledRejection', () => {});
  require('./lib').copy('notes', (err) => { if (err) { console.log('fatal'); throw err; } });`;
const OUTCOMES = ["ok", "error", "missing"];

/** Compares the sample with its migration, in which `edit` is made first. */
function compareSample(edit = ["", ""], { main = ANSWERED, assumptions, ...traits } = {}) {
  const program = { files: { "main.js": main, "lib.js": before }, main: "main.js", outcomes: OUTCOMES, ...traits };
  const migrated = { "main.js": main, "lib.js": after.replace(...edit), "helpers.js": helpers.replace(...edit) };
  return sandbox.compareBehaviour(program, migrated, assumptions);
}

function compareScripts(original, migrated, assumptions) {
  const [was, is] = [original, migrated].map((code) => ({ "main.js": `var probe = require('probe'); ${code}` }));
  return sandbox.compareBehaviour({ files: was, main: "main.js", outcomes: OUTCOMES }, is, assumptions);
}

const FAULTS = {
  "a swallowed error": ["throw err;", ""],
  "a replaced error": ["throw err;", "throw new Error(err.message);"],
  "a recovery from every error": ['err.code === "ENOENT"', "err"],
  "a missing await": ["await Promise.all", "Promise.all"],
  "a lost receiver": ["probe.client.clientGet(", "(0, probe.client.clientGet)("],
  "a changed argument": ['"check", text', '"check", name'],
  "a changed order": ['"left", "right"', '"right", "left"'],
  "an extra result": ["(cb, null)", "(cb, null, undefined)"],
  "a second answer": ["process.nextTick(cb, null)", "cb() ?? cb()"],
  "an unhandled rejection": ["(err) => process.nextTick(cb, err),", ""],
  "concurrent calls made in turn": [
    /await Promise\.all.*/,
    'for (const target of ["left", "right"]) await fs.promises.writeFile(target, text);',
  ],
};
const CALLBACK_INSIDE_PROMISE = ["process.nextTick(cb, err)", "cb(err)"];

describe("the comparison", { timeout: 120_000 }, () => {
  test.for([ANSWERED, THROWING])(
    "accepts a migration made without the tool, under every pattern (%#)",
    async (main) => {
      const result = await compareSample(undefined, { main });
      expect(result.difference).toBeUndefined();
      expect(result.isExhaustive).toBe(true);
    },
  );

  test.for(Object.keys(FAULTS))("rejects %s", async (fault) => {
    expect((await compareSample(FAULTS[fault])).difference).toBeDefined();
  });

  test("tries every combination of outcomes", async () => {
    const threeSteps = "for (const site of 'abc') probe.begin(site);";
    expect((await compareScripts(threeSteps, threeSteps)).patterns).toBe(3 ** 3);
  });

  test("lets a crash become an error, unless the driver has no one to tell", async () => {
    const step = (handler) => `require('fs').writeFile('a', '', (err) => { if (err) { ${handler} } });`;
    const differenceOf = async (...handlers) => (await compareScripts(...handlers.map(step))).difference;
    expect(await differenceOf("throw err;", "console.log(err);")).toBeUndefined();
    expect(await differenceOf("console.log('fatal'); throw err;", "console.log('fatal');")).toBeDefined();
  });

  test("rejects a crash that reaches another listener", async () => {
    const { difference } = await compareSample(CALLBACK_INSIDE_PROMISE, { main: THROWING });
    expect(difference.after.at(-1)).toBe("reaches unhandledRejection");
  });

  test("runs ticks before the code after an await, as Node does in a timer", async () => {
    const racing = "setTimeout(async () => { process.nextTick(console.log, 'tick'); await 0; console.log('await'); });";
    expect((await compareScripts(racing, "console.log('tick'); console.log('await');")).difference).toBeUndefined();
  });

  test("tells a loop with flat memory from one that keeps a promise for each round", async () => {
    const wait = "await new Promise((resolve) => setImmediate(resolve));";
    const original = "(function next() { if (probe.hasMessage()) setImmediate(next); })();";
    const loop = `(async () => { while (probe.hasMessage()) ${wait} })();`;
    const recursion = `(async function next() { if (!probe.hasMessage()) return; ${wait} return next(); })();`;
    expect((await compareScripts(original, loop)).difference).toBeUndefined();
    expect((await compareScripts(original, recursion)).difference.after[0]).toContain("grows");
  });

  test("raises no alarm when generated programs only call back later", async () => {
    // A listener that is attached later does miss its event.
    const dimensions = DIMENSION_NAMES.filter((name) => name !== "emitters");
    const programs = Array.from({ length: 200 }, (_, seed) => programOf(seed, dimensions));
    // A callback that is delayed out of a promise's reaction does crash into another listener.
    const mayChangeListener = ({ files }) =>
      ["process.on(", ".then("].every((text) => Object.values(files).join().includes(text));
    for (const program of programs.filter((each) => !each.hasRace && !mayChangeListener(each))) {
      const delayed = { ...program.files, "lib.js": delayContinuations(program.files["lib.js"]) };
      expect((await sandbox.compareBehaviour(program, delayed)).difference, program.files["lib.js"]).toBeUndefined();
    }
  });
});

describe("an assumption", () => {
  const ONCE = { name: "calls-back-once", callee: "remote.receive" };
  const BREACH = "probe.breaks('calls-back-once', 'remote.receive');";
  const isExcused = async (original, assumptions) => !(await compareScripts(original, "", assumptions)).difference;

  test("excuses a difference only if the program has broken it and a change lists it for that callee", async () => {
    expect(await isExcused(`${BREACH} console.log(1);`, [ONCE])).toBe(true);
    expect(await isExcused("console.log(1);", [ONCE])).toBe(false);
    expect(await isExcused(`console.log(1); ${BREACH}`, [ONCE])).toBe(false);
    expect(await isExcused(`${BREACH} console.log(1);`, [])).toBe(false);
    expect(await isExcused(`${BREACH} console.log(1);`, [{ ...ONCE, name: "one-result" }])).toBe(false);
    expect(await isExcused(`${BREACH} console.log(1);`, [{ ...ONCE, callee: "remote.other" }])).toBe(false);
  });

  test("about the number of results excuses nothing else", async () => {
    const assumptions = [{ name: "result-count-unseen", callee: "copy" }];
    expect((await compareSample(FAULTS["an extra result"], { assumptions })).difference).toBeUndefined();
    expect((await compareSample(FAULTS["a second answer"], { assumptions })).difference).toBeDefined();
  });

  test("about listeners excuses only one that the engine cannot see", async () => {
    const options = { main: THROWING, assumptions: [{ name: "no-rejection-listener", callee: "copy" }] };
    const hidden = { ...options, hidesRejectionListener: true };
    expect((await compareSample(CALLBACK_INSIDE_PROMISE, hidden)).difference).toBeUndefined();
    expect((await compareSample(CALLBACK_INSIDE_PROMISE, options)).difference).toBeDefined();
  });
});
