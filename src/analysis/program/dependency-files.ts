// The files of a dependency that an import of it loads, as far as they are worth reading.
import { dirname, join, sep } from "node:path";
import type { FileReader, Source } from "../../model/engine-io.js";
import { relativeImportsIn } from "../flow/unseen-importers.js";
import type { Package } from "../packages/packages.js";

/** A larger file is a bundle or a utility belt, and costs more to read than it tells. */
const MAX_FILE_CHARACTERS = 40_000;
const MAX_CHARACTERS = 160_000;
const CONDITIONS = new Set(["node", "require", "default"]);

/** `subpath` is empty or starts with a slash. */
export function entryFileOf({ folder, manifest }: Package, subpath: string, reader: FileReader): string | undefined {
  const { main, exports } = manifest;
  const isMap = typeof exports === "object" && Object.keys(exports ?? {}).some((key) => key.startsWith("."));
  const exported = isMap ? (exports as Record<string, unknown>)[`.${subpath}`] : subpath ? undefined : exports;
  const entry = exports ? underConditions(exported) : subpath || (main ?? "index");
  return typeof entry === "string" ? fileAt(join(folder, entry), reader) : undefined;
}

/** The entry file first, then what it requires, nearest first, until the budget is spent. */
export function sourcesFrom(entry: string, folder: string, reader: FileReader): Source[] {
  const sources: Source[] = [];
  const paths = new Set([entry]);
  let budget = MAX_CHARACTERS;
  for (const path of paths) {
    const text = reader.readText(path);
    if (text === undefined || text.length > Math.min(budget, MAX_FILE_CHARACTERS)) continue;
    budget -= text.length;
    sources.push({ path, text, rewritable: false, namedAlone: true });
    for (const specifier of relativeImportsIn(text)) {
      const imported = fileAt(join(dirname(path), specifier), reader);
      if (imported?.startsWith(folder + sep) && /\.[cm]?js$/.test(imported)) paths.add(imported);
    }
  }
  return sources;
}

function fileAt(base: string, reader: FileReader): string | undefined {
  return [base, `${base}.js`, join(base, "index.js")].find((each) => reader.isFile(each));
}

function underConditions(target: unknown): unknown {
  if (typeof target !== "object" || !target) return target;
  if (Array.isArray(target)) return underConditions(target[0]);
  return underConditions(Object.entries(target).find(([condition]) => CONDITIONS.has(condition))?.[1]);
}
