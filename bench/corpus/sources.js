import { cpSync, symlinkSync } from "node:fs";
import { basename, join } from "node:path";
import { isWithin, readTree } from "../../test/harness/file-tree.js";
import { pristineFolder } from "./cache.js";

export const readSources = (folder, paths = ["."]) =>
  readTree(folder, (name) => /\.[cm]?[jt]sx?$/.test(name) && isWithin(paths, name));

export const countLines = (files) => Object.values(files).reduce((sum, text) => sum + text.split("\n").length, 0);

/** Copies a package to `root/place` for a dry run, sharing its dependencies. Returns its source paths from `root`. */
export function placePackage(entry, root, place) {
  const [from, to] = [pristineFolder(entry), join(root, place)];
  cpSync(from, to, { recursive: true, verbatimSymlinks: true, filter: (path) => basename(path) !== "node_modules" });
  symlinkSync(join(from, "node_modules"), join(to, "node_modules"));
  return entry.source.map((path) => `${place}/${path}`);
}
