// Lines up a file before and after for a reader: function against function, and blind to indentation.
import type { ChangedFile } from "../model/migrate-api.js";
import type { Change } from "../model/verdicts.js";
import { commonLines, splitLines } from "./hunks.js";

export interface AlignedLine {
  kind: "kept" | "reindented" | "removed" | "added";
  /** How many lines of each side come before this one. */
  oldIndex: number;
  newIndex: number;
  /** None for imports, exports and callers outside every change. */
  owner?: Change;
}

export interface Alignment {
  before: string[];
  after: string[];
  lines: AlignedLine[];
}

type Owners = (Change | undefined)[];
type Pair = [number, number];

const COMMENT_LINE = /^\s*(?:\/\/|\/\*|\*)/;

/** For each old line, the innermost change around it. */
function ownersOf(before: readonly string[], changes: readonly Change[]): Owners {
  const owners: Owners = Array.from(before, () => undefined);
  const span = ({ location, endLine }: Change): number => endLine - location.line;
  for (const change of changes.toSorted((a, b) => span(b) - span(a))) {
    owners.fill(change, change.location.line - 1, change.endLine);
  }
  return owners;
}

/** A doc comment is rewritten with its function. */
function withDocComments(owners: Owners, before: readonly string[]): Owners {
  const extended = [...owners];
  for (let index = before.length - 2; index >= 0; index--) {
    if (COMMENT_LINE.test(before[index])) extended[index] ??= extended[index + 1];
  }
  return extended;
}

/** What is left of a function's first line by any conversion: its indentation, and its name. */
function headOf(line: string): string {
  return `\0${line
    .replace(/\basync\s+/, "")
    .split(/[(=:]/, 1)[0]
    .trimEnd()}`;
}

/** Lines that are known to correspond. Without them, the braces of one function would match those of the next. */
function anchorsOf({ before, after }: Omit<Alignment, "lines">, owners: Owners): Pair[] {
  const oldKeys = before.map((line, index) => {
    const owner = owners[index];
    if (owner) return owner.location.line === index + 1 ? headOf(line) : "";
    return line.trim() === "" ? "" : line;
  });
  const wanted = new Set(oldKeys);
  const newKeys = after.map((line) => (wanted.has(line) ? line : headOf(line)));
  return commonLines(oldKeys, newKeys);
}

/** Lines with nothing in common. Where several changes touch, each but the last gets as many lines as it loses. */
function* replacement(owners: Owners, [oldIndex, newIndex]: Pair, [oldEnd, newEnd]: Pair): Generator<AlignedLine> {
  let owner = oldIndex < oldEnd ? owners[oldIndex] : (owners[oldIndex - 1] ?? owners[oldIndex]);
  do {
    const start = oldIndex;
    for (; oldIndex < oldEnd && (owners[oldIndex] ?? owner) === owner; oldIndex++) {
      yield { kind: "removed", oldIndex, newIndex, owner: owners[oldIndex] };
    }
    const share = oldIndex < oldEnd ? Math.min(newEnd, newIndex + oldIndex - start) : newEnd;
    for (; newIndex < share; newIndex++) yield { kind: "added", oldIndex, newIndex, owner };
    owner = owners[oldIndex];
  } while (oldIndex < oldEnd);
}

function alignStretch(sides: Omit<Alignment, "lines">, owners: Owners, start: Pair, end: Pair): AlignedLine[] {
  const trimmed = (lines: string[], side: 0 | 1): string[] =>
    lines.slice(start[side], end[side]).map((line) => line.trim());
  const pairs = commonLines(trimmed(sides.before, 0), trimmed(sides.after, 1));
  const lines: AlignedLine[] = [];
  let [oldIndex, newIndex] = start;
  for (const [oldKept, newKept] of [...pairs.map(([i, j]) => [start[0] + i, start[1] + j]), end]) {
    for (const line of replacement(owners, [oldIndex, newIndex], [oldKept, newKept])) lines.push(line);
    [oldIndex, newIndex] = [oldKept, newKept];
    if (oldKept === end[0]) break;
    const kind = sides.before[oldIndex] === sides.after[newIndex] ? "kept" : "reindented";
    lines.push({ kind, oldIndex, newIndex, owner: owners[oldIndex] });
    oldIndex++;
    newIndex++;
  }
  return lines;
}

/** `changes` are those that lie in this file. */
export function align(file: Pick<ChangedFile, "before" | "after">, changes: readonly Change[]): Alignment {
  const sides = { before: splitLines(file.before ?? ""), after: splitLines(file.after) };
  const owners = ownersOf(sides.before, changes);
  const cuts: Pair[] = [[0, 0], ...anchorsOf(sides, owners), [sides.before.length, sides.after.length]];
  const extended = withDocComments(owners, sides.before);
  return { ...sides, lines: cuts.slice(1).flatMap((end, index) => alignStretch(sides, extended, cuts[index], end)) };
}

/** The text with only some of its edits made. */
export function textWith({ before, after, lines }: Alignment, isMade: (line: AlignedLine) => boolean): string {
  const textOf = (line: AlignedLine): string => {
    if (isMade(line)) return line.kind === "removed" ? "" : after[line.newIndex];
    return line.kind === "added" ? "" : before[line.oldIndex];
  };
  return lines.map(textOf).join("");
}
