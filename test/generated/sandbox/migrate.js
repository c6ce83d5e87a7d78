import { diskReader } from "../../harness/disk-reader.js";
import { migrateFiles } from "../../harness/engine.js";
import { ASYNC_BY_MAJOR, installedFolder } from "../../harness/installed.js";

const ROOT = "/generated";
const ASYNC = `${ROOT}/node_modules/async/`;

/** Migrates `files` as a package that exists only in memory, but for its `async`. */
export function migrate({ readOnly, asyncMajor }, files, transforms) {
  function readText(path) {
    if (path.startsWith(ASYNC)) {
      return diskReader.readText(installedFolder(`${ASYNC_BY_MAJOR[asyncMajor]}/${path.slice(ASYNC.length)}`));
    }
    return path.startsWith(`${ROOT}/`) ? files[path.slice(ROOT.length + 1)] : undefined;
  }
  return migrateFiles(files, {
    root: ROOT,
    reader: { readText, isFile: (path) => readText(path) !== undefined },
    isRewritable: (name) => !readOnly.includes(name),
    transforms,
  });
}
