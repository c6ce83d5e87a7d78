import { execute } from "./execute.js";
import { compile } from "./loader.js";

const MAX_PATTERNS = 256;

/**
 * Runs both versions under every pattern of decisions that the original can meet, those with fewest failures first.
 * Stops at the first difference, or after MAX_PATTERNS.
 */
export async function compareBehaviour(program, migratedFiles) {
  const [original, migrated] = [program.files, migratedFiles].map((files) => compile({ ...program, files }));
  const queue = [{ pattern: {}, settled: 0 }];
  let patterns = 0;
  let crashes = 0;
  for (; patterns < Math.min(queue.length, MAX_PATTERNS); patterns++) {
    const { pattern, settled } = queue[patterns];
    const before = await execute(original, program.outcomes, pattern);
    const after = await execute(migrated, program.outcomes, pattern);
    const difference = firstDifference(before, after);
    if (difference) return { patterns: patterns + 1, difference: { pattern, ...difference } };
    if (before.crash) crashes++;
    if (queue.length <= MAX_PATTERNS) queue.push(...variations(pattern, before.decisions, settled));
  }
  return { patterns, crashes, isExhaustive: patterns === queue.length };
}

/** Each pattern that departs from this one at a single decision after the `settled` ones. */
const variations = (pattern, decisions, settled) =>
  decisions.slice(settled).flatMap(({ name, options }, offset) =>
    Array.from({ length: options - 1 }, (_, index) => ({
      pattern: { ...pattern, [name]: index + 1 },
      settled: settled + offset + 1,
    })),
  );

function firstDifference(before, after) {
  // A crash may become an error that someone handles, unless the driver, which has no caller, threw it.
  const mayRecover = before.crash && !before.trace.at(-2)?.startsWith('"fatal"');
  const binding = mayRecover ? before.trace.slice(0, -1) : before.trace;
  const line = binding.findIndex((text, index) => text !== after.trace[index]);
  return line < 0 ? undefined : { line, before: before.trace, after: after.trace };
}
