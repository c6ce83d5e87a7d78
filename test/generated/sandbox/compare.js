import { excuseAt } from "./excuses.js";
import { execute } from "./execute.js";
import { compile } from "./loader.js";

const MAX_PATTERNS = 256;

/** A program's runs under every pattern of decisions that it can meet, fewest failures first, up to MAX_PATTERNS. */
export async function observe(program) {
  const start = compile(program);
  const queue = [{ pattern: {}, settled: 0 }];
  const runs = [];
  while (runs.length < Math.min(queue.length, MAX_PATTERNS)) {
    const { pattern, settled } = queue[runs.length];
    const run = await execute(start, program.outcomes, pattern);
    runs.push({ pattern, ...run });
    if (queue.length <= MAX_PATTERNS) queue.push(...variations(pattern, run.decisions, settled));
  }
  return { runs, isExhaustive: runs.length === queue.length };
}

/** Each pattern that departs from this one at a single decision after the `settled` ones. */
const variations = (pattern, decisions, settled) =>
  decisions.slice(settled).flatMap(({ name, options }, offset) =>
    Array.from({ length: options - 1 }, (_, index) => ({
      pattern: { ...pattern, [name]: index + 1 },
      settled: settled + offset + 1,
    })),
  );

/**
 * Runs the migration under the original's patterns, up to the first difference that none of `assumptions` excuses.
 * `excused` names those that were needed.
 */
export async function compareBehaviour(program, migratedFiles, assumptions = [], original = observe(program)) {
  const { runs, isExhaustive } = await original;
  const migrated = compile({ ...program, files: migratedFiles });
  const excused = new Set();
  for (const [index, before] of runs.entries()) {
    const after = await execute(migrated, program.outcomes, before.pattern);
    for (const line of differingLines(before, after)) {
      const excuse = excuseAt(line, breachesOf(program, before), assumptions);
      if (!excuse) {
        const difference = { pattern: before.pattern, line, before: before.trace, after: after.trace };
        return { patterns: index + 1, excused, difference };
      }
      excused.add(excuse.name);
      if (!excuse.isOneLine) break;
    }
  }
  return { patterns: runs.length, excused, isExhaustive };
}

function breachesOf({ hidesRejectionListener }, { breaches, crash }) {
  if (!crash || !hidesRejectionListener) return breaches;
  return [...breaches, { name: "no-rejection-listener", line: crash.line + 1, isOneLine: true }];
}

function differingLines(before, after) {
  const lines = [...before.trace.keys()].filter((line) => before.trace[line] !== after.trace[line]);
  // A crash may become an error that someone handles, unless the driver, which has no caller, threw it.
  const { crash } = before;
  const mayRecover = crash && !before.trace[crash.line - 1]?.startsWith('"fatal"');
  if (!mayRecover) return lines;
  // One that stays a crash must reach the same listener.
  const staysCrash = after.trace[crash.line] === before.trace[crash.line];
  return staysCrash ? lines : lines.filter((line) => line < crash.line);
}
