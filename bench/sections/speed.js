// A dry run over the sources of all the packages, beside two tools that do nothing with the same files.
import { inRepository, UNCALLBACK } from "../command.js";
import { install } from "../corpus/cache.js";
import { countLines, placePackage, readSources } from "../corpus/sources.js";
import { withScratch } from "../scratch.js";
import { printTable } from "../table.js";
import { timeInTurn } from "../timing.js";

const JSCODESHIFT = inRepository("node_modules/jscodeshift/bin/jscodeshift.js");
const IDLE_TRANSFORM = inRepository("bench/baselines/idle-transform.cjs");
const FLOOR = inRepository("bench/baselines/floor.cjs");

export async function measureSpeed(packages, { rounds = 5 }) {
  for (const entry of packages) await install(entry);
  await withScratch(async (cwd) => {
    const paths = packages.flatMap((entry) => placePackage(entry, cwd, entry.name));
    const sources = readSources(cwd, paths);
    const files = Object.keys(sources);
    const commands = [
      { name: "uncallback, dry run", args: [UNCALLBACK, ...paths], cwd },
      { name: "jscodeshift, idle transform", args: [JSCODESHIFT, "--dry", "-t", IDLE_TRANSFORM, ...files], cwd },
      { name: "floor: load ts-morph, parse", args: [FLOOR, ...files], cwd },
    ];

    // An uncounted round warms the disk cache and jscodeshift's Babel cache.
    await timeInTurn(commands, 1);
    const timings = await timeInTurn(commands, rounds);
    const [, idle] = timings;
    console.log(`${files.length} files, ${countLines(sources)} lines, ${rounds} rounds\n`);
    printTable(
      timings.map(({ median, columns }, index) => ({
        command: commands[index].name,
        ...columns,
        "against jscodeshift": `${(median / idle.median).toFixed(2)}x`,
      })),
    );
  });
}
