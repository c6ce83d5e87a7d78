// Dry runs, each beside two tools that do nothing with the same files.
import { join } from "node:path";
import { writeTree } from "../../test/harness/file-tree.js";
import { inRepository, UNCALLBACK } from "../command.js";
import { install, installForReading, pristineFolder, readManifest } from "../corpus/cache.js";
import { countLines, placePackage, readSources } from "../corpus/sources.js";
import { withScratch } from "../scratch.js";
import { printTable } from "../table.js";
import { timeInTurn } from "../timing.js";

const JSCODESHIFT = inRepository("node_modules/jscodeshift/bin/jscodeshift.js");
const IDLE_TRANSFORM = inRepository("bench/baselines/idle-transform.cjs");
const FLOOR = inRepository("bench/baselines/floor.cjs");

/** Like `placePackage`, but with only the files that jscodeshift reads too, and the manifest. */
function placeSources(entry, root, place) {
  const from = pristineFolder(entry);
  writeTree(join(root, place), {
    ...readSources(from, entry.source),
    "package.json": JSON.stringify(readManifest(from)),
  });
  return entry.source.map((path) => `${place}/${path}`);
}

export async function measureSpeed({ packages, applications }, { rounds = 5 }) {
  for (const entry of packages) await install(entry);
  for (const entry of applications) await installForReading(entry);
  const inputs = [
    { name: "The packages' sources alone", entries: packages, place: placeSources },
    { name: "The whole packages", entries: packages, place: placePackage },
    ...applications.map((entry) => ({ name: `${entry.name} ${entry.version}`, entries: [entry], place: placePackage })),
  ];
  const rows = [];
  for (const input of inputs.filter(({ entries }) => entries.length > 0)) {
    console.error(`timing: ${input.name}`);
    rows.push(await withScratch((cwd) => timeInput(input, cwd, rounds)));
  }
  printTable(rows);
  console.log(`\nMedians of ${rounds} rounds.`);
}

async function timeInput({ name, entries, place }, cwd, rounds) {
  const paths = entries.flatMap((entry) => place(entry, cwd, entry.name));
  const sources = readSources(cwd, paths);
  const files = Object.keys(sources);
  const commands = [
    { args: [UNCALLBACK, ...paths], cwd },
    { args: [JSCODESHIFT, "--dry", "-t", IDLE_TRANSFORM, ...files], cwd },
    { args: [FLOOR, ...files], cwd },
  ];

  // An uncounted round warms the disk cache and jscodeshift's Babel cache.
  await timeInTurn(commands, 1);
  const [own, idle, floor] = await timeInTurn(commands, rounds);
  return {
    Input: name,
    Files: files.length,
    Lines: countLines(sources),
    "`uncallback`": own.time,
    jscodeshift: idle.time,
    Ratio: (own.median / idle.median).toFixed(2),
    Floor: floor.time,
    "Peak memory": own.memory,
  };
}
