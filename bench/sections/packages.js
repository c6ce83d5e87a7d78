// Migrates each real package and runs its own, untouched tests on the result.
import { join } from "node:path";
import { lostComments } from "../../test/harness/comments.js";
import { isWithin } from "../../test/harness/file-tree.js";
import { inRepository, run, runOrThrow, UNCALLBACK } from "../command.js";
import { install, pristineFolder } from "../corpus/cache.js";
import { countLines, readSources } from "../corpus/sources.js";
import { brokenTests, passingBefore } from "../corpus/suite.js";
import { count } from "../count.js";
import { withScratch } from "../scratch.js";
import { printTable } from "../table.js";

export async function measurePackages(packages, { isChosen, verify }) {
  const entries = packages.filter(({ needsVerify }) => isChosen || verify || !needsVerify);
  const results = [];
  // One at a time, because a suite may listen on a fixed port.
  for (const entry of entries) {
    await install(entry);
    console.error(`migrating and testing ${entry.name}`);
    results.push(await withScratch((scratch) => measurePackage(entry, join(scratch, entry.name), verify)));
  }

  const sum = (key) => results.reduce((total, { figures }) => total + figures[key], 0);
  const total = Object.fromEntries(Object.keys(results[0].figures).map((key) => [key, sum(key)]));
  printTable([...results.map(({ name, figures }) => rowOf(name, figures)), rowOf("all", total)]);
  for (const { name, faults } of results) for (const fault of faults) console.log(`${name}: ${fault}`);
  if (results.some(({ faults }) => faults.length > 0)) process.exitCode = 1;
}

const shellWord = (word) => `'${word.replaceAll("'", "'\\''")}'`;

async function measurePackage(entry, cwd, verify) {
  const tests = (await passingBefore(entry)).length;
  await runOrThrow("cp", ["-a", pristineFolder(entry), cwd], {});
  const [before, sources] = [readSources(cwd), readSources(cwd, entry.source)];

  const command = [process.execPath, inRepository("bench/corpus/verify.js"), entry.name].map(shellWord).join(" ");
  const args = [UNCALLBACK, ...entry.source, "--write", ...(verify ? ["--verify", command] : [])];
  const migration = await run(process.execPath, args, { cwd, limitSeconds: verify ? 3600 : 300 });

  // Counted over the whole package, so that a new helper file is not free.
  const after = readSources(cwd);
  const [was, is] = [count(before), count(after)];
  const broken = await brokenTests(entry, cwd, 3);
  const strayEdits = Object.keys(before).filter(
    (name) => before[name] !== after[name] && !isWithin(entry.source, name),
  );
  return {
    name: `${entry.name} ${entry.version}`,
    figures: {
      tests,
      kept: tests - broken.length,
      continuations: count(sources).continuations,
      removed: was.continuations - is.continuations,
      bridges: is.bridges - was.bridges,
      lines: countLines(sources),
      addedLines: countLines(after) - countLines(before),
    },
    faults: [
      migration.code !== 0 && `uncallback ended with ${migration.code}: ${migration.stderr.trim().split("\n").at(-1)}`,
      is.syntaxErrors > was.syntaxErrors && "new syntax errors",
      ...strayEdits.map((name) => `edited outside the given paths: ${name}`),
      ...lostComments(before, after).map((comment) => `comment lost: ${comment}`),
      ...broken.slice(0, 5).map((title) => `broke: ${title}`),
    ].filter(Boolean),
  };
}

const rowOf = (name, { tests, kept, continuations, removed, bridges, lines, addedLines }) => ({
  package: name,
  "tests kept": `${kept} of ${tests}`,
  "continuations removed": `${removed} of ${continuations}`,
  reach: `${Math.round((100 * removed) / continuations)}%`,
  "bridges added": bridges,
  lines: `${lines} to ${lines + addedLines}`,
});
