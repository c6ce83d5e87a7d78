// Compares a project's text before and after its migration.
import { ts } from "ts-morph";
import { lostComments } from "../../test/harness/comments.js";
import { isWithin } from "../../test/harness/file-tree.js";
import { missingFrom } from "../../test/harness/missing-from.js";
import { countLines } from "../corpus/sources.js";
import { findBlemishes } from "./blemishes.js";
import { descendants, functionsAround, isAsync, isBridge, isCallback } from "./shapes.js";

const outermostAsync = (node) => [node, ...functionsAround(node)].findLast(isAsync);

function survey(files) {
  const trees = Object.entries(files).map(([name, text]) =>
    ts.createSourceFile(name, text, ts.ScriptTarget.Latest, true),
  );
  const nodes = trees.flatMap((tree) => descendants(tree));
  const blemishes = findBlemishes(nodes);
  const stained = new Set(blemishes.map(({ node }) => outermostAsync(node)).filter(Boolean));
  const awaits = nodes.filter(ts.isAwaitExpression);
  return {
    callbacks: nodes.filter(isCallback).length,
    bridges: nodes.filter(isBridge).length,
    awaits: awaits.length,
    cleanAwaits: awaits.filter((node) => !stained.has(outermostAsync(node))).length,
    blemishes: blemishes.map(({ kind, node }) => `${kind} ${node.getSourceFile().fileName}`),
    syntaxErrors: trees.flatMap(({ parseDiagnostics }) => parseDiagnostics).length,
  };
}

/**
 * `before` and `after` are records from path to text of the whole project, so that a new helper file is not free.
 * `paths` are what the tool was given.
 */
export function compareTexts(before, after, paths) {
  const sources = Object.fromEntries(Object.entries(before).filter(([name]) => isWithin(paths, name)));
  const [was, is] = [survey(before), survey(after)];
  const added = (key) => is[key] - was[key];
  const removed = was.callbacks - is.callbacks;
  const cleanShare = added("awaits") > 0 ? Math.min(1, Math.max(0, added("cleanAwaits")) / added("awaits")) : 0;
  const strayEdits = Object.keys(before).filter((name) => before[name] !== after[name] && !(name in sources));
  return {
    callbacks: survey(sources).callbacks,
    removed,
    removedCleanly: Math.round(removed * cleanShare),
    blemishes: missingFrom(was.blemishes, is.blemishes).map((blemish) => blemish.split(" ")[0]),
    bridges: added("bridges"),
    lines: countLines(sources),
    addedLines: countLines(after) - countLines(before),
    faults: [
      ...(added("syntaxErrors") > 0 ? ["new syntax errors"] : []),
      ...strayEdits.map((name) => `edited outside the given paths: ${name}`),
      ...lostComments(before, after).map((comment) => `comment lost: ${comment}`),
    ],
  };
}
