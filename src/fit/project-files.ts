// Finds and reads the files in which a project says how it is built and run.
import { dirname, join } from "node:path";
import type { Note, Workspace } from "../model/engine-io.js";
import { ancestry, isWithin, relativePath } from "../project/paths.js";

export type Json = Record<string, unknown>;

/** From the file's own folder up to the workspace's root. */
export function foldersAbove({ root }: Workspace, path: string): string[] {
  return ancestry(dirname(path)).filter((folder) => isWithin(root, folder));
}

/** Each folder that holds code to rewrite, directly or further down. */
export function rewrittenFolders(workspace: Workspace): string[] {
  const rewritable = workspace.sources.filter((source) => source.rewritable);
  return [...new Set(rewritable.flatMap(({ path }) => foldersAbove(workspace, path)))].sort();
}

/** Undefined when the folder has none, or a broken one. */
export function manifestIn({ reader }: Workspace, folder: string): Json | undefined {
  try {
    const text = reader.readText(join(folder, "package.json"));
    return text === undefined ? undefined : (Object(JSON.parse(text)) as Json);
  } catch {
    return undefined;
  }
}

export function installedManifest(workspace: Workspace, folder: string, name: string): Json | undefined {
  for (const above of ancestry(folder)) {
    const manifest = manifestIn(workspace, join(above, "node_modules", name));
    if (manifest) return manifest;
  }
  return undefined;
}

export function noteOn({ cwd }: Workspace, path: string, code: string, message: string, line = 1): Note {
  return { code, message, location: { file: relativePath(cwd, path), line, column: 1 } };
}
