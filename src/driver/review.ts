// Offers changes one by one, each as its difference from what has been accepted so far.
import { idsOf, toChangedFile, type Draft, type Replan } from "../write/draft.js";
import { UncallbackError } from "../model/errors.js";
import type { ChangedFile, MigrateOptions } from "../model/migrate-api.js";

function difference(from: Draft, to: Draft): ChangedFile[] {
  const earlier = new Map(from.edits.map((edit) => [edit.path, edit]));
  const later = new Set(to.edits.map(({ path }) => path));
  const rewritten = to.edits.map((edit) => ({ ...edit, before: earlier.get(edit.path)?.after ?? edit.before }));
  const reverted = from.edits
    .filter(({ path }) => !later.has(path))
    .map((edit) => ({ ...edit, before: edit.after, after: edit.before ?? "" }));
  return [...rewritten, ...reverted].filter(({ before, after }) => before !== after).map(toChangedFile);
}

/** The first change that works alone, or else a smallest group of changes that need each other. */
function nextGroup(undecided: readonly string[], planWith: (ids: readonly string[]) => Draft): string[] {
  const works = (id: string, group: readonly string[]): boolean => idsOf(planWith(group)).includes(id);
  const alone = undecided.find((id) => works(id, [id]));
  if (alone !== undefined) return [alone];
  let group = [...undecided];
  for (const id of undecided.toReversed()) {
    const rest = group.filter((other) => other !== id);
    const working = new Set(idsOf(planWith(rest)));
    if (rest.some((other) => working.has(other))) group = rest.filter((other) => working.has(other));
  }
  return group;
}

export async function reviewChanges(
  whole: Draft,
  replan: Replan,
  review: NonNullable<MigrateOptions["review"]>,
): Promise<Draft> {
  const accepted: string[] = [];
  const planWith = (ids: readonly string[]): Draft => replan(new Set([...accepted, ...ids]));
  let undecided = idsOf(whole);
  let current = planWith([]);

  while (undecided.length > 0) {
    const group = nextGroup(undecided, planWith);
    const proposed = planWith(group);
    const decision = await review({
      changes: proposed.changes.filter(({ id }) => group.includes(id)),
      files: difference(current, proposed),
      remaining: undecided.length,
    });
    if (decision === "quit") break;
    if (decision === "accept-rest") return planWith(undecided);
    undecided = undecided.filter((id) => !group.includes(id));
    if (decision === "accept") {
      accepted.push(...group);
      current = proposed;
    } else if (decision === "reject") {
      const possible = new Set(idsOf(planWith(undecided)));
      undecided = undecided.filter((id) => possible.has(id));
    } else {
      throw new UncallbackError("usage", `review must answer "accept", "reject", "accept-rest" or "quit"`);
    }
  }
  return current;
}
