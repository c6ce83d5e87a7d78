import { idsOf, type Draft, type Replan } from "../write/draft.js";
import { UncallbackError } from "../model/errors.js";
import type { MigrateOptions, TakenBack, Verification } from "../model/migrate-api.js";
import type { Transaction } from "../write/transaction.js";
import { bisect } from "./bisect.js";
import { runCommand, type Run } from "./run-command.js";

interface VerifyOptions extends Pick<MigrateOptions, "verifyTimeout" | "onProgress" | "signal"> {
  command: string;
  cwd: string;
}

function takenBack(whole: Draft, kept: Draft, guilty: ReadonlyMap<string, Run>): TakenBack[] {
  const keptIds = new Set(idsOf(kept));
  return whole.changes
    .filter(({ id }) => !keptIds.has(id))
    .map((change) => {
      const run = guilty.get(change.id);
      if (!run) return { change, reason: "dependent", output: "" };
      return { change, reason: run.outcome === "timed-out" ? "timed-out" : "failed", output: run.output };
    });
}

/** Leaves on disk as many of the changes as the command passes with. The caller commits or rolls back. */
export async function verifyChanges(
  whole: Draft,
  replan: Replan,
  transaction: Transaction,
  { command, cwd, verifyTimeout, onProgress, signal }: VerifyOptions,
): Promise<{ draft: Draft; verification: Verification }> {
  const guilty = new Map<string, Run>();
  let timeoutSeconds = verifyTimeout;
  let runs = 0;

  const run = (state: string): Promise<Run> => {
    runs++;
    onProgress?.({ phase: "verify", message: `Verifying, run ${runs}: ${state}` });
    return runCommand(command, { cwd, timeoutSeconds, signal });
  };
  const demandPass = async (state: string, complaint: string): Promise<Run> => {
    let result = await run(state);
    if (result.outcome !== "passed") result = await run(`${state}, once more`);
    if (result.outcome === "passed") return result;
    const how = result.outcome === "timed-out" ? ` (timed out after ${timeoutSeconds} s)` : "";
    throw new UncallbackError("verify-failed", `\`${command}\` ${complaint}${how}:\n${result.output || "(no output)"}`);
  };

  transaction.check(whole.edits);
  let last = await demandPass("before any change", "already fails before any change");
  timeoutSeconds ??= Math.ceil(3 * last.seconds + 10);

  const total = whole.changes.length;
  let undecided = total;
  const kept = await bisect(idsOf(whole), {
    effective: (ids) => idsOf(replan(new Set(ids))),
    passes: async (ids) => {
      transaction.apply(replan(new Set(ids)).edits);
      last = await run(`${ids.length} of ${total} changes applied, ${undecided} undecided, ${guilty.size} taken back`);
      return last.outcome === "passed";
    },
    blame: (id) => guilty.set(id, last),
    progress: (count) => (undecided = count),
  });

  const draft = replan(new Set(kept));
  transaction.apply(draft.edits);
  // Had something else broken the command on the way, every change since would have been blamed for it.
  if (last.outcome !== "passed") await demandPass("the final state", "now fails on files that it passed on earlier");
  return { draft, verification: { command, runs, takenBack: takenBack(whole, draft, guilty) } };
}
