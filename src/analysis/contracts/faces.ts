// The contracts of the adapters that earlier runs have written.
import type { Delivery, Face } from "../../syntax/helpers.js";
import { type Contract, NEVER_CALLED, type Outcomes, UNKNOWN_CONTRACT } from "./contract.js";

const ONE_RESULT: Partial<Outcomes> = { counts: [1], mayBeUndefined: true };
const SEVERAL_RESULTS: Partial<Outcomes> = { counts: [2], isOpen: true, mayBeUndefined: true };

const OUTCOMES: Record<Delivery, Partial<Outcomes>> = {
  result: ONE_RESULT,
  nothing: { counts: [0] },
  "no arguments": { counts: [0], empties: ["undefined"] },
  "result if any": { counts: [0, 1] },
  results: SEVERAL_RESULTS,
  "result after undefined": { ...ONE_RESULT, empties: ["undefined"] },
  "undefined, result if any": { counts: [0, 1], empties: ["undefined"] },
  "results after undefined": { ...SEVERAL_RESULTS, empties: ["undefined"] },
  "result after false": { counts: [0, 1], empties: ["false"] },
  "result or null": { ...ONE_RESULT, failures: ["null"] },
  "partial result": { ...ONE_RESULT, failures: ["nothing", "value"] },
  "partial results": { ...SEVERAL_RESULTS, failures: ["nothing", "value"] },
};

/** The mode strings of `asCallback`, which the first release wrote. */
const MODES: Record<string, Delivery> = {
  "one result": "result",
  "no result": "nothing",
  "no arguments": "no arguments",
  "optional result": "result if any",
  "several results": "results",
  "null on error": "result or null",
};

export function contractOfFace({ delivery, isOptional }: Face): Contract {
  return {
    ...NEVER_CALLED,
    empties: ["null"],
    failures: ["nothing"],
    mayFailOddly: true,
    mayBeAsync: true,
    // Neither is so. Counting them as what they may have been keeps a second run from finding more to do.
    mayBeSync: true,
    passesFace: true,
    returns: "unknown",
    whenAbsent: isOptional ? "silent" : undefined,
    ...OUTCOMES[delivery],
  };
}

export function contractOfMode(mode: string | undefined): Contract {
  const delivery = MODES[mode ?? "one result"];
  return delivery ? contractOfFace({ delivery, isOptional: false }) : UNKNOWN_CONTRACT;
}
