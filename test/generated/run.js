// Migrates a batch of generated programs and reports every failure. docs/testing.md lists the options.
import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { TRANSFORM_NAMES } from "../../dist/src/model/verdicts.js";
import { writeFailure } from "./failure-folder.js";
import { programOf, shrink } from "./programs.js";
import { Sandbox } from "./sandbox/index.js";
import { Tally } from "./tally.js";

const { values: options } = parseArgs({
  options: {
    runs: { type: "string", default: "200" },
    seed: { type: "string", default: "1" },
    transform: { type: "string" },
    stepwise: { type: "boolean" },
    "no-shrink": { type: "boolean" },
    "max-shrinks": { type: "string", default: "20" },
    print: { type: "boolean" },
  },
});

function refuse(message) {
  console.error(message);
  process.exit(2);
}

const [runs, firstSeed, maxShrinks] = ["runs", "seed", "max-shrinks"].map((name) =>
  /^\d+$/.test(options[name]) ? Number(options[name]) : refuse(`--${name} takes a whole number`),
);
const transforms = options.transform?.split(",");
if (transforms?.some((name) => !TRANSFORM_NAMES.includes(name))) refuse(`transforms: ${TRANSFORM_NAMES.join(", ")}`);
if (options.stepwise && !transforms) refuse("--stepwise needs --transform");
const rounds = options.stepwise ? transforms.map((name) => [name]) : [transforms];

const sandbox = new Sandbox();
const tally = new Tally();
let shrinksLeft = options["no-shrink"] ? 0 : maxShrinks;
let failureRoot;

async function report(seed, program, verdict) {
  const { kind } = verdict.failure;
  if (kind !== "hang" && shrinksLeft-- > 0) {
    program = await shrink(seed, async (smaller) => (await sandbox.examine(smaller, rounds)).failure?.kind === kind);
    verdict = await sandbox.examine(program, rounds);
  }
  failureRoot ??= mkdtempSync(join(tmpdir(), "uncallback-generated-"));
  const folder = join(failureRoot, `${kind}-${seed}`);
  writeFailure(folder, program, verdict);
  console.log(`${folder}: ${verdict.failure.message.split("\n").slice(0, 3).join("\n")}`);
}

for (let seed = firstSeed; seed < firstSeed + runs; seed++) {
  const program = programOf(seed);
  const verdict = await sandbox.examine(program, rounds);
  tally.record(verdict);
  if (options.print) {
    console.log(`// seed ${seed}, before\n${program.files["lib.js"]}\n// after\n${verdict.files["lib.js"]}`);
  }
  if (verdict.failure) await report(seed, program, verdict);
  if (tally.programs % 1000 === 0) console.error(`${tally.programs} of ${runs}`);
}
await sandbox.close();

console.log(String(tally));
process.exitCode = tally.isClean ? 0 : 1;
