// The command line of run.js. docs/testing.md lists the options.
import { existsSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { REWRITING_TRANSFORMS } from "../harness/engine.js";
import { DIMENSION_NAMES } from "./dimensions/index.js";

const OPTIONS = {
  runs: { type: "string", default: "200" },
  seed: { type: "string", default: "1" },
  jobs: { type: "string", default: String(availableParallelism()) },
  strict: { type: "boolean" },
  both: { type: "boolean" },
  dimensions: { type: "string", default: DIMENSION_NAMES.join() },
  engine: { type: "string" },
  transform: { type: "string", default: REWRITING_TRANSFORMS.join() },
  stepwise: { type: "boolean" },
  "no-shrink": { type: "boolean" },
  "max-shrinks": { type: "string", default: "40" },
  print: { type: "boolean" },
};

function refuse(message) {
  console.error(message);
  process.exit(2);
}

export function readOptions() {
  const { values } = parseArgs({ options: OPTIONS });
  const number = (name) =>
    /^\d+$/.test(values[name]) ? Number(values[name]) : refuse(`--${name} takes a whole number`);
  function names(option, known) {
    const given = values[option].split(",");
    return given.every((name) => known.includes(name)) ? given : refuse(`--${option} takes ${known.join(", ")}`);
  }

  const engine = values.engine && resolve(values.engine);
  if (engine && !existsSync(join(engine, "dist/src/pipeline.js"))) refuse(`${engine} is not a built checkout`);
  const transforms = names("transform", REWRITING_TRANSFORMS);
  return {
    runs: number("runs"),
    firstSeed: number("seed"),
    jobs: number("jobs") || refuse("--jobs takes at least 1"),
    engine,
    dimensions: values.dimensions === "none" ? [] : names("dimensions", DIMENSION_NAMES),
    modes: values.both ? ["default", "strict"] : [values.strict ? "strict" : "default"],
    rounds: values.stepwise ? transforms.map((name) => [name]) : [transforms],
    maxShrinks: values["no-shrink"] ? 0 : number("max-shrinks"),
    print: values.print,
  };
}
