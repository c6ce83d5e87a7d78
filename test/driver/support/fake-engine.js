// Stands in for src/pipeline.ts where a test must decide what the changes are.
// The line `old a` is the change "a" and becomes `new a`; `old a needs b` works only with "b";
// `old a awaits b` and `old a serves b` become `new a adapted` without "b";
// `old a helped` also creates helper.js; `crash` makes planning throw.
import { dirname, join, relative } from "node:path";

const CHANGE = /^old (\w+)(?: (needs|awaits|serves) (\w+))?( helped)?/gm;

/** Every workspace that was handed over. */
export const seen = [];

export const seenOptions = [];

/** What each call of `plan` was narrowed to. */
export const plans = [];

export function createPlanner(workspace, options) {
  seenOptions.push(options);
  seen.push(workspace);
  const sources = workspace.sources.filter(({ rewritable }) => rewritable);
  if (sources.some(({ text }) => text.startsWith("crash"))) throw new Error("the planner broke");
  const all = sources.flatMap(({ path, text }) =>
    [...text.matchAll(CHANGE)].map(({ 1: id, 2: relation, 3: other, 4: helped, index }) => ({
      id,
      needs: relation === "needs" && other,
      awaits: other && relation !== "serves" ? [other] : [],
      helped,
      path,
      line: text.slice(0, index).split("\n").length,
    })),
  );

  function plan(only) {
    plans.push(only);
    let chosen = all.filter(({ id }) => !only || only.has(id));
    const has = (id) => chosen.some((change) => change.id === id);
    while (chosen.some(({ needs }) => needs && !has(needs)))
      chosen = chosen.filter(({ needs }) => !needs || has(needs));

    const rewrite = (line, id, _, other) => (has(id) ? `new ${id}${other && !has(other) ? " adapted" : ""}` : line);
    const files = sources
      .filter(({ path }) => chosen.some((change) => change.path === path))
      .map(({ path, text }) => ({ path, text: text.replace(CHANGE, rewrite) }));
    const helped = chosen.find((change) => change.helped);
    if (helped) files.push({ path: join(dirname(helped.path), "helper.js"), text: "helper\n" });
    const changes = chosen.map(({ id, path, line, awaits }) => ({
      id,
      name: id,
      location: { file: relative(workspace.cwd, path), line, column: 1 },
      endLine: line,
      awaits,
    }));
    return { changes, refusals: [], blockers: [], findings: [], detections: [], notes: [], unparsed: [], files };
  }
  return { plan };
}
