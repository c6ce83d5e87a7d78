// Phrases that the text and HTML reports share.
import type { TakenBack } from "../model/migrate-api.js";
import type { Location } from "../model/verdicts.js";

export function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? "" : "s"}`;
}

export function place({ file, line }: Location): string {
  return `${file}:${line}`;
}

export const TAKEN_BACK_BECAUSE: Record<TakenBack["reason"], string> = {
  failed: "the command failed with it",
  "timed-out": "the command timed out with it",
  dependent: "it needs a change that was taken back",
};

/** The commonest code first. */
export function groupByCode<Item extends { code: string }>(items: readonly Item[]): [string, Item[]][] {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const group = groups.get(item.code);
    if (group) group.push(item);
    else groups.set(item.code, [item]);
  }
  return [...groups].sort(([a, first], [b, second]) => second.length - first.length || (a < b ? -1 : 1));
}

export function inSourceOrder<Item extends { location: Location }>(items: readonly Item[]): Item[] {
  return items.toSorted(({ location: a }, { location: b }) =>
    a.file === b.file ? a.line - b.line || a.column - b.column : a.file < b.file ? -1 : 1,
  );
}
