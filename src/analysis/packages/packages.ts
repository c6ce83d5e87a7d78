// Manifests and import specifiers: which file an import means, and which files a package publishes.
import { isBuiltin } from "node:module";
import { basename, dirname, join, resolve, sep } from "node:path";
import type { File } from "../../syntax/file.js";
import { ts } from "../../syntax/nodes.js";
import { append } from "../../syntax/scopes.js";
import type { Workspace } from "../../model/engine-io.js";
import { packageName } from "./specifiers.js";

export { packageName } from "./specifiers.js";

export interface Manifest {
  scripts?: Record<string, unknown>;
  name?: string;
  version?: string;
  private?: boolean;
  type?: string;
  main?: unknown;
  module?: unknown;
  exports?: unknown;
  imports?: Record<string, unknown>;
  browser?: unknown;
  dependencies?: Record<string, string>;
  devDependencies?: Record<string, string>;
  peerDependencies?: Record<string, string>;
  optionalDependencies?: Record<string, string>;
  /** Read by the package `module-alias`. */
  _moduleAliases?: Record<string, string>;
}

export interface Package {
  folder: string;
  manifest: Manifest;
}

export type Resolution = { file: File } | { module: string; version?: string } | undefined;

const EXTENSIONS = [".js", ".ts", ".tsx", ".cjs", ".mjs", ".jsx", ".cts", ".mts"];
const BUILD_FOLDER =
  /([\\/])(?:dist|build|lib|out|esm|cjs)(?:[\\/](?:esm|cjs|src))?([\\/])(?!.*[\\/](?:dist|build)[\\/])/;

export class Packages {
  private readonly byPath: Map<string, File>;
  private readonly manifests = new Map<string, Manifest | undefined>();
  private readonly byBaseName = new Map<string, File[]>();
  private readonly byName = new Map<string, Package>();
  private readonly resolutions = new Map<string, Resolution>();
  private readonly installations = new Map<string, Package | undefined>();
  private readonly configs = new Map<string, { folder: string; options: ts.CompilerOptions } | undefined>();

  constructor(
    private readonly workspace: Workspace,
    private readonly files: readonly File[],
  ) {
    this.byPath = new Map(files.map((file) => [file.path, file]));
    for (const file of files) {
      const owner = this.ownerOf(file.path);
      if (owner?.manifest.name) this.byName.set(owner.manifest.name, owner);
    }
  }

  fileAt(path: string): File | undefined {
    return this.byPath.get(path);
  }

  /** The files that the specifier could mean if it were read from some other folder. */
  filesEndingIn(specifier: string): File[] {
    const tail = specifier.replace(/^[@~#.]*\/+(\.\.\/)*|\.[cm]?[jt]sx?$/g, "");
    const keyOf = (path: string): string =>
      path
        .split(sep)
        .join("/")
        .replace(/(\/index)?\.[cm]?[jt]sx?$/, "");
    if (this.byBaseName.size === 0)
      for (const file of this.files) append(this.byBaseName, basename(keyOf(file.path)), file);
    return (this.byBaseName.get(basename(tail)) ?? []).filter((file) => keyOf(file.path).endsWith(`/${tail}`));
  }

  /** Whether the specifier is no path, and names nothing that is installed or declared. */
  mayBeAlias(specifier: string, from: File): boolean {
    const name = packageName(specifier);
    if (/^[./]/.test(specifier) || isBuiltin(specifier) || this.installed(name, from.path)) return false;
    const declares = ({ dependencies, devDependencies, peerDependencies, optionalDependencies }: Manifest): boolean =>
      [dependencies, devDependencies, peerDependencies, optionalDependencies].some(
        (list) => list?.[name] !== undefined,
      );
    const owner = this.ownerOf(from.path, declares);
    return !owner || !declares(owner.manifest);
  }

  /** The files that the specifier could mean if its first part stood for some folder or file. */
  filesBehindAlias(specifier: string): File[] {
    const parts = specifier.replace(/^[@~#$^_]+\/?/, "").split("/");
    return parts.flatMap((_, index) => this.filesEndingIn(parts.slice(index).join("/")));
  }

  /** The nearest manifest. One that only sets `type` for a folder is no package of its own. */
  ownerOf(
    path: string,
    accept = (manifest: Manifest): boolean => Object.keys(manifest).join() !== "type",
  ): Package | undefined {
    const { root } = this.workspace;
    let fallback: Package | undefined;
    for (let folder = dirname(path); folder.startsWith(root); folder = dirname(folder)) {
      const manifest = this.manifestIn(folder);
      if (manifest && accept(manifest)) return { folder, manifest };
      if (manifest) fallback = { folder, manifest };
      if (folder === root) break;
    }
    return fallback;
  }

  isModuleFolder(path: string): boolean {
    return this.ownerOf(path, () => true)?.manifest.type === "module";
  }

  resolve(specifier: string, from: File): Resolution {
    const key = `${dirname(from.path)}\0${specifier}`;
    if (!this.resolutions.has(key)) this.resolutions.set(key, this.resolveAnew(specifier, from));
    return this.resolutions.get(key);
  }

  private resolveAnew(specifier: string, from: File): Resolution {
    if (isBuiltin(specifier)) return { module: specifier.replace(/^node:/, "") };
    const file = /^\.\.?(\/|$)|^\//.test(specifier)
      ? this.find(resolve(dirname(from.path), specifier))
      : (this.findAlias(specifier, from) ?? this.findInWorkspace(specifier));
    if (file) return { file };
    if (/^[./#~]|^@\//.test(specifier)) return undefined;
    return { module: specifier, version: this.versionOf(packageName(specifier), from) };
  }

  /** The files that the package publishes, or undefined when its manifest leads to none that can be read. */
  entriesOf({ folder, manifest }: Package): File[] | undefined {
    const targets = stringsIn([manifest.main, manifest.module, manifest.exports]).filter(
      (each) => !/\.(json|d\.[cm]?ts)$/.test(each),
    );
    const entries = (targets.length > 0 ? targets : ["index"]).map((target) => {
      const [prefix, suffix] = join(folder, target).split("*");
      if (suffix === undefined && !target.endsWith("/")) return this.findBuilt(prefix) ?? [];
      return this.files.filter((file) => file.path.startsWith(prefix));
    });
    return entries.some((entry) => Array.isArray(entry) && entry.length === 0) ? undefined : entries.flat();
  }

  /** Files that a bundler swaps for each other, so that an import may mean either. */
  swappedFiles({ folder, manifest }: Package): File[] {
    const { browser } = manifest;
    const names =
      typeof browser === "object" && browser ? [...Object.keys(browser), ...stringsIn(browser)] : stringsIn(browser);
    return names.flatMap((name) => this.find(join(folder, name)) ?? []);
  }

  /** The folder in which a dependency is installed. */
  installed(name: string, from: string): Package | undefined {
    const folder = dirname(from);
    const key = `${folder}\0${name}`;
    if (!this.installations.has(key)) {
      const home = join(folder, "node_modules", name);
      const manifest = this.manifestIn(home) ?? (this.workspace.reader.isFile(join(home, "index.js")) ? {} : undefined);
      const isTop = folder === dirname(folder);
      this.installations.set(
        key,
        manifest
          ? { folder: this.workspace.reader.realPath(home), manifest }
          : isTop
            ? undefined
            : this.installed(name, folder),
      );
    }
    return this.installations.get(key);
  }

  /** The nearest `tsconfig.json`, with what it extends. */
  configOf(path: string): { folder: string; options: ts.CompilerOptions } | undefined {
    const folder = dirname(path);
    if (this.configs.has(folder)) return this.configs.get(folder);
    const { reader, root } = this.workspace;
    const name = ["tsconfig.json", "jsconfig.json"]
      .map((each) => join(folder, each))
      .find((each) => reader.isFile(each));
    let config = !name && folder.startsWith(root + sep) ? this.configOf(folder) : undefined;
    if (name) {
      const host: ts.ParseConfigHost = {
        useCaseSensitiveFileNames: true,
        readDirectory: () => [],
        fileExists: (each) => reader.isFile(each),
        readFile: (each) => reader.readText(each),
      };
      const json: unknown = ts.parseConfigFileTextToJson(name, reader.readText(name) ?? "").config ?? {};
      config = { folder, options: ts.parseJsonConfigFileContent(json, host, folder, undefined, name).options };
    }
    this.configs.set(folder, config);
    return config;
  }

  versionOf(name: string, from: File): string | undefined {
    const installed = this.installed(name, from.path)?.manifest.version;
    if (installed) return installed;
    const manifest = this.ownerOf(from.path)?.manifest;
    const declared = manifest?.dependencies?.[name] ?? manifest?.devDependencies?.[name];
    const [, major, minor, patch] = /^[~^=v]?(\d+)(?:\.(\d+|x))?(?:\.(\d+|x))?$/.exec(String(declared)) ?? [];
    return major && [major, minor, patch].map((part) => Number(part) || 0).join(".");
  }

  private manifestIn(folder: string): Manifest | undefined {
    if (!this.manifests.has(folder))
      this.manifests.set(folder, parseManifest(this.workspace.reader.readText(join(folder, "package.json"))));
    return this.manifests.get(folder);
  }

  find(path: string): File | undefined {
    const compiledFrom = [path.replace(/\.([cm]?)js(x?)$/, ".$1ts$2"), path.replace(/\.js$/, ".tsx")];
    for (const candidate of [path, ...compiledFrom, ...EXTENSIONS.map((extension) => path + extension)]) {
      const file = this.byPath.get(candidate);
      if (file) return file;
    }
    const main = this.manifestIn(path)?.main;
    const entry = typeof main === "string" && join(path, main) !== path ? this.findBuilt(join(path, main)) : undefined;
    return entry ?? EXTENSIONS.map((extension) => this.byPath.get(join(path, `index${extension}`))).find(Boolean);
  }

  /** A path in a build folder stands for the source that it is built from. */
  private findBuilt(path: string): File | undefined {
    const { root } = this.workspace;
    const inside = path.slice(root.length);
    const source =
      this.find(root + inside.replace(BUILD_FOLDER, "$1src$2")) ?? this.find(root + inside.replace(BUILD_FOLDER, "$1"));
    return source?.isTypeScript ? source : (this.find(path) ?? source);
  }

  private findAlias(specifier: string, from: File): File | undefined {
    const owner = this.ownerOf(from.path);
    const imported = owner && this.findMapped(owner.manifest.imports, specifier, owner.folder);
    if (imported) return imported;
    const aliased =
      this.findPrefixed(this.workspace.aliases, specifier, this.workspace.root) ??
      (owner && this.findPrefixed(owner.manifest._moduleAliases, specifier, owner.folder));
    const config = this.configOf(from.path);
    if (aliased || !config) return aliased;
    const { paths, baseUrl, pathsBasePath } = config.options as {
      paths?: {};
      baseUrl?: string;
      pathsBasePath?: string;
    };
    const mapped = this.findMapped(paths, specifier, baseUrl ?? pathsBasePath ?? config.folder);
    return mapped ?? (baseUrl ? this.find(join(baseUrl, specifier)) : undefined);
  }

  /** The longest prefix wins. */
  private findPrefixed(aliases: Workspace["aliases"], specifier: string, folder: string): File | undefined {
    const [match] = Object.entries(aliases ?? {})
      .map(([prefix, target]) => [prefix.replace(/\/$/, ""), String(target)])
      .filter(([prefix]) => specifier === prefix || specifier.startsWith(`${prefix}/`))
      .toSorted(([first], [second]) => second.length - first.length);
    return match && this.find(join(resolve(folder, match[1]), specifier.slice(match[0].length)));
  }

  private findMapped(map: unknown, specifier: string, folder: string): File | undefined {
    for (const [pattern, targets] of Object.entries(map ?? {})) {
      const [prefix, suffix] = pattern.split("*");
      const fits =
        suffix === undefined ? specifier === prefix : specifier.startsWith(prefix) && specifier.endsWith(suffix);
      if (!fits) continue;
      const star = specifier.slice(prefix.length, specifier.length - (suffix?.length ?? 0));
      for (const target of stringsIn(targets)) {
        const file = this.findBuilt(resolve(folder, target.replace("*", star)));
        if (file) return file;
      }
    }
    return undefined;
  }

  private findInWorkspace(specifier: string): File | undefined {
    const name = packageName(specifier);
    const member = this.byName.get(name);
    if (!member) return undefined;
    const subpath = specifier.slice(name.length);
    const mapped = this.findMapped(member.manifest.exports, `.${subpath}`, member.folder);
    return mapped ?? (subpath ? this.findBuilt(member.folder + subpath) : this.entriesOf(member)?.[0]);
  }
}

function stringsIn(value: unknown): string[] {
  if (typeof value === "string") return [value];
  return typeof value === "object" && value ? Object.values(value).flatMap(stringsIn) : [];
}

/** A manifest that does not parse still marks a package, and a published one. */
function parseManifest(text: string | undefined): Manifest | undefined {
  if (text === undefined) return undefined;
  try {
    return { ...(JSON.parse(text.replace(/^\uFEFF/, "")) as Manifest) };
  } catch {
    return { main: "*" };
  }
}
