import { join, relative } from "node:path";
import { Program } from "../../dist/src/analysis/program/program.js";
import { placeHelpers, specifierOf } from "../../dist/src/placement/index.js";
import { discover } from "../../dist/src/project/discover.js";
import { SOURCE_EXTENSIONS } from "../../dist/src/project/file-kinds.js";
import { loadWorkspace } from "../../dist/src/project/load.js";
import { project } from "../driver/support/project.js";

export function programOf(files, paths = ["."]) {
  const cwd = project(files);
  const [found] = discover({ cwd, paths, ignore: [], extensions: SOURCE_EXTENSIONS }).workspaces;
  const program = new Program(loadWorkspace(found, cwd).workspace);
  return { cwd, program, nameOf: ({ path }) => relative(cwd, path) };
}

/** The files that hold the word `needy` are the ones that need a helper. */
export function placed(files, { paths, helper } = {}) {
  const { cwd, program, nameOf } = programOf(files, paths);
  const users = program.files.filter(({ text }) => text.includes("needy"));
  const places = [...placeHelpers(program, users, helper && helper !== "inline" ? join(cwd, helper) : helper)];
  const each = (describe) =>
    Object.fromEntries(places.map(([file, place]) => [nameOf(file), place ? describe(place, file) : "inline"]));
  return {
    paths: each(nameOf),
    specifiers: each((place, file) => specifierOf(program, file, place)),
    places: [...new Set(places.flatMap(([, place]) => place ?? []))],
  };
}
