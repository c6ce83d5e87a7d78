// What a run reports. These shapes are public: the library returns them and the JSON report prints them.

export const TRANSFORM_NAMES = [
  "detect",
  "promisify",
  "flatten",
  "try-catch",
  "control-flow",
  "promise-chains",
] as const;

export type TransformName = (typeof TRANSFORM_NAMES)[number];

export interface Location {
  /** Relative to the working directory, with forward slashes. */
  file: string;
  /** Counted from 1, in the text as it was read. */
  line: number;
  column: number;
}

/** Why a callee is taken to call back once and error-first, strongest first. */
export type EvidenceKind = "catalogue" | "definition" | "types" | "vouched" | "shape";

export interface Evidence {
  kind: EvidenceKind;
  callee: string;
  location: Location;
}

export type AcceptedDifference = "timing" | "crashes-become-errors" | "empty-values" | "reflection" | "unseen-patches";

/** Something that could not be proved, is ordinarily true, and that a change depends on. */
export interface Assumption {
  /** Stable; `uncallback explain` knows it. */
  name: string;
  /** The function, or the value, that it is about. */
  callee: string;
  location: Location;
}

/** A change of behaviour that `--repair` made. */
export interface Repair {
  code: string;
  location: Location;
  message: string;
}

/** One function with the caller edits that it forces: applied whole or not at all. */
export interface Change {
  /** The same for the same source, whichever other changes are made. */
  id: string;
  transform: TransformName;
  name: string;
  location: Location;
  /** The last line of the code that it rewrites, in the text as it was read. */
  endLine: number;
  summary: string;
  /** Empty for a change that is proved. */
  assumptions: Assumption[];
  /** The ids of the changes whose functions this one awaits. */
  awaits: string[];
  evidence: Evidence[];
  differences: AcceptedDifference[];
  repairs: Repair[];
  /** Set when `--public break` changed a public signature. */
  signature?: { before: string; after: string };
}

export type RefusalKind = "unsafe" | "unsupported" | "user-bug" | "tool-fault";

export interface Refusal {
  code: string;
  kind: RefusalKind;
  name: string;
  location: Location;
  cause: string;
  nextStep: string;
  /** Set when the cause lies further down, in a callee. */
  blockedBy?: Pick<Blocker, "code" | "callee" | "location">;
}

/** One callee that keeps other functions from being converted. */
export interface Blocker {
  code: string;
  callee: string;
  location: Location;
  /** How many functions are left because of it. */
  holdsBack: number;
  /** The flag that answers it, such as `--once plugins.fireHook`. */
  flag?: string;
}

/** A callback bug in the code as it was read. */
export interface Finding {
  code: string;
  location: Location;
  message: string;
}

/** The verdict of `detect` on one error-first function or call. */
export interface Detection {
  subject: "function" | "call";
  name: string;
  location: Location;
  verdict: "convertible" | "left";
  /** The reason code, when the verdict is "left". */
  code?: string;
}
