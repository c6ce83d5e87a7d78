// npm run bench -- [section...] [options]. docs/benchmark.md gives the method and the options.
import { readFileSync } from "node:fs";
import { availableParallelism, cpus, totalmem } from "node:os";
import { parseArgs } from "node:util";
import { PACKAGES, PROJECTS } from "./corpus/cache.js";
import { measureApplications } from "./sections/applications.js";
import { measurePackages } from "./sections/packages.js";
import { measureScaling } from "./sections/scaling.js";
import { measureSpeed } from "./sections/speed.js";
import { measureTypeScript } from "./sections/typescript.js";

/** Each section, with the lists that it takes its projects from. */
const SECTIONS = {
  packages: { measure: measurePackages, reads: ["packages"] },
  applications: { measure: measureApplications, reads: ["applications"] },
  typescript: { measure: measureTypeScript, reads: ["typescript"] },
  speed: { measure: measureSpeed, reads: ["packages", "applications"] },
  scaling: { measure: measureScaling, reads: ["packages"] },
};
const LISTS = { packages: PACKAGES, ...PROJECTS };

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    package: { type: "string", multiple: true, default: [] },
    rounds: { type: "string" },
    verify: { type: "boolean" },
  },
});

function refuse(message) {
  console.error(message);
  process.exit(2);
}

function requireKnown(what, given, known) {
  const unknown = given.find((name) => !known.includes(name));
  if (unknown) refuse(`no ${what} is called ${unknown}; choose from ${known.join(", ")}`);
}

const packageNames = Object.values(LISTS)
  .flat()
  .map(({ name }) => name);
requireKnown("section", positionals, Object.keys(SECTIONS));
requireKnown("package", options.package, packageNames);
if (options.rounds !== undefined && !/^[1-9]\d*$/.test(options.rounds)) refuse("--rounds takes a positive number");

const isChosen = options.package.length > 0;
const isWanted = ({ name }) => !isChosen || options.package.includes(name);
const lists = Object.fromEntries(Object.entries(LISTS).map(([list, entries]) => [list, entries.filter(isWanted)]));
const settings = { isChosen, verify: options.verify, rounds: options.rounds && Number(options.rounds) };

const { version } = JSON.parse(readFileSync(new URL("../package.json", import.meta.url), "utf8"));
const hardware = `${availableParallelism()} cores (${cpus()[0]?.model}), ${Math.round(totalmem() / 2 ** 30)} GB`;
console.log(`uncallback ${version}, Node ${process.version}, ${process.platform}, ${hardware}`);

for (const name of positionals.length > 0 ? positionals : Object.keys(SECTIONS)) {
  const { measure, reads } = SECTIONS[name];
  console.log(`\n## ${name}\n`);
  if (reads.some((list) => lists[list].length > 0)) await measure(lists, settings);
  else console.log("None of the chosen packages belongs to this section.");
}
