// Stands in for src/pipeline.ts where a test must decide what the changes are.
// The line `old a` is the change "a" and becomes `new a`; `old a needs b` works only with "b";
// `old a helped` also creates helper.js; `crash` makes planning throw.
import { dirname, join, relative } from "node:path";

const CHANGE = /^old (\w+)(?: needs (\w+))?( helped)?/gm;

/** Every workspace that was handed over. */
export const seen = [];

export const seenOptions = [];

export function createPlanner(workspace, options) {
  seenOptions.push(options);
  seen.push(workspace);
  const sources = workspace.sources.filter(({ rewritable }) => rewritable);
  if (sources.some(({ text }) => text.startsWith("crash"))) throw new Error("the planner broke");
  const all = sources.flatMap(({ path, text }) =>
    [...text.matchAll(CHANGE)].map(([, id, needs, helped]) => ({ id, needs, helped, path })),
  );

  function plan(only) {
    let chosen = all.filter(({ id }) => !only || only.has(id));
    const has = (id) => chosen.some((change) => change.id === id);
    while (chosen.some(({ needs }) => needs && !has(needs)))
      chosen = chosen.filter(({ needs }) => !needs || has(needs));

    const files = sources
      .filter(({ path }) => chosen.some((change) => change.path === path))
      .map(({ path, text }) => ({ path, text: text.replace(CHANGE, (line, id) => (has(id) ? `new ${id}` : line)) }));
    const helped = chosen.find((change) => change.helped);
    if (helped) files.push({ path: join(dirname(helped.path), "helper.js"), text: "helper\n" });
    const changes = chosen.map(({ id, path }) => ({
      id,
      name: id,
      location: { file: relative(workspace.cwd, path), line: 1, column: 1 },
    }));
    return { changes, refusals: [], blockers: [], findings: [], detections: [], notes: [], unparsed: [], files };
  }
  return { plan };
}
