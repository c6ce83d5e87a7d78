import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { missingFrom } from "../../test/harness/missing-from.js";
import { run, runOrThrow } from "../command.js";
import { withScratch } from "../scratch.js";
import { pristineFolder } from "./cache.js";

// These suites delete files and probe permissions, so they never run as root.
const NOBODY = 65534;
const user = process.getuid?.() === 0 ? NOBODY : undefined;

/** The titles of the tests that pass in a throwaway copy of `folder`. */
const passingTests = (entry, folder) =>
  withScratch(async (home) => {
    const cwd = join(home, entry.name);
    await runOrThrow("cp", ["-a", folder, cwd], {});
    if (user) await runOrThrow("chown", ["-Rh", `${user}:${user}`, home], {});
    const env = { HOME: home, TMPDIR: home };
    const { stdout } = await run("bash", ["-c", entry.test], { cwd, user, env, limitSeconds: 150 });
    return [...stdout.replaceAll(home, "").matchAll(/^\s*ok \d+(.*)$/gm)].map(([, title]) => title.trim());
  });

export async function passingBefore(entry) {
  const cached = `${pristineFolder(entry)}.passing.json`;
  if (existsSync(cached)) return JSON.parse(readFileSync(cached, "utf8"));
  const passing = await passingTests(entry, pristineFolder(entry));
  // A suite that hardly runs here would make any migration look sound.
  if (passing.length < 0.95 * entry.passing) {
    throw new Error(`${entry.name}: only ${passing.length} of ${entry.passing} tests pass before migration`);
  }
  writeFileSync(cached, JSON.stringify(passing));
  return passing;
}

/** The tests that passed before and fail in `folder`, in the best of several tries: some suites are flaky. */
export async function brokenTests(entry, folder, tries) {
  const before = await passingBefore(entry);
  let fewest = before;
  for (let attempt = 0; attempt < tries && fewest.length > 0; attempt++) {
    const broken = missingFrom(await passingTests(entry, folder), before);
    if (broken.length < fewest.length) fewest = broken;
  }
  return fewest;
}
