import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { causeOf } from "../model/errors.js";
import type { SkippedFile } from "../model/migrate-api.js";
import type { Source, Workspace } from "../model/engine-io.js";
import { skippedFile, type WorkspaceFiles } from "./discover.js";
import { decode, type Decoded } from "./encoding.js";
import { isBundle, isGenerated, isMinified, MAX_FILE_MEGABYTES } from "./file-kinds.js";
import { diskReader, readerHiding } from "./reader.js";
import type { Target } from "./targets.js";

export interface LoadedWorkspace {
  workspace: Workspace;
  /** How each source was saved, by absolute path. */
  originals: Map<string, Decoded>;
  skipped: SkippedFile[];
}

export function loadWorkspace({ root, isPackage, targets, others }: WorkspaceFiles, cwd: string): LoadedWorkspace {
  const sources: Source[] = [];
  const originals = new Map<string, Decoded>();
  const skipped: SkippedFile[] = [];
  const skip = (path: string, code: SkippedFile["code"], message: string): undefined => {
    skipped.push(skippedFile(cwd, path, code, message));
  };

  const read = (path: string): Decoded | undefined => {
    try {
      if (statSync(path).size <= MAX_FILE_MEGABYTES * 2 ** 20) return decode(readFileSync(path));
      return skip(path, "too-large", `larger than ${MAX_FILE_MEGABYTES} MB, so neither rewritten nor read for callers`);
    } catch (error) {
      return skip(path, "unreadable", `cannot read it: ${causeOf(error)}`);
    }
  };

  const load = (path: string, target?: Target): void => {
    const original = read(path);
    if (!original) return;
    const { text } = original;
    if (isMinified(path, text)) return target && skip(path, "generated", "minified");
    if (isBundle(text)) return target && skip(path, "generated", "a bundle");
    // Generated code is not ours to edit, but it may call what is.
    const rewritable = target !== undefined && !isGenerated(text);
    if (target && !rewritable) skip(path, "generated", "marked as generated");
    originals.set(path, original);
    sources.push({ path, text, rewritable, namedAlone: target?.namedAlone ?? false });
  };

  for (const target of targets) load(target.path, target);
  for (const path of others) load(path);
  sources.sort((a, b) => (a.path < b.path ? -1 : 1));
  const reader = isPackage ? diskReader : readerHiding((path) => path === join(root, "package.json"));
  return { workspace: { root, cwd, sources, reader }, originals, skipped };
}
