// The orders and groups that the text and HTML reports share.
import { groupBy } from "../model/group-by.js";
import type { MigrateResult } from "../model/migrate-api.js";
import type { Change, Location } from "../model/verdicts.js";

/** The commonest code first. */
export function groupByCode<Item extends { code: string }>(items: readonly Item[]): [string, Item[]][] {
  return [...groupBy(items, ({ code }) => code)].sort(
    ([a, first], [b, second]) => second.length - first.length || (a < b ? -1 : 1),
  );
}

export function inSourceOrder<Item extends { location: Location }>(items: readonly Item[]): Item[] {
  return items.toSorted(({ location: a }, { location: b }) =>
    a.file === b.file ? a.line - b.line || a.column - b.column : a.file < b.file ? -1 : 1,
  );
}

export interface AssumedCallee {
  callee: string;
  /** Of the assumptions. */
  names: string[];
  changes: number;
  /** The first place where one is made. */
  location: Location;
}

/** The callee that most changes depend on first. */
export function assumedCallees(changes: readonly Change[]): AssumedCallee[] {
  const all = inSourceOrder(changes.flatMap(({ id, assumptions }) => assumptions.map((each) => ({ id, ...each }))));
  return [...groupBy(all, ({ callee }) => callee)]
    .map(([callee, group]) => ({
      callee,
      names: [...new Set(group.map(({ name }) => name))].sort(),
      changes: new Set(group.map(({ id }) => id)).size,
      location: group[0].location,
    }))
    .sort((a, b) => b.changes - a.changes || (a.callee < b.callee ? -1 : 1));
}

/** The calls that still pass a callback to a library that takes none. Several functions may be left for one call. */
export function removedCallbackCalls({ refusals, findings }: MigrateResult): Location[] {
  const places = [...refusals, ...findings]
    .filter(({ code }) => code === "callbacks-removed")
    .map((each) => ("blockedBy" in each && each.blockedBy?.location) || each.location);
  const byPlace = groupBy(places, ({ file, line, column }) => `${file}:${line}:${column}`);
  return [...byPlace.values()].map(([first]) => first);
}
