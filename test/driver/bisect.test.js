import fc from "fast-check";
import { expect, test } from "vitest";
import { bisect } from "../../src/verify/bisect.js";

const ids = (count) => Array.from({ length: count }, (_, index) => String(index));

async function search(all, fails, needs = {}) {
  const effective = (chosen) => {
    const kept = chosen.filter((id) => !(id in needs) || chosen.includes(needs[id]));
    return kept.length === chosen.length ? kept : effective(kept);
  };
  const blamed = [];
  const passed = [[]];
  let runs = 0;
  const passes = async (chosen) => !fails(chosen, ++runs) && passed.push(chosen) > 0;
  const kept = await bisect(all, { effective, passes, blame: (id) => blamed.push(id), progress() {} });
  expect(passed).toContainEqual(kept);
  return { kept, blamed, runs, effective };
}

const anyOf = (guilty) => (chosen) => chosen.some((id) => guilty.includes(id));

test.each([
  [0, 1],
  [1, 11],
  [3, 38],
  [30, 180],
])("%i guilty among 150 take at most %i runs", async (count, limit) => {
  for (const guilty of fc.sample(fc.subarray(ids(150), { minLength: count, maxLength: count }), { seed: 1 })) {
    const { kept, blamed, runs } = await search(ids(150), anyOf(guilty));
    expect(blamed).toEqual(guilty);
    expect(kept).toHaveLength(150 - count);
    expect(runs).toBeLessThanOrEqual(limit);
  }
});

test("no single stray failure gets a change blamed", async () => {
  for (let stray = 1; stray <= 12; stray++) {
    const { blamed } = await search(ids(20), (chosen, run) => run === stray || chosen.includes("13"));
    expect(blamed).toEqual(["13"]);
  }
});

test("of two changes that only fail together, one is kept", async () => {
  const { blamed, kept } = await search(ids(10), (chosen) => chosen.includes("2") && chosen.includes("7"));
  expect(blamed).toEqual(["7"]);
  expect(kept).toHaveLength(9);
});

test("whatever needs whatever, exactly the guilty and their dependants go", async () => {
  const id = fc.constantFrom(...ids(12));
  const property = fc.asyncProperty(fc.subarray(ids(12)), fc.dictionary(id, id), async (guilty, needs) => {
    const { kept, effective } = await search(ids(12), anyOf(guilty), needs);
    expect(kept.toSorted()).toEqual(effective(ids(12).filter((each) => !guilty.includes(each))).toSorted());
  });
  await fc.assert(property, { seed: 1, numRuns: 2000 });
});
