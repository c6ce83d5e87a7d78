// Finds the package or monorepo that a folder belongs to.
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import picomatch from "picomatch";
import { ancestry, isSharedFolder, relativePath } from "./paths.js";
import { diskReader } from "./reader.js";

type Manifest = Record<string, unknown>;

function parsed(path: string, parse: (text: string) => unknown): Manifest | undefined {
  const text = diskReader.readText(path);
  if (text === undefined) return undefined;
  try {
    return Object(parse(text)) as Manifest;
  } catch {
    // A broken manifest still marks where its package starts.
    return {};
  }
}

function parseYaml(text: string): unknown {
  // Loaded on demand: only pnpm monorepos pay for it.
  const yaml = createRequire(import.meta.url)("yaml") as typeof import("yaml");
  return yaml.parse(text, { logLevel: "error" });
}

function memberGlobs(folder: string): string[] {
  const workspaces = parsed(join(folder, "package.json"), JSON.parse)?.workspaces;
  const lists = [
    workspaces,
    (workspaces as Manifest | undefined)?.packages,
    parsed(join(folder, "pnpm-workspace.yaml"), parseYaml)?.packages,
    parsed(join(folder, "lerna.json"), JSON.parse)?.packages,
  ];
  return lists
    .flatMap((list): unknown[] => (Array.isArray(list) ? list : []))
    .filter((glob) => typeof glob === "string")
    .map((glob) => glob.replace(/\/+$/, ""))
    .filter((glob) => glob !== "" && glob !== "!");
}

function hasMember(monorepo: string, packageRoot: string): boolean {
  const globs = memberGlobs(monorepo);
  const excluded = globs.filter((glob) => glob.startsWith("!")).map((glob) => glob.slice(1));
  const included = globs.filter((glob) => !glob.startsWith("!"));
  return included.length > 0 && picomatch(included, { ignore: excluded })(relativePath(monorepo, packageRoot));
}

/** A manifest such as `{ "type": "module" }` only sets the module format of a folder inside a package. */
function isFormatMarker(manifest: Manifest): boolean {
  return "type" in manifest && Object.keys(manifest).every((key) => key === "type" || key === "sideEffects");
}

export class PackageFinder {
  readonly #namedFolders: ReadonlySet<string>;
  readonly #roots = new Map<string, string | undefined>();

  constructor(namedFolders: ReadonlySet<string>) {
    this.#namedFolders = namedFolders;
  }

  rootOf(folder: string): string | undefined {
    if (!this.#roots.has(folder)) this.#roots.set(folder, this.#find(folder));
    return this.#roots.get(folder);
  }

  #find(folder: string): string | undefined {
    const manifest = parsed(join(folder, "package.json"), JSON.parse);
    const isTop = dirname(folder) === folder || existsSync(join(folder, ".git"));
    const outer = (): string | undefined => (isTop ? undefined : this.rootOf(dirname(folder)));
    if (!manifest || (isSharedFolder(folder) && !this.#namedFolders.has(folder))) return outer();
    if (isFormatMarker(manifest)) return outer() ?? folder;
    return ancestry(folder).findLast((above) => above !== folder && hasMember(above, folder)) ?? folder;
  }
}
