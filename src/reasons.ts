// Every reason and finding code. Codes are public: add new ones, never rename or remove one.
import type { RefusalKind } from "./result.js";

export interface Reason {
  kind: RefusalKind;
  meaning: string;
  nextStep: string;
}

export const REASONS = {
  "missing-return": {
    kind: "user-bug",
    meaning: "The code goes on after it has called back with an error.",
    nextStep: "Add the missing `return`, or run with --repair.",
  },
} as const satisfies Record<string, Reason>;

export type ReasonCode = keyof typeof REASONS;
