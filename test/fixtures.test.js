import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { FIXTURES, listFixtures, readFixture, writeExpected } from "./fixture-runner/fixture.js";
import { migrateProject, runProject } from "./fixture-runner/project.js";
import { describeReasons } from "./fixture-runner/reasons.js";
import { lostComments } from "./harness/comments.js";
import { readTree } from "./harness/file-tree.js";

const isUpdating = process.env.UPDATE_FIXTURES === "1";

/** Checks what must hold whatever the expected files say, so that an update cannot record a broken migration. */
function migrateSoundly(input, options, outputBefore) {
  const { plan, changed, files } = migrateProject(input, options);
  expect(plan.refusals.filter(({ kind }) => kind === "tool-fault")).toEqual([]);
  expect(lostComments(input, files), "lost comments").toEqual([]);

  const output = plan.files.length > 0 ? runProject(files, options) : outputBefore;
  const isRepaired = plan.changes.some(({ repairs }) => repairs.length > 0);
  if (!isRepaired) expect(output, "output after migration").toBe(outputBefore);
  expect(migrateProject(files, options).changed, "changes of a second run").toEqual({});
  return { changed, reasons: describeReasons(plan), repairedOutput: isRepaired ? output : undefined };
}

function runOriginal(input, options) {
  const output = runProject(input, options);
  expect(output, "a fixture must print something to compare").not.toMatch(/^exit /);
  return output;
}

describe("fixtures", { timeout: 120_000 }, () => {
  test.for(listFixtures())("%s", (name) => {
    const { input, options, expected } = readFixture(name);
    const outputBefore = runOriginal(input, options);
    const actual = migrateSoundly(input, options, outputBefore);
    if (isUpdating) writeExpected(name, actual);
    else expect(actual).toEqual(expected);

    // The default run selects more code than one transform does, and must be as sound.
    if (options.transforms) migrateSoundly(input, { ...options, transforms: undefined }, outputBefore);
  });

  test("demo", () => {
    const input = readTree(join(FIXTURES, "demo"));
    const options = { main: JSON.parse(input["package.json"]).main };
    migrateSoundly(input, options, runOriginal(input, options));
  });
});
