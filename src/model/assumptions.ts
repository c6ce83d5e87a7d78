// What a change may take for granted. The names are public: add new ones, never rename or remove one.
export const ASSUMPTIONS = {
  "calls-back-once":
    "The callee's source does not settle it, but it completes a callback that is due once, so it is taken to call back once, error first.",
  "one-result":
    "Nothing in the workspace shows how many results the callee gives, or shows more than one, so it is taken to give one.",
} satisfies Record<string, string>;

export type AssumptionName = keyof typeof ASSUMPTIONS;
