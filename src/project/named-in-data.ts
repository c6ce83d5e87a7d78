// A JSON file may tell code out of sight which module to load, as a table of jobs or a plugin's settings do.
import { basename, dirname, relative, resolve, sep } from "node:path";

/** These list sources for a compiler, a linter or a package manager, which call nothing in them. */
const MANIFEST =
  /^(package(-lock)?|npm-shrinkwrap|bower|component|composer|lerna|\.?(ts|js)config.*|\.?(eslint|jshint|jscs|nyc|prettier)(rc)?|\.?(js|type|es)doc.*|coverage.*)\.json$/;
const PATH_IN_QUOTES = /"((?:[\w.@-]+\/)+[\w.-]*|[\w.-]+\.[cm]?[jt]sx?)(?:[#:][\w$.]+)?"/g;
const ENDINGS = ["", ".js", ".cjs", ".mjs", ".ts", `${sep}index.js`, `${sep}index.ts`];

export function mayNameModules(path: string): boolean {
  const name = basename(path).toLowerCase();
  return name.endsWith(".json") && !MANIFEST.test(name);
}

/** The file as imports of the sources that it names, from its own folder or from `root`. */
export function asImports(path: string, text: string, root: string, sources: ReadonlySet<string>): string {
  const folder = dirname(path);
  const written = new Set([...text.matchAll(PATH_IN_QUOTES)].map(([, each]) => each));
  const named = [...written]
    .flatMap((each) => [each, each.replace(/\.[\w$]+$/, "")])
    .flatMap((each) => [resolve(folder, each), resolve(root, each)])
    .flatMap((base) => ENDINGS.map((ending) => base + ending).find((each) => sources.has(each)) ?? []);
  return [...new Set(named)].map((each) => `require("./${relative(folder, each).replaceAll(sep, "/")}")`).join("\n");
}
