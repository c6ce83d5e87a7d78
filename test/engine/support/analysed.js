// The analysis of a project that exists only in memory, and what it says in words.
import { entryOf, foreignName } from "../../../dist/src/analysis/flow/foreign.js";
import { targetsOf, thingOf } from "../../../dist/src/analysis/flow/query.js";
import { ESCAPED } from "../../../dist/src/analysis/flow/values.js";
import { Program } from "../../../dist/src/analysis/program/program.js";
import { fileOf } from "../../../dist/src/syntax/file.js";
import { functionName } from "../../../dist/src/syntax/nodes.js";

const ROOT = "/project";

/** A private package with these versions declared. */
export const using = (dependencies) => ({ "package.json": JSON.stringify({ private: true, dependencies }) });

export function analysed(given, { aliases } = {}) {
  const files = { ...using({}), ...given };
  const at = (path) => files[path.slice(ROOT.length + 1)];
  const own = Object.entries(files)
    .filter(([name]) => !name.includes("node_modules/") && name !== "package.json")
    .map(([name, text]) => ({ path: `${ROOT}/${name}`, text, rewritable: true, namedAlone: false }));
  const isSource = ({ path }) => /\.[cm]?[jt]s$/.test(path);
  const program = new Program({
    root: ROOT,
    cwd: ROOT,
    sources: own.filter(isSource),
    foreignTexts: own.filter((file) => !isSource(file)),
    aliases,
    reader: { readText: at, isFile: (path) => at(path) !== undefined, realPath: (path) => path },
  });
  const only = (found, what) => {
    if (found.length !== 1) throw new Error(`${found.length} matches for ${what}`);
    return found[0];
  };
  const call = (callee) =>
    only(
      program.files.flatMap(({ scopes }) => scopes.calls).filter(({ expression }) => expression.getText() === callee),
      callee,
    );
  const thing = (name) =>
    thingOf(
      only(
        program.files.flatMap(({ scopes }) => scopes.functions).filter((node) => functionName(node) === name),
        name,
      ),
    );
  return {
    program,
    call,
    thing,
    callee: (text) => call(text).expression,
    targets: (text) => targetsOf(call(text).expression).map(describe).toSorted(),
    entry: (text) => entryOf(only(targetsOf(call(text).expression), text)),
    escapes: (name) => (thing(name).exposure & ESCAPED) !== 0,
  };
}

/** A function as `file:name`, a library's value by its path. */
export function describe(value) {
  if (typeof value === "string") return value;
  if (value.kind === "foreign") return foreignName(value);
  return `${fileOf(value.node).path.slice(ROOT.length + 1)}:${functionName(value.node) ?? value.kind}`;
}
