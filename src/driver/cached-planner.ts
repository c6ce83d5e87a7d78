// What the command loads for `plan-workspace.ts`: the same code as one script, whose bytecode is kept between runs.
import { createRequire } from "node:module";
import * as errors from "../model/errors.js";
import * as codeCache from "../syntax/code-cache.js";

const script = createRequire(import.meta.url).resolve("#planner");

// These two must exist only once: for `instanceof`, and for the list of caches to save.
export const { planWorkspace } = codeCache.requireCached(script, {
  "model/errors.js": errors,
  "syntax/code-cache.js": codeCache,
}) as typeof import("./plan-workspace.js");
