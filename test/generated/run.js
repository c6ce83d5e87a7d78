// Migrates a batch of generated programs and reports its failures, grouped by kind. docs/testing.md lists the options.
import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { writeFailure } from "./failure-folder.js";
import { Failures } from "./failures.js";
import { readOptions } from "./options.js";
import { treeOf } from "./programs.js";
import { renderProgram } from "./render/program.js";
import { Sandbox } from "./sandbox/index.js";
import { Tally } from "./tally.js";

const SEEDS_SHOWN = 8;

const { runs, firstSeed, jobs, engine, dimensions, modes, rounds, maxShrinks, print } = readOptions();
const sandboxes = Array.from({ length: jobs }, () => new Sandbox(engine));
const tallies = new Map(modes.map((mode) => [mode, new Tally()]));
const failures = new Failures(rounds);

/** Does `work` for each index below `count`, in whichever sandbox is free. */
async function inSandboxes(count, work) {
  let next = 0;
  const drain = async (sandbox) => {
    while (next < count) await work(sandbox, next++);
  };
  await Promise.all(sandboxes.map(drain));
}

function printProgram(seed, program, verdicts) {
  for (const [name, text] of Object.entries(program.files)) console.log(`// seed ${seed}, ${name}\n${text}`);
  for (const { mode, files } of verdicts) {
    const changed = Object.keys(files).filter((name) => files[name] !== program.files[name]);
    for (const name of changed) console.log(`// seed ${seed}, ${name} after the ${mode} run\n${files[name]}`);
  }
}

await inSandboxes(runs, async (sandbox, index) => {
  const seed = firstSeed + index;
  const tree = treeOf(seed, dimensions);
  const program = renderProgram(tree);
  const verdicts = await sandbox.examine(program, { rounds, modes });
  for (const verdict of verdicts) tallies.get(verdict.mode).record(verdict);
  if (print) printProgram(seed, program, verdicts);
  for (const verdict of verdicts) if (verdict.failure) await failures.record(sandbox, seed, tree, verdict);
  if ((index + 1) % 1000 === 0) console.error(`${index + 1} of ${runs}, ${failures.groups.length} kinds of failure`);
});
for (const [mode, tally] of tallies) console.log(`${mode} mode\n${tally}\n`);

const { groups } = failures;
const root = groups.length > 0 && mkdtempSync(join(tmpdir(), "uncallback-generated-"));
await inSandboxes(groups.length, async (sandbox, index) => {
  const group = groups[index];
  const { tree, verdict } = index < maxShrinks ? await failures.shrunk(sandbox, group) : group.example;
  const folder = join(root, `${index + 1}-seed-${group.example.seed}`);
  writeFailure(folder, renderProgram(tree), verdict);
  const seeds = [...group.seeds].sort((a, b) => a - b).slice(0, SEEDS_SHOWN);
  console.log(`${group.seeds.size} x ${group.title} [${[...group.modes].join(", ")}], seeds ${seeds.join(" ")}`);
  const detail = [`${folder}/failure.txt`, ...verdict.failure.message.split("\n").slice(0, 3)];
  console.log(detail.map((line) => `    ${line}`).join("\n"));
});
await Promise.all(sandboxes.map((sandbox) => sandbox.close()));
process.exitCode = groups.length > 0 ? 1 : 0;
