// Evidence that a file is bundled for a browser or served to one, where Node's built-in modules do not exist.
import { isBuiltin } from "node:module";
import { dirname, join } from "node:path";
import type { Package } from "../analysis/packages/packages.js";
import type { Program } from "../analysis/program/program.js";
import type { File } from "../syntax/file.js";
import { Memo } from "../syntax/memo.js";
import { K } from "../syntax/nodes.js";
import { isDevelopmentFile, namesBetween } from "./folder-names.js";
import { importedFiles, importsOf } from "../analysis/packages/import-graph.js";
import { isPortableScript } from "./module-system.js";

const BROWSER_GLOBALS = [
  "window",
  "document",
  "localStorage",
  "sessionStorage",
  "XMLHttpRequest",
  "indexedDB",
  "jQuery",
];
const BROWSER_LIBRARY = /^(react-dom(\/client)?|react-native|vue|svelte|preact|solid-js|jquery|lit|@angular\/.*)$/;
const BROWSER_ASSET = /\.(css|s[ac]ss|less|svg|png|vue|svelte)$/;
const APP_BUNDLER = /^(vite|parcel|react-scripts|@vue\/cli-service|@angular\/cli|ember-cli|expo|webpack-dev-server)$/;
const SERVED_FOLDERS = new Set(["public", "static", "assets", "www", "wwwroot", "htdocs", "frontend", "browser"]);
const SCRIPT_TAG = /<script\b[^>]*?\bsrc\s*=\s*["']?([^"'\s>?#]+)/gi;

const browserFiles = new Memo<Program, Set<File>>();

export function runsInBrowser(program: Program, file: File): boolean {
  return browserFiles.of(program, findBrowserFiles).has(file);
}

function findBrowserFiles(program: Program): Set<File> {
  const { files, packages } = program;
  const owners = new Map(files.map((file) => packages.ownerOf(file.path)).map((owner) => [owner?.folder, owner]));
  const declared = [...owners.values()].flatMap((owner) => (owner ? declaredForBrowser(program, owner) : []));
  const evident = files.filter((file) => !usesNode(program, file) && looksLikeBrowserCode(program, file));
  const found = new Set([...declared, ...filesInPages(program), ...evident]);
  // What a UMD module requires, it requires only under Node.
  for (const file of found)
    if (!isPortableScript(file)) for (const each of importedFiles(program, file)) found.add(each);
  return found;
}

function usesNode(program: Program, file: File): boolean {
  return importsOf(program, file).some(({ specifier }) => isBuiltin(specifier));
}

function looksLikeBrowserCode(program: Program, file: File): boolean {
  const owner = program.packages.ownerOf(file.path);
  const root = owner?.folder ?? program.workspace.root;
  if (isDevelopmentFile(root, file.path)) return false;
  const names = namesBetween(root, dirname(file.path));
  const dependencies = Object.keys({ ...owner?.manifest.dependencies, ...owner?.manifest.devDependencies });
  const isBundledSource = names[0] === "src" && file.usesImports && dependencies.some((name) => APP_BUNDLER.test(name));
  const isUsed = (name: string): boolean =>
    file.scopes.unbound.get(name)?.some(({ parent }) => parent.kind !== K.TypeOfExpression) ?? false;
  return (
    isBundledSource ||
    isPortableScript(file) ||
    /\.(vue|svelte)$/.test(file.path) ||
    names.some((name) => SERVED_FOLDERS.has(name)) ||
    BROWSER_GLOBALS.some(isUsed) ||
    importsOf(program, file).some(({ specifier }) => BROWSER_LIBRARY.test(specifier) || BROWSER_ASSET.test(specifier))
  );
}

/** A `browser` field names the entry for bundlers, or swaps some files and so says that the rest is bundled too. */
function declaredForBrowser({ packages }: Program, owner: Package): File[] {
  const { browser } = owner.manifest;
  if (!browser) return [];
  return [...packages.swappedFiles(owner), ...(typeof browser === "object" ? (packages.entriesOf(owner) ?? []) : [])];
}

function filesInPages({ workspace, packages }: Program): File[] {
  return (workspace.foreignTexts ?? []).flatMap(({ path, text }) =>
    [...text.matchAll(SCRIPT_TAG)].flatMap(([, source]) => {
      const bases = [dirname(path), packages.ownerOf(path)?.folder ?? workspace.root];
      return bases.flatMap((base) => packages.fileAt(join(base, source)) ?? []);
    }),
  );
}
