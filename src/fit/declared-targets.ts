// What a project says its code must run on or be read by.
import { join } from "node:path";
import coerce from "semver/functions/coerce.js";
import lt from "semver/functions/lt.js";
import validRange from "semver/ranges/valid.js";
import minVersion from "semver/ranges/min-version.js";
import type { Workspace } from "../model/engine-io.js";
import type { File } from "../syntax/file.js";
import { eslintEdition } from "./eslint-config.js";
import type { Feature } from "./features.js";
import { foldersAbove, installedManifest, type Json, manifestIn } from "./project-files.js";

export interface DeclaredTarget {
  code: "old-node" | "old-ecma-version" | "old-typescript";
  /** The file that declares it. */
  path: string;
  statement: string;
  /** The version that the feature needs, if the target is older. */
  needs: (feature: Feature) => string | undefined;
  appliesTo: (file: File, feature: Feature) => boolean;
  advice: (version: string) => string;
}

export function targetsAround(workspace: Workspace, path: string): DeclaredTarget[] {
  const folders = foldersAbove(workspace, path);
  return [nodeTarget, eslintTarget, typescriptTarget].flatMap((find) => find(workspace, folders) ?? []);
}

function nodeTarget(workspace: Workspace, folders: readonly string[]): DeclaredTarget | undefined {
  const manifests = folders.map((folder) => ({ folder, manifest: manifestIn(workspace, folder) }));
  const declaring = manifests.find(({ manifest }) => rangeIn(manifest) !== undefined);
  const range = rangeIn(declaring?.manifest);
  const oldest = range !== undefined && validRange(range, true) ? minVersion(range, true) : null;
  // `*` and `>=0` promise nothing.
  if (!declaring || !oldest || oldest.version === "0.0.0") return undefined;
  const isModuleFolder = manifests.find(({ manifest }) => manifest)?.manifest?.type === "module";
  const isCompiled = (file: File): boolean =>
    file.isTypeScript || (file.usesImports && !isModuleFolder && !file.path.endsWith(".mjs"));
  return {
    code: "old-node",
    path: join(declaring.folder, "package.json"),
    statement: `engines.node is "${range}"`,
    needs: ({ node }) => (node !== undefined && lt(oldest, node) ? node : undefined),
    appliesTo: (file, { ecmaVersion }) => ecmaVersion === undefined || !isCompiled(file),
    advice: (version) => `Raise it to ">=${version}".`,
  };
}

/** Early manifests list their engines, as in `["node >=0.4"]`. */
function rangeIn(manifest: Json | undefined): string | undefined {
  const engines = manifest?.engines;
  const listed = Array.isArray(engines) && engines.map(String).find((each) => /^node\b/.test(each));
  const range = listed ? listed.slice("node".length).trim() : (engines as Json | undefined)?.node;
  return typeof range === "string" ? range : undefined;
}

function eslintTarget(workspace: Workspace, folders: readonly string[]): DeclaredTarget | undefined {
  const edition = eslintEdition(workspace, folders);
  if (!edition) return undefined;
  return {
    code: "old-ecma-version",
    path: edition.path,
    statement: `ESLint has ${edition.setting}`,
    needs: ({ ecmaVersion = 0 }) => (ecmaVersion > edition.year ? String(ecmaVersion) : undefined),
    appliesTo: (file) => !file.isTypeScript,
    advice: (version) => `Set ecmaVersion to ${version}.`,
  };
}

function typescriptTarget(workspace: Workspace, folders: readonly string[]): DeclaredTarget | undefined {
  const installed = coerce(String(installedManifest(workspace, folders[0], "typescript")?.version));
  if (!installed) return undefined;
  return {
    code: "old-typescript",
    path: join(folders.find((folder) => manifestIn(workspace, folder)) ?? workspace.root, "package.json"),
    statement: `TypeScript ${installed.version} is installed`,
    needs: ({ typescript }) => (typescript !== undefined && lt(installed, typescript) ? typescript : undefined),
    appliesTo: (file) => file.isTypeScript,
    advice: (version) => `Install TypeScript ${version} or later.`,
  };
}
