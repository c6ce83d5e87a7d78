// The boundary between the disk and the engine: text goes in, text comes out.
import type { Blocker, Change, Detection, Finding, Location, Refusal, TransformName } from "./verdicts.js";

export interface Source {
  /** Absolute. */
  path: string;
  /** Decoded, without a byte-order mark, line ends as saved. */
  text: string;
  /** False for a file that is only read, for its callers, stubs and overrides. */
  rewritable: boolean;
  /** True when `paths` named this very file rather than a folder around it, so it gets no helper file beside it. */
  namedAlone: boolean;
  /** Set when `text` stands for the script blocks of a Vue or Svelte file, whose markup may call `markupNames`. */
  component?: { language: string; markupNames: readonly string[] };
}

/** Read-only access to manifests, tsconfig files and `node_modules`. Neither method throws. */
export interface FileReader {
  readText(path: string): string | undefined;
  isFile(path: string): boolean;
  /** With links followed, as Node does before it loads a package. */
  realPath(path: string): string;
}

/** One package, one monorepo, or loose files that have no `package.json` above them. */
export interface Workspace {
  /** Absolute. Manifests above it say nothing about what is public. */
  root: string;
  /** Locations are reported relative to this folder. */
  cwd: string;
  /** Includes the package's own declaration files, which are never rewritable. */
  sources: Source[];
  /** Text files that are not parsed, such as CoffeeScript and templates. They may call whatever they name. */
  foreignTexts?: FileText[];
  /** Import prefixes, such as `@lib`, with the absolute folders that they stand for. */
  aliases?: Readonly<Record<string, string>>;
  reader: FileReader;
}

export interface PlanOptions {
  /** `detect` beside others adds its verdicts and findings; alone, it makes no edits. */
  transforms: readonly TransformName[];
  public: "keep" | "twins" | "break";
  repair: boolean;
  /** Look for callback bugs even without `detect`. */
  findings?: boolean;
  strict?: boolean;
  /** Patterns of callees that the user vouches for, or rules out. */
  once?: readonly string[];
  many?: readonly string[];
  /** "inline", or the absolute path of the helper file. */
  helper?: string;
}

export interface FileText {
  /** Absolute. A path that is not among the sources is a new file. */
  path: string;
  text: string;
}

/** Something to tell the user that is neither a change nor a refusal, such as a dependency that can go. */
export interface Note {
  code: string;
  message: string;
  location?: Location;
}

export interface Plan {
  changes: Change[];
  refusals: Refusal[];
  /** The largest first. */
  blockers: Blocker[];
  findings: Finding[];
  detections: Detection[];
  notes: Note[];
  /** Rewritable files that were left because they do not parse or pass a limit. */
  unparsed: { location: Location; message: string }[];
  /** Only the files whose text differs. */
  files: FileText[];
}

export interface Planner {
  /**
   * Plans every change, or only those whose ids are given, with the rest pinned as they are.
   * Any subset gives a working program; a change that needs a pinned one is left out of the result.
   */
  plan(only?: ReadonlySet<string>): Plan;
}
