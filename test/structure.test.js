import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { ts } from "ts-morph";
import { expect, test } from "vitest";

const DIST = fileURLToPath(new URL("../dist", import.meta.url));

/** `src/print` for `src/print/code.js`. A file at the top is a stage of its own. */
const stageOf = (path) => relative(DIST, path).split(sep).slice(0, 2).join("/");

/** From the built files, where imports of types are gone. */
function importsByStage() {
  const imports = new Map();
  for (const name of readdirSync(DIST, { recursive: true }).filter((each) => /^(src|transforms)\b.*\.js$/.test(each))) {
    const path = join(DIST, name);
    const specifiers = ts.preProcessFile(readFileSync(path, "utf8")).importedFiles.map(({ fileName }) => fileName);
    const stages = specifiers.filter((each) => each.startsWith(".")).map((each) => stageOf(join(dirname(path), each)));
    const others = stages.filter((stage) => stage !== stageOf(path));
    imports.set(stageOf(path), new Set([...(imports.get(stageOf(path)) ?? []), ...others]));
  }
  return imports;
}

function reachedFrom(stage, imports) {
  const reached = new Set(imports.get(stage));
  for (const each of reached) for (const next of imports.get(each) ?? []) reached.add(next);
  return reached;
}

test("imports run one way between folders", () => {
  const imports = importsByStage();
  expect(imports.get("src/print")).toContain("src/tree");
  expect([...imports.keys()].filter((stage) => reachedFrom(stage, imports).has(stage))).toEqual([]);
});

test("only the pipeline knows the transforms", () => {
  const users = [...importsByStage()].filter(([, stages]) =>
    [...stages].some((each) => each.startsWith("transforms/")),
  );
  expect(users.map(([stage]) => stage).filter((stage) => stage.startsWith("src/"))).toEqual(["src/pipeline.js"]);
});
