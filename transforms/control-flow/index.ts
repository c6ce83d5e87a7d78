import type { Transform } from "../../src/hosts/host.js";
import { lowerBoundContinuation } from "./bound-continuations.js";
import { combinatorOperation } from "./combinators.js";
import { lowerCountedCalls } from "./counted-calls.js";
import { lowerEventCompletion } from "./events.js";
import { lowerFanIn } from "./fan-in.js";
import { lowerAsLoop, lowerAsRepeatedStep } from "./loops.js";
import { lowerUnfinishedWaterfall } from "./task-lists.js";

export const CONTROL_FLOW: Transform = {
  rule: {
    rest: (rest, done, context, isTail) =>
      lowerFanIn(rest, done, context, isTail) ??
      lowerCountedCalls(rest, context, isTail) ??
      lowerEventCompletion(rest, context, isTail),
    call: lowerUnfinishedWaterfall,
    operation: combinatorOperation,
    entry: lowerAsLoop,
    repeat: lowerAsRepeatedStep,
    bound: lowerBoundContinuation,
  },
};
