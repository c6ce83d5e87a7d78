// A dimension takes a program beyond one file of well-behaved calls. A program gets up to two twists, each of them one
// variant of one dimension. A dimension's `apply(tree, twist)` returns the tree with the twist worked in.
import { choose } from "../render/scope.js";
import { bound } from "./bound.js";
import { callees } from "./callees.js";
import { consumers } from "./consumers.js";
import { context } from "./context.js";
import { emitters } from "./emitters.js";
import { escapes } from "./escapes.js";
import { listeners } from "./listeners.js";
import { modules } from "./modules.js";
import { recursion } from "./recursion.js";
import { spelling } from "./spelling.js";

const DIMENSIONS = { modules, consumers, listeners, emitters, context, escapes, callees, recursion, bound, spelling };

export const DIMENSION_NAMES = Object.keys(DIMENSIONS);

/** Gives names to the numbers that were drawn. A dimension occurs once at most. */
export function nameTwists(drawn, dimensionNames) {
  if (dimensionNames.length === 0) return [];
  const twists = drawn.map((twist) => {
    const dimension = choose(dimensionNames, twist.dimension);
    const { variants, places } = DIMENSIONS[dimension];
    return { ...twist, dimension, variant: choose(variants, twist.variant), place: choose(places, twist.place) };
  });
  return [...new Map(twists.map((twist) => [twist.dimension, twist])).values()];
}

export const applyTwists = (tree) =>
  tree.twists.reduce((twisted, twist) => DIMENSIONS[twist.dimension].apply(twisted, twist), tree);
