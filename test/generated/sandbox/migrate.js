import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { workerData } from "node:worker_threads";
import { diskReader } from "../../harness/disk-reader.js";
import { ASYNC_BY_MAJOR, installedFolder } from "../../harness/installed.js";

const { createPlanner } = await import(pathToFileURL(join(workerData.engine, "dist/src/pipeline.js")));

const ROOT = "/generated";
const ASYNC = `${ROOT}/node_modules/async/`;

const installed = new Map();
function readInstalled(name) {
  if (!installed.has(name)) installed.set(name, diskReader.readText(installedFolder(name)));
  return installed.get(name);
}

/**
 * Migrates `files` as a package that exists only in memory, but for its `async`. The engine gets no `unseen` file.
 * Returns the plan, the files that it changes or adds, and all files as they are afterwards.
 */
export function migrate({ files: original, rewritable, unseen, asyncMajor }, files, options) {
  const seen = Object.entries(files)
    .filter(([name]) => !unseen.includes(name))
    .map(([name, text]) => ({ name, path: `${ROOT}/${name}`, text }));
  const own = seen.filter(({ name }) => !name.startsWith("node_modules/") && !name.endsWith(".json"));
  const isSource = ({ name }) => /\.c?js$/.test(name);
  // A helper file that an earlier run added is the project's own.
  const mayRewrite = (name) => rewritable.includes(name) || !(name in original);

  const texts = new Map(seen.map(({ path, text }) => [path, text]));
  const readText = (path) =>
    path.startsWith(ASYNC)
      ? readInstalled(`${ASYNC_BY_MAJOR[asyncMajor]}/${path.slice(ASYNC.length)}`)
      : texts.get(path);

  const workspace = {
    root: ROOT,
    cwd: ROOT,
    sources: own
      .filter(isSource)
      .map(({ name, path, text }) => ({ path, text, rewritable: mayRewrite(name), namedAlone: false })),
    foreignTexts: own.filter((file) => !isSource(file)).map(({ path, text }) => ({ path, text })),
    reader: { readText, isFile: (path) => readText(path) !== undefined, realPath: (path) => path },
  };
  const plan = createPlanner(workspace, { public: "keep", repair: false, ...options }).plan();
  const changed = Object.fromEntries(plan.files.map(({ path, text }) => [path.slice(ROOT.length + 1), text]));
  return { plan, changed, files: { ...files, ...changed } };
}
