// A note on dependencies whose source and types would have told the analysis more.
import { isBuiltin } from "node:module";
import { join } from "node:path";
import type { Note, Workspace } from "../model/engine-io.js";
import { isWithin } from "../project/paths.js";
import { installedManifest, type Json, manifestIn, noteOn, rewrittenFolders } from "./project-files.js";

const MAX_NAMES = 5;
const IMPORTED_PACKAGE = /\b(?:require|import|from)[ (]*["']((?:@[\w.-]+\/)?[\w.-]+)["'/]/g;

export function notInstalledNotes(workspace: Workspace): Note[] {
  const missing = new Set(rewrittenFolders(workspace).flatMap((folder) => missingIn(workspace, folder)));
  // Plug'n'Play keeps packages in archives, which no installation makes readable.
  if (missing.size === 0 || workspace.reader.isFile(join(workspace.root, ".pnp.cjs"))) return [];
  const more = missing.size > MAX_NAMES ? ` and ${missing.size - MAX_NAMES} more` : "";
  const names = [...missing].sort().slice(0, MAX_NAMES).join(", ") + more;
  const message = `not installed: ${names}. Install the dependencies for better results: their source and types are read.`;
  return [noteOn(workspace, join(workspace.root, "package.json"), "not-installed", message)];
}

/** The declared dependencies that the package's code imports, and that are not there. */
function missingIn(workspace: Workspace, folder: string): string[] {
  const manifest = manifestIn(workspace, folder);
  if (!manifest) return [];
  const declared: Json = { ...(manifest.devDependencies as Json), ...(manifest.dependencies as Json) };
  const isExternal = (name: string): boolean =>
    Object.hasOwn(declared, name) && !isBuiltin(name) && !String(declared[name]).startsWith("workspace:");
  const texts = workspace.sources.filter(({ path, rewritable }) => rewritable && isWithin(folder, path));
  const imported = new Set(texts.flatMap(({ text }) => [...text.matchAll(IMPORTED_PACKAGE)].map(([, name]) => name)));
  return [...imported].filter((name) => isExternal(name) && !installedManifest(workspace, folder, name));
}
