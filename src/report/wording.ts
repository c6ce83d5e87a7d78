// Phrases that the text and HTML reports share.
import type { Rejection, TakenBack } from "../model/migrate-api.js";
import type { Location } from "../model/verdicts.js";

export function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? "" : "s"}`;
}

export function place({ file, line }: Location): string {
  return `${file}:${line}`;
}

export const LEFT_OUT_BECAUSE: Record<(TakenBack | Rejection)["reason"], string> = {
  rejected: "it was rejected",
  failed: "the command failed with it",
  "timed-out": "the command timed out with it",
  dependent: "it needs a change that was left out",
};
