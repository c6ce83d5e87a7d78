// Leaves out the changes that a reviewer has turned down, by id or by the code that the HTML report makes.
import { createHash } from "node:crypto";
import { UncallbackError } from "../model/errors.js";
import type { MigrateOptions, Rejection } from "../model/migrate-api.js";
import { idsOf, type Draft, type Replan } from "../write/draft.js";
import { reviewChanges } from "./review.js";

/** A fingerprint, and after a dot one bit for each change, in the order of their ids, set when it is rejected. */
export const REVIEW_CODE = /^([0-9a-f]{12})(?:\.([\w-]*))?$/;

/** Ids count places in a file, so after an edit the same id can be a change that nobody has seen. */
function fingerprintOf(whole: Draft): string {
  const hash = createHash("sha256").update(JSON.stringify(idsOf(whole).sort()));
  for (const { file, before, after } of whole.edits) {
    // A checkout with other line ends holds the same changes.
    hash.update(JSON.stringify([file, before?.replaceAll("\r\n", "\n"), after.replaceAll("\r\n", "\n")]));
  }
  return hash.digest("hex").slice(0, 12);
}

function rejectedByCode(code: string, ids: readonly string[], fingerprint: string): string[] {
  const [, reviewed, packed = ""] = REVIEW_CODE.exec(code)!;
  if (reviewed !== fingerprint) {
    const causes = "the code, the options, the working folder or the version of uncallback differs";
    throw new UncallbackError("usage", `these are not the changes that were reviewed: ${causes}. Make a new report.`);
  }
  const bits = Buffer.from(packed, "base64url");
  const isWhole = !code.includes(".") || bits.length === Math.ceil(ids.length / 8);
  if (!isWhole) throw new UncallbackError("usage", "the code after --reviewed is incomplete; copy the command again");
  return ids.toSorted().filter((_, index) => bits[index >> 3] & (1 << (index & 7)));
}

function rejectedIds(whole: Draft, fingerprint: string, { reject = [], reviewed }: MigrateOptions): string[] {
  const ids = idsOf(whole);
  const byCode = reviewed === undefined ? [] : rejectedByCode(reviewed, ids, fingerprint);
  const unknown = reject.find((id) => !ids.includes(id));
  if (unknown !== undefined) {
    throw new UncallbackError("usage", `cannot reject ${unknown}: no change has that id; --verbose lists them`);
  }
  return [...byCode, ...reject];
}

function rejectionsIn(whole: Draft, kept: Draft, turnedDown: ReadonlySet<string>): Rejection[] {
  const keptIds = new Set(idsOf(kept));
  return whole.changes
    .filter(({ id }) => !keptIds.has(id))
    .map((change) => ({ change, reason: turnedDown.has(change.id) ? "rejected" : "dependent" }));
}

export interface Narrowed {
  draft: Draft;
  fingerprint: string;
  rejected: Rejection[];
}

/** What is left of the plan after `reviewed`, `reject` and `review`. */
export async function narrow(whole: Draft, replan: Replan, options: MigrateOptions): Promise<Narrowed> {
  const fingerprint = fingerprintOf(whole);
  const announced: Replan = (only) => {
    options.onProgress?.({ phase: "plan", message: "Planning without the rejected changes" });
    return replan(only);
  };
  const turnedDown = new Set(rejectedIds(whole, fingerprint, options));
  let draft = turnedDown.size > 0 ? announced(new Set(idsOf(whole).filter((id) => !turnedDown.has(id)))) : whole;
  if (options.review) {
    const reviewed = await reviewChanges(draft, announced, options.review);
    draft = reviewed.draft;
    for (const id of reviewed.rejected) turnedDown.add(id);
  }
  return { draft, fingerprint, rejected: rejectionsIn(whole, draft, turnedDown) };
}
