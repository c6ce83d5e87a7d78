import { createPlanner } from "../../dist/src/pipeline.js";
import { TRANSFORM_NAMES } from "../../dist/src/model/verdicts.js";

export const REWRITING_TRANSFORMS = TRANSFORM_NAMES.filter((name) => name !== "detect");

const SOURCE_FILE = /\.[cm]?[jt]sx?$/;

/**
 * Migrates `files`, a record from relative path to text, without touching the disk.
 * Returns the plan, the files that it changes or adds, and all files as they are afterwards.
 */
export function migrateFiles(files, { root, reader, isRewritable, isNamedAlone = () => false, ...options }) {
  const sources = Object.entries(files)
    .filter(([name]) => SOURCE_FILE.test(name))
    .map(([name, text]) => ({
      path: `${root}/${name}`,
      text,
      rewritable: isRewritable(name),
      namedAlone: isNamedAlone(name),
    }));
  const { transforms = REWRITING_TRANSFORMS, public: publicApi = "keep", repair = false, strict, once } = options;
  const plan = createPlanner(
    { root, cwd: root, sources, reader },
    { transforms, public: publicApi, repair, strict, once },
  ).plan();
  const changed = Object.fromEntries(plan.files.map(({ path, text }) => [path.slice(root.length + 1), text]));
  return { plan, changed, files: { ...files, ...changed } };
}
