// The layout of a fixture on disk. docs/testing.md describes it.
import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { extname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { readTree, writeTree } from "../harness/file-tree.js";

export const FIXTURES = fileURLToPath(new URL("../../fixtures", import.meta.url));

const REASONS = "reasons.txt";
const REPAIRED_OUTPUT = "repaired-output.txt";

const foldersIn = (folder) =>
  readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map((entry) => entry.name);

export const listFixtures = () =>
  foldersIn(FIXTURES)
    .filter((group) => group !== "demo")
    .flatMap((group) => foldersIn(join(FIXTURES, group)).map((name) => `${group}/${name}`));

export function readFixture(name) {
  const folder = join(FIXTURES, name);
  const read = (file) => (existsSync(join(folder, file)) ? readFileSync(join(folder, file), "utf8") : undefined);
  const [group] = name.split("/");
  return {
    input: readSide(folder, "input"),
    options: {
      transforms: group === "pipeline" ? undefined : [group],
      installed: readSide(folder, "installed"),
      ...JSON.parse(read("options.json") ?? "{}"),
    },
    expected: {
      changed: readSide(folder, "expected"),
      reasons: read(REASONS) ?? "",
      repairedOutput: read(REPAIRED_OUTPUT),
    },
  };
}

/** `input.js` stands for `input/main.js`, and `expected.js` for `expected/main.js`. */
function readSide(folder, side) {
  if (existsSync(join(folder, side))) return readTree(join(folder, side));
  const file = readdirSync(folder).find((name) => name.startsWith(`${side}.`));
  return file ? { [`main${extname(file)}`]: readFileSync(join(folder, file), "utf8") } : {};
}

export function writeExpected(name, { changed, reasons, repairedOutput }) {
  const folder = join(FIXTURES, name);
  const isStale = (file) => file.startsWith("expected") || file === REASONS || file === REPAIRED_OUTPUT;
  for (const file of readdirSync(folder).filter(isStale)) rmSync(join(folder, file), { recursive: true });

  const names = Object.keys(changed);
  const isOneFile = !existsSync(join(folder, "input")) && names.length === 1 && names[0].startsWith("main.");
  if (isOneFile) writeTree(folder, { [`expected${extname(names[0])}`]: changed[names[0]] });
  else writeTree(join(folder, "expected"), changed);
  if (reasons) writeTree(folder, { [REASONS]: reasons });
  if (repairedOutput) writeTree(folder, { [REPAIRED_OUTPUT]: repairedOutput });
}
