// Offers changes one by one, callees first, each as it stands in the finished migration.
import { UncallbackError } from "../model/errors.js";
import type { MigrateOptions } from "../model/migrate-api.js";
import type { Change } from "../model/verdicts.js";
import { idsOf, type Draft, type Replan } from "../write/draft.js";
import { calleesFirst } from "./callees-first.js";
import { Previews } from "./previews.js";

export interface Reviewed {
  draft: Draft;
  /** The ids that were turned down. Others may be missing from the draft because they need these. */
  rejected: string[];
}

/** Planning is slow, so it is done only after a rejection: that alone can alter the other changes. */
export async function reviewChanges(
  whole: Draft,
  replan: Replan,
  review: NonNullable<MigrateOptions["review"]>,
): Promise<Reviewed> {
  const rejected: string[] = [];
  /** The text of each change as it was accepted. */
  const accepted = new Map<string, string>();
  let draft = whole;
  const reject = (ids: readonly string[]): void => {
    rejected.push(...ids);
    const turnedDown = new Set(ids);
    draft = replan(new Set(idsOf(draft).filter((id) => !turnedDown.has(id))));
  };

  /** Offers what is undecided in the current draft. Returns whether there is a new draft to go through. */
  const offerUntilRejection = async (): Promise<boolean> => {
    const groups = calleesFirst(draft.changes);
    const previews = new Previews(draft, groups.flat());
    const isSettled = ({ id }: Change): boolean => accepted.get(id) === previews.textOf(id);
    const settled = new Set(idsOf({ changes: draft.changes.filter(isSettled) }));

    for (const changes of groups.filter((group) => !group.every(isSettled))) {
      const ids = idsOf({ changes });
      const decision = await review({
        changes,
        files: previews.filesFor(ids, settled),
        remaining: draft.changes.length - settled.size,
        revised: ids.some((id) => accepted.has(id)),
      });
      if (decision === "accept-rest") return false;
      if (decision === "reject" || decision === "quit") {
        reject(decision === "reject" ? ids : idsOf(draft).filter((id) => !settled.has(id)));
        return decision === "reject";
      }
      if (decision !== "accept") {
        throw new UncallbackError("usage", `review must answer "accept", "reject", "accept-rest" or "quit"`);
      }
      for (const id of ids) {
        accepted.set(id, previews.textOf(id));
        settled.add(id);
      }
    }
    return false;
  };

  for (let goesOn = true; goesOn && draft.changes.length > 0;) goesOn = await offerUntilRejection();
  return { draft, rejected };
}
