import type { Change } from "../model/verdicts.js";

/**
 * Each change comes after those that it awaits, and otherwise in the given order.
 * Changes that await each other form one group. This is Tarjan's search for strongly connected components.
 */
export function calleesFirst(changes: readonly Change[]): Change[][] {
  const byId = new Map(changes.map((change) => [change.id, change]));
  const groups: Change[][] = [];
  const open: Change[] = [];
  /** The place in `open`, or Infinity once the change is in a group. */
  const depths = new Map<Change, number>();

  const visit = (change: Change): number => {
    const known = depths.get(change);
    if (known !== undefined) return known;
    const depth = open.push(change) - 1;
    depths.set(change, depth);
    const lowest = Math.min(depth, ...change.awaits.flatMap((id) => byId.get(id) ?? []).map(visit));
    if (lowest < depth) return lowest;
    const group = open.splice(depth);
    for (const member of group) depths.set(member, Infinity);
    groups.push(group);
    return Infinity;
  };
  for (const change of changes) visit(change);
  return groups;
}
