// Simplifies a tree step by step, the largest steps first, for as long as its program still fails.
import { renderProgram } from "./render/program.js";

const LEAF = { kind: "leaf", source: "backend" };
const SUCCEED = { kind: "succeed", value: 0 };
const STEP = { kind: "step", callee: LEAF, results: 1, check: "guard", argument: 0, name: 0, error: 0 };

const PLAINEST = {
  comments: [],
  style: { indent: "  " },
  callee: LEAF,
  ending: SUCCEED,
  check: "guard",
  container: "functions",
  closures: "function",
  driver: "sibling",
  optionalCallback: "no",
  results: 1,
  asyncMajor: 3,
};

/** The lists that may lose members, with the fewest that each needs. */
const SHORTEST = { comments: 0, statements: 0, links: 0, tasks: 1 };

/** Simpler values for the field `key`. */
function* replacements(key, value) {
  if (key in PLAINEST) yield PLAINEST[key];
  if (value === true) yield false;
  if (key === "body") {
    yield { statements: [], ending: SUCCEED };
    yield { statements: [STEP], ending: SUCCEED };
    for (const arm of value.ending.arms ?? []) yield { ...arm, statements: [...value.statements, ...arm.statements] };
    for (const { callee } of [...value.statements, value.ending]) if (callee?.definition) yield callee.definition.body;
  }
  if (key in SHORTEST && value.length > SHORTEST[key]) for (const at of value.keys()) yield value.toSpliced(at, 1);
}

/** Every copy of `node` with one field simplified, outer fields first. */
function* simplifications(node) {
  const withField = (key, value) => (Array.isArray(node) ? node.with(key, value) : { ...node, [key]: value });
  const fields = Object.entries(node);
  for (const [key, value] of fields) for (const simpler of replacements(key, value)) yield withField(key, simpler);
  for (const [key, value] of fields.filter(([, value]) => typeof value === "object")) {
    for (const simpler of simplifications(value)) yield withField(key, simpler);
  }
}

// Without the layout, which a plain style may lengthen.
const sizeOf = (text) => text.replace(/\\[nrt]|[\s;\\]/g, "").length;

/** The simplest tree found for whose program `stillFails` holds. */
export async function shrink(tree, stillFails) {
  const textOf = (each) => JSON.stringify(renderProgram(each).files);
  // Many trees give the same text, since rendering passes over what does not fit.
  const tried = new Set([textOf(tree)]);
  async function simplerThan(current) {
    const size = sizeOf(textOf(current));
    for (const candidate of simplifications(current)) {
      const text = textOf(candidate);
      if (tried.has(text) || sizeOf(text) > size) continue;
      tried.add(text);
      if (await stillFails(renderProgram(candidate))) return candidate;
    }
  }
  for (let simpler = tree; simpler; simpler = await simplerThan(tree)) tree = simpler;
  return tree;
}
