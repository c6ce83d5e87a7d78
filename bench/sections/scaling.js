// A dry run over one copy of the packages and over ten, kept apart and merged into one package.
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { UNCALLBACK } from "../command.js";
import { install, readManifest } from "../corpus/cache.js";
import { countLines, placePackage, readSources } from "../corpus/sources.js";
import { withScratch } from "../scratch.js";
import { printTable } from "../table.js";
import { timeInTurn } from "../timing.js";

const COPIES = [1, 10];

const SHAPES = { "Many packages": () => {}, "One package": mergeIntoOnePackage };

/** Replaces the manifests with a single one, whose entry point exports all that they did. */
function mergeIntoOnePackage(root, places) {
  const exportLines = places.map((place) => {
    const { main = "index.js" } = readManifest(join(root, place));
    rmSync(join(root, place, "package.json"));
    return `exports["${place}"] = require("./${join(place, main)}");\n`;
  });
  writeFileSync(join(root, "index.js"), exportLines.join(""));
  writeFileSync(join(root, "package.json"), JSON.stringify({ name: "merged", version: "1.0.0", main: "index.js" }));
}

function layOut(packages, copies, cwd, shape) {
  const placed = Array.from({ length: copies }).flatMap((_, copy) =>
    packages.map((entry) => ({ entry, place: `${entry.name}-${copy}` })),
  );
  const paths = placed.flatMap(({ entry, place }) => placePackage(entry, cwd, place));
  const places = placed.map(({ place }) => place);
  SHAPES[shape](cwd, places);
  return { args: [UNCALLBACK, ...paths], cwd, sources: readSources(cwd, paths) };
}

export async function measureScaling({ packages }, { rounds = 3 }) {
  for (const entry of packages) await install(entry);
  const rows = [];
  for (const shape of Object.keys(SHAPES)) {
    await withScratch(async (scratch) => {
      const commands = COPIES.map((copies) => layOut(packages, copies, join(scratch, `times-${copies}`), shape));
      const timings = await timeInTurn(commands, rounds);
      for (const [index, { median, time, memory, stdout }] of timings.entries()) {
        rows.push({
          Shape: shape,
          Copies: COPIES[index],
          Lines: countLines(commands[index].sources),
          Time: time,
          "Against one copy": (median / timings[0].median).toFixed(1),
          "Peak memory": memory,
          "New lines with `await`": stdout.match(/^\+.*\bawait\b/gm)?.length ?? 0,
        });
      }
    });
  }
  printTable(rows);
  console.log(`\nMedians of ${rounds} rounds.`);
}
