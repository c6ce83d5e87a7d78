import diffSequences from "@jest/diff-sequences";

export interface DiffLine {
  sign: " " | "-" | "+";
  /** With its line end, unless it is a last line that has none. */
  text: string;
  /** How many lines of each side come before this one. */
  oldIndex: number;
  newIndex: number;
}

export type Hunk = DiffLine[];

const CONTEXT = 3;

// The package is CommonJS with a `default` export to TypeScript, and has an ES wrapper for Node.
const findCommon = diffSequences as unknown as typeof diffSequences.default;

/** As git counts them: only a line feed ends a line. */
export function splitLines(text: string): string[] {
  return text.match(/[^\n]*\n|[^\n]+/g) ?? [];
}

/** Pairs of indexes of the lines that both sides keep. */
export function commonLines(before: readonly string[], after: readonly string[]): [number, number][] {
  const numbers = new Map<string, number>();
  const numberOf = (line: string): number => numbers.get(line) ?? numbers.set(line, numbers.size).size - 1;
  const [oldNumbers, newNumbers] = [before.map(numberOf), after.map(numberOf)];
  // The search is quadratic in the number of differences, so lines that only one side has are set aside first.
  const shared = (own: number[], other: number[]): number[] => {
    const present = new Set(other);
    return [...own.keys()].filter((index) => present.has(own[index]));
  };
  const [oldShared, newShared] = [shared(oldNumbers, newNumbers), shared(newNumbers, oldNumbers)];
  const [a, b] = [oldShared.map((index) => oldNumbers[index]), newShared.map((index) => newNumbers[index])];

  const pairs: [number, number][] = [];
  findCommon(
    a.length,
    b.length,
    (i, j) => a[i] === b[j],
    (count, i, j) => {
      for (let step = 0; step < count; step++) pairs.push([oldShared[i + step], newShared[j + step]]);
    },
  );
  return pairs;
}

function alignLines(before: readonly string[], after: readonly string[]): DiffLine[] {
  const lines: DiffLine[] = [];
  let [oldIndex, newIndex] = [0, 0];
  for (const [oldKept, newKept] of [...commonLines(before, after), [before.length, after.length]]) {
    for (; oldIndex < oldKept; oldIndex++) lines.push({ sign: "-", text: before[oldIndex], oldIndex, newIndex });
    for (; newIndex < newKept; newIndex++) lines.push({ sign: "+", text: after[newIndex], oldIndex, newIndex });
    if (oldKept < before.length) lines.push({ sign: " ", text: before[oldKept], oldIndex, newIndex });
    oldIndex++;
    newIndex++;
  }
  return lines;
}

export function hunksOf(before: string, after: string): Hunk[] {
  const lines = alignLines(splitLines(before), splitLines(after));
  const ranges: { start: number; end: number }[] = [];
  for (const [index, { sign }] of lines.entries()) {
    if (sign === " ") continue;
    const last = ranges.at(-1);
    if (last && index - CONTEXT <= last.end) last.end = index + CONTEXT + 1;
    else ranges.push({ start: Math.max(0, index - CONTEXT), end: index + CONTEXT + 1 });
  }
  return ranges.map(({ start, end }) => lines.slice(start, end));
}

function range(index: number, count: number): string {
  return `${count === 0 ? index : index + 1},${count}`;
}

/** The body of a unified diff, without its file headers. */
export function unifiedHunks(before: string, after: string): string {
  return hunksOf(before, after)
    .map((hunk) => {
      const oldRange = range(hunk[0].oldIndex, hunk.filter(({ sign }) => sign !== "+").length);
      const newRange = range(hunk[0].newIndex, hunk.filter(({ sign }) => sign !== "-").length);
      const body = hunk.map(
        ({ sign, text }) => sign + text + (text.endsWith("\n") ? "" : "\n\\ No newline at end of file\n"),
      );
      return `@@ -${oldRange} +${newRange} @@\n${body.join("")}`;
    })
    .join("");
}
