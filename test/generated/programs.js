import fc from "fast-check";
import { nameTwists } from "./dimensions/index.js";
import { renderProgram } from "./render/program.js";
import { programTree } from "./tree.js";

/** Each program has a seed of its own, so that one can be run again without those before it. */
export function treeOf(seed, dimensionNames = []) {
  // Without fast-check's bias towards small values, every seed draws from the same distribution.
  const [tree] = fc.sample(programTree, { seed, numRuns: 1, unbiased: true });
  return { ...tree, twists: nameTwists(tree.twists, dimensionNames) };
}

export const programOf = (seed, dimensionNames) => renderProgram(treeOf(seed, dimensionNames));
