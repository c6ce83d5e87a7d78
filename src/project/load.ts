import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { causeOf } from "../model/errors.js";
import type { SkippedFile } from "../model/migrate-api.js";
import type { FileText, Note, Source, Workspace } from "../model/engine-io.js";
import { isComponent, scriptsIn } from "./components/blocks.js";
import { Component } from "./components/component.js";
import { skippedFile, type WorkspaceFiles } from "./discover.js";
import { decode, type Decoded } from "./encoding.js";
import { isBundle, isGenerated, isMinified, MAX_FILE_MEGABYTES } from "./file-kinds.js";
import { importsNeighbour, MAX_FOREIGN_MEGABYTES, readForeignTexts } from "./foreign-texts.js";
import { relativePath } from "./paths.js";
import { diskReader, readerHiding } from "./reader.js";
import type { Target } from "./targets.js";

export interface LoadedWorkspace {
  workspace: Workspace;
  /** How each source was saved, by absolute path. */
  originals: Map<string, Decoded>;
  /** The sources that stand for the script blocks of a file. */
  components: Map<string, Component>;
  skipped: SkippedFile[];
  notes: Note[];
}

export function loadWorkspace(files: WorkspaceFiles, cwd: string): LoadedWorkspace {
  const { root, isPackage } = files;
  const sources: Source[] = [];
  const originals = new Map<string, Decoded>();
  const components = new Map<string, Component>();
  const skipped: SkippedFile[] = [];
  const unparsed: FileText[] = [];
  const skip = (path: string, code: SkippedFile["code"], message: string): undefined => {
    skipped.push(skippedFile(cwd, path, code, message));
  };
  const searchOnly = (path: string, text: string): void => {
    if (!isBundle(text) && importsNeighbour(path, text)) unparsed.push({ path, text });
  };

  const read = (path: string): Decoded | undefined => {
    try {
      const megabytes = statSync(path).size / 2 ** 20;
      if (megabytes <= MAX_FILE_MEGABYTES) return decode(readFileSync(path));
      if (megabytes > MAX_FOREIGN_MEGABYTES)
        return skip(
          path,
          "too-large",
          `larger than ${MAX_FOREIGN_MEGABYTES} MB, so neither rewritten nor read for callers`,
        );
      searchOnly(path, decode(readFileSync(path)).text);
      return skip(path, "too-large", `larger than ${MAX_FILE_MEGABYTES} MB, so only searched for names`);
    } catch (error) {
      return skip(path, "unreadable", `cannot read it: ${causeOf(error)}`);
    }
  };

  const load = (path: string, target?: Target): void => {
    const original = read(path);
    if (!original) return;
    const { text } = original;
    if (isMinified(path, text)) {
      searchOnly(path, text);
      return target && skip(path, "generated", "minified");
    }
    if (isBundle(text)) return target && skip(path, "generated", "a bundle");
    // Generated code is not ours to edit, but it may call what is.
    const rewritable = target !== undefined && !isGenerated(text);
    if (target && !rewritable) skip(path, "generated", "marked as generated");
    originals.set(path, original);
    const source = { path, text, rewritable, namedAlone: target?.namedAlone ?? false };
    if (isComponent(path)) loadComponent(source);
    else sources.push(source);
  };

  const loadComponent = (source: Source): void => {
    const { path, text } = source;
    const { blocks, hasOthers } = scriptsIn(path, text);
    if (hasOthers) unparsed.push({ path, text });
    if (blocks.length === 0) return;
    const isMixed = new Set(blocks.map(({ language }) => language === "js")).size > 1;
    if (isMixed && source.rewritable) skip(path, "unparsable", "its script blocks are in different languages");
    const component = new Component(path, text, blocks);
    components.set(path, component);
    sources.push({ ...source, ...component.script, rewritable: source.rewritable && !isMixed });
  };

  for (const target of files.targets) load(target.path, target);
  for (const path of files.others) load(path);
  sources.sort((a, b) => (a.path < b.path ? -1 : 1));

  const { texts, unreadable, overLimit } = readForeignTexts(root, files.texts, new Set(originals.keys()));
  for (const [path, error] of unreadable) skip(path, "unreadable", `cannot read it: ${causeOf(error)}`);
  const reader = isPackage ? diskReader : readerHiding((path) => path === join(root, "package.json"));
  const workspace = { root, cwd, sources, foreignTexts: [...unparsed, ...texts], reader };
  return {
    workspace,
    originals,
    components,
    skipped,
    notes: overLimit.length > 0 ? [notSearched(overLimit, cwd)] : [],
  };
}

function notSearched(paths: readonly string[], cwd: string): Note {
  const limit = `the limit of ${MAX_FOREIGN_MEGABYTES} MB for files in other languages`;
  const message = `${paths.length} files, such as ${relativePath(cwd, paths[0])}, were not searched for callers: they pass ${limit}.`;
  return { code: "not-searched", message };
}
