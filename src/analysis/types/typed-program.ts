// Builds a compiler program for the files that share a tsconfig.
import { createRequire } from "node:module";
import type { File } from "../../syntax/file.js";
import { ts } from "../../syntax/nodes.js";
import type { Program } from "../program/program.js";

const LIBRARY_FOLDER = "/typescript-lib";

let libraries: Map<string, string> | undefined;
const parsedLibraries = new Map<string, ts.SourceFile>();

function standardLibrary(): Map<string, string> {
  const common = createRequire(createRequire(import.meta.url).resolve("ts-morph"))("@ts-morph/common") as {
    getLibFiles(): { fileName: string; text: string }[];
  };
  return (libraries ??= new Map(
    common.getLibFiles().map(({ fileName, text }) => [`${LIBRARY_FOLDER}/${fileName}`, text]),
  ));
}

/** `texts` stand in for the saved files; `external` caches parsed dependencies. */
export function createTypedProgram(
  program: Program,
  member: File,
  texts: ReadonlyMap<string, string>,
  external: Map<string, ts.SourceFile | undefined>,
): ts.Program {
  const { packages, workspace, files, declarationFiles } = program;
  const config = packages.configOf(member.path);
  const fallback: ts.CompilerOptions = {
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.Preserve,
    lib: ["lib.es2023.d.ts"],
    jsx: ts.JsxEmit.Preserve,
    strict: true,
  };
  const options: ts.CompilerOptions = {
    types: ["node", "mocha", "jest"],
    ...(config?.options ?? fallback),
    noEmit: true,
    skipLibCheck: true,
    allowJs: false,
    // For the scripts of components.
    allowNonTsExtensions: true,
    composite: false,
    incremental: false,
  };
  const own = new Map(
    [...files, ...declarationFiles].filter((file) => file.isTypeScript).map((file) => [file.path, file]),
  );
  const isMember = (path: string): boolean => packages.configOf(path)?.folder === config?.folder;
  const read = (path: string): string | undefined =>
    texts.get(path) ?? own.get(path)?.text ?? standardLibrary().get(path) ?? workspace.reader.readText(path);
  const host: ts.CompilerHost = {
    getSourceFile: (path, settings) => {
      if (texts.has(path)) return ts.createSourceFile(path, texts.get(path)!, settings, true);
      if (own.has(path))
        return Object.assign(own.get(path)!.tree, {
          impliedNodeFormat: (settings as ts.CreateSourceFileOptions).impliedNodeFormat,
        });
      const cache = path.startsWith(LIBRARY_FOLDER) ? parsedLibraries : external;
      const text = cache.has(path) ? undefined : read(path);
      if (text !== undefined) cache.set(path, ts.createSourceFile(path, text, settings));
      return cache.get(path);
    },
    jsDocParsingMode: ts.JSDocParsingMode.ParseNone,
    getDefaultLibLocation: () => LIBRARY_FOLDER,
    getDefaultLibFileName: () => `${LIBRARY_FOLDER}/${ts.getDefaultLibFileName(options)}`,
    getCurrentDirectory: () => config?.folder ?? workspace.root,
    getCanonicalFileName: (path) => path,
    getNewLine: () => "\n",
    useCaseSensitiveFileNames: () => true,
    fileExists: (path) =>
      texts.has(path) || own.has(path) || standardLibrary().has(path) || workspace.reader.isFile(path),
    readFile: read,
    writeFile: () => {},
  };
  const roots = new Set([...own.keys(), ...[...texts.keys()].filter((path) => /\.[cm]?tsx?$/.test(path))]);
  return ts.createProgram([...roots].filter(isMember), options, host);
}
