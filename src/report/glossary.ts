// Every word that a report prints, with what it means. One word may have several entries.
import { ASSUMPTIONS } from "../model/assumptions.js";
import type { Rejection, TakenBack } from "../model/migrate-api.js";
import { REASONS, type Reason } from "../model/reasons.js";
import type { AcceptedDifference, Detection, EvidenceKind, RefusalKind, TransformName } from "../model/verdicts.js";

export interface Entry {
  word: string;
  /** The heading that it is listed under. */
  topic: string;
  /** What sort of word it is. */
  label: string;
  meaning: string;
  nextStep?: string;
}

const KIND_LABELS: Record<RefusalKind, string> = {
  unsafe: "converting would change behaviour",
  unsupported: "not supported yet",
  "user-bug": "a bug in the code",
  "tool-fault": "a fault of uncallback",
};

const KINDS: Record<RefusalKind, string> = {
  unsafe: "The code is left because converting it could change its behaviour.",
  unsupported: "The code could be converted by hand, but the tool has no rewrite for it.",
  "user-bug": "The code has a callback bug, which converting would hide or change.",
  "tool-fault": "The tool failed on this code and left it as it was.",
};

const DIFFERENCES: Record<AcceptedDifference, string> = {
  timing: "A continuation may run a few ticks later, and one that ran synchronously now runs asynchronously.",
  "crashes-become-errors":
    "An exception in a continuation, which was uncaught, now reaches the caller's error path. Where no caller has one, the process still fails.",
  "empty-values":
    "A function that signalled success in several ways (`cb()`, `cb(null)`, `cb(undefined)`) now uses one of them.",
  reflection:
    "Stack traces differ, as do `name`, `length` and the callback's `this` where nothing uses them, the extra properties of Node's errors, and the key order of an `async.parallel` result.",
  "unseen-patches": "Code outside the package that patches `fs` does not affect calls that now go to `fs.promises`.",
};

const EVIDENCE: Record<EvidenceKind, string> = {
  catalogue: "The callee is a known API of Node or of a library, in its installed version.",
  definition: "The callee's source, in the workspace or in `node_modules`, shows that it calls back once, error first.",
  types: "The callee's types declare an error-first callback and a promise form.",
  vouched: "The user vouches for the callee with --once.",
  shape:
    "Only the call itself speaks for the callee: its callback checks an error and completes something that is due once.",
};

const TRANSFORMS: Record<TransformName, string> = {
  detect: "Gives each error-first function and call a verdict, and edits nothing.",
  promisify: "Turns calls that take a one-shot callback into promise calls.",
  flatten: "Turns a function whose errors only travel up into an async function of sequential awaits.",
  "try-catch": "Turns a function that handles errors itself into an async function, with each check as a narrow `try`.",
  "control-flow": "Turns `async.*` combinators, counters and recursive loops into awaits, loops and `Promise.all`.",
  "promise-chains": "Turns `.then`, `.catch` and `.finally` chains into awaits.",
};

const OUTCOMES: Record<TakenBack["reason"] | Rejection["reason"] | Detection["verdict"], string> = {
  convertible: "A run without `-t detect` would convert this function or call.",
  left: "The function or call stays as it is, for the reason beside it.",
  rejected: "The change was left out by `--reject`, `--reviewed` or an answer to `--interactive`.",
  failed: "The `--verify` command failed twice with this change, so it was taken back.",
  "timed-out": "The `--verify` command ran past its time limit with this change, so it was taken back.",
  dependent: "The change needs one that was rejected or taken back, so it is left out too.",
};

const LABELS: Record<string, string> = {
  converted: "The number of changes. A change is one function with the caller edits that it forces.",
  skipped: "The number of functions and calls that were left, each with a reason.",
  proven: "The change rests on no assumption. `--strict` makes only such changes.",
  assumed: "The change rests on something that is ordinarily true but could not be read. It lists what.",
  breaking: "`--public break` changed the signature of a public function.",
  blocker: "One callee that keeps other functions from being converted. Often `--once` answers it.",
};

function entries(topic: string, label: string, meanings: Record<string, string>, nextStep?: string): Entry[] {
  return Object.entries(meanings).map(([word, meaning]) => ({ word, topic, label, meaning, nextStep }));
}

export const GLOSSARY: readonly Entry[] = [
  ...Object.entries<Reason>(REASONS).map(([word, { kind, meaning, nextStep }]) => ({
    word,
    topic: "Reasons, callback bugs and notes",
    label: KIND_LABELS[kind],
    meaning,
    nextStep,
  })),
  ...entries(
    "Assumptions",
    "an assumption",
    ASSUMPTIONS,
    "Check it against the callee. If it does not hold, reject the change; `--strict` makes no change that has an assumption.",
  ),
  ...entries("Accepted differences", "an accepted difference", DIFFERENCES),
  ...entries("Evidence", "a kind of evidence", EVIDENCE),
  ...entries("Kinds of reason", "a kind of reason", KINDS),
  ...entries("Transforms", "a transform", TRANSFORMS),
  ...entries("Outcomes", "an outcome", OUTCOMES),
  ...entries("Labels", "a label in reports", LABELS),
];

export function lookUp(word: string): Entry[] {
  return GLOSSARY.filter((entry) => entry.word === word);
}

export function meaningOf(word: string): string {
  return lookUp(word)[0]?.meaning ?? "";
}
