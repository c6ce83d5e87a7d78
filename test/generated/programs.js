import fc from "fast-check";
import { renderProgram } from "./render/program.js";
import { programTree } from "./tree.js";

const SHRINKING_MS = 30_000;

// Without fast-check's bias towards small values, every seed draws from the same distribution.
const once = (seed) => ({ seed, numRuns: 1, unbiased: true });

/** Each program has a seed of its own, so that one can be run again without those before it. */
export const programOf = (seed) => renderProgram(fc.sample(programTree, once(seed))[0]);

/** The smallest program found, starting from that of `seed`, for which `stillFails` holds. */
export async function shrink(seed, stillFails) {
  let smallest = programOf(seed);
  // Many trees give the same text, since rendering passes over what does not fit.
  const known = new Map();
  const deadline = Date.now() + SHRINKING_MS;
  const property = fc.asyncProperty(programTree, async (tree) => {
    const program = renderProgram(tree);
    const key = JSON.stringify(program);
    if (!known.has(key)) known.set(key, Date.now() < deadline && (await stillFails(program)));
    if (known.get(key)) smallest = program;
    return !known.get(key);
  });
  await fc.check(property, once(seed));
  return smallest;
}
