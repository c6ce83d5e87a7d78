// What `migrate` takes and returns. These shapes are public.
import type { Blocker, Change, Detection, Finding, Location, Refusal, TransformName } from "./verdicts.js";
import type { Note } from "./engine-io.js";

export interface TransformOptions {
  /** Default: all that rewrite. */
  transforms?: readonly TransformName[];
  /** Public functions serve both styles ("keep", the default), gain a `nameAsync` ("twins"), or return promises ("break"). */
  public?: "keep" | "twins" | "break";
  /** Make only the changes that rest on no assumption. */
  strict?: boolean;
  /** Callees that call back once, error first, as written at the call. `*` matches any part. */
  once?: readonly string[];
  /** Callees that are never to be awaited. */
  many?: readonly string[];
  /** The file that gets the helpers, or "inline" to put them into each file that needs them. */
  helper?: string;
  /** Also convert code whose callback bug has one evident fix. */
  repair?: boolean;
}

export interface MigrateOptions extends TransformOptions {
  /** Files, folders or globs that may be rewritten. Default: `["."]`. */
  paths?: readonly string[];
  /** The base of `paths`, `ignore` and reported locations, and where `verify` runs. Default: `process.cwd()`. */
  cwd?: string;
  /** Globs of files to read but never rewrite. */
  ignore?: readonly string[];
  /** Rewrite only files with these extensions. */
  extensions?: readonly string[];
  /** Import prefixes, such as `@lib`, with the folders that they stand for. */
  aliases?: Readonly<Record<string, string>>;
  /** Whether the project's configuration fills in the options that are not given. Default: true. */
  config?: boolean;
  /** The ids of changes to leave out. */
  reject?: readonly string[];
  /** A `fingerprint`, or the code from an HTML report: fail unless the changes are still those that were reviewed. */
  reviewed?: string;
  /** Write the changes. Default: false. */
  write?: boolean;
  /** Write even over uncommitted changes, or when some files could not be read. */
  force?: boolean;
  /** With `write`: a shell command that must still pass. Changes that make it fail are taken back. */
  verify?: string;
  /** Seconds after which a run of `verify` counts as failed. Default: three times its first run, plus ten. */
  verifyTimeout?: number;
  /** Asked about each change before anything is written. */
  review?: (proposal: Proposal) => Decision | Promise<Decision>;
  onProgress?: (progress: Progress) => void;
  /** Aborting restores the original files and rejects with the code "interrupted". */
  signal?: AbortSignal;
}

export interface Proposal {
  /** One change, or several that await each other. */
  changes: Change[];
  /** Their part of the finished migration, on top of the changes accepted so far. */
  files: ChangedFile[];
  /** How many changes are still undecided, these included. */
  remaining: number;
  /** True when they were accepted before, and a later rejection has altered them. */
  revised: boolean;
}

/** "quit" rejects this change and the rest, and keeps those already accepted. */
export type Decision = "accept" | "reject" | "accept-rest" | "quit";

export interface Progress {
  phase: "plan" | "write" | "verify";
  message: string;
}

export type Encoding = "utf8" | "latin1" | "utf16le" | "utf16be";

export interface ChangedFile {
  /** Relative to the working directory, with forward slashes. */
  file: string;
  /** The whole text, with its byte-order mark if it has one. Null for a new file. */
  before: string | null;
  after: string;
  encoding: Encoding;
}

export interface SkippedFile {
  code: "unparsable" | "too-large" | "generated" | "not-source" | "unreadable" | "tool-fault";
  location: Location;
  message: string;
}

export interface TakenBack {
  change: Change;
  /** "dependent" is a change that needs one which failed or timed out. */
  reason: "failed" | "timed-out" | "dependent";
  /** The end of what the command printed. Empty for a dependent change. */
  output: string;
}

export interface Rejection {
  change: Change;
  /** "dependent" is a change that needs a rejected one. */
  reason: "rejected" | "dependent";
}

export interface Verification {
  command: string;
  runs: number;
  takenBack: TakenBack[];
}

export interface Totals {
  /** Files that could have been rewritten. */
  files: number;
  changedFiles: number;
  converted: number;
  skipped: number;
  findings: number;
}

/** What the engine has to say about the code it was given. */
export interface Verdicts {
  changes: Change[];
  refusals: Refusal[];
  /** The largest first. */
  blockers: Blocker[];
  findings: Finding[];
  /** Empty unless `detect` is among the transforms. */
  detections: Detection[];
  notes: Note[];
}

export interface MigrateResult extends Verdicts {
  /** True when `files` are on disk. */
  written: boolean;
  files: ChangedFile[];
  skippedFiles: SkippedFile[];
  /** Stands for all the changes that were planned, before any was rejected or taken back. */
  fingerprint: string;
  rejected: Rejection[];
  /** Set when the `verify` command was run. */
  verification?: Verification;
  totals: Totals;
}
