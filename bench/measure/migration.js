import { join } from "node:path";
import { run, runOrThrow, UNCALLBACK } from "../command.js";
import { pristineFolder } from "../corpus/cache.js";
import { readSources } from "../corpus/sources.js";
import { withScratch } from "../scratch.js";
import { compareTexts } from "./figures.js";

/**
 * Migrates a throwaway copy of a project, and returns its figures and faults.
 * `check(folder)` then looks at the copy; the `faults` that it returns are added, and its other fields kept.
 */
export const measureMigration = (entry, { flags = [], limitSeconds, check }) =>
  withScratch(async (scratch) => {
    const cwd = join(scratch, "project");
    await runOrThrow("cp", ["-a", pristineFolder(entry), cwd], {});
    const before = readSources(cwd);
    const args = [UNCALLBACK, ...entry.source, "--write", ...flags];
    const { code, stderr } = await run(process.execPath, args, { cwd, limitSeconds });

    const figures = compareTexts(before, readSources(cwd), entry.source);
    const checked = (await check?.(cwd)) ?? { faults: [] };
    const ending = code === 0 ? [] : [`uncallback ended with ${code}: ${stderr.trim().split("\n").at(-1)}`];
    const faults = [...ending, ...figures.faults, ...checked.faults];
    return { name: `${entry.name} ${entry.version}`, ...figures, ...checked, faults };
  });
