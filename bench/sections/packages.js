// Migrates each real package and runs its own, untouched tests on the result.
import { inRepository } from "../command.js";
import { install } from "../corpus/cache.js";
import { brokenTests, passingBefore } from "../corpus/suite.js";
import { measureMigration } from "../measure/migration.js";
import { reportMigrations, sumOf } from "../measure/report.js";

export async function measurePackages({ packages }, { isChosen, verify }) {
  const entries = packages.filter(({ needsVerify }) => isChosen || verify || !needsVerify);
  const results = [];
  // One at a time, because a suite may listen on a fixed port.
  for (const entry of entries) {
    await install(entry);
    console.error(`migrating and testing ${entry.name}`);
    results.push(await measurePackage(entry, verify));
  }
  reportMigrations(results, (some) => ({
    "Tests kept": `${sumOf(some, ({ kept }) => kept)} of ${sumOf(some, ({ tests }) => tests)}`,
  }));
}

const shellWord = (word) => `'${word.replaceAll("'", "'\\''")}'`;

async function measurePackage(entry, verify) {
  const tests = (await passingBefore(entry)).length;
  const command = [process.execPath, inRepository("bench/corpus/verify.js"), entry.name].map(shellWord).join(" ");
  return measureMigration(entry, {
    flags: verify ? ["--verify", command] : [],
    limitSeconds: verify ? 3600 : 300,
    async check(folder) {
      const broken = await brokenTests(entry, folder, 3);
      return { tests, kept: tests - broken.length, faults: broken.map((title) => `broke: ${title}`) };
    },
  });
}
