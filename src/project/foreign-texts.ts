// Files that the tool cannot parse, but that may call the code it rewrites. They are only searched for names.
import { readFileSync, statSync } from "node:fs";
import { basename, dirname, extname, resolve } from "node:path";
import type { FileText } from "../model/engine-io.js";
import { decode } from "./encoding.js";
import { asImports, mayNameModules } from "./named-in-data.js";
import { relativePath } from "./paths.js";
import { diskReader } from "./reader.js";

export const MAX_FOREIGN_MEGABYTES = 64;
/** A larger file is data, unless its extension says that it is code. */
const MAX_FILE_BYTES = 2 ** 20;

const extensions = (list: string): ReadonlySet<string> => new Set(list.split(/\s+/).map((each) => `.${each}`));

const CODE = extensions(`coffee litcoffee iced cjsx cson ls es es6 es7 jsm _js sjs gs cljs elm purs re res imba civet
  astro marko riot tag mdx gjs gts`);
const PAGES = extensions("html htm xhtml");
const TEMPLATES = extensions(`ejs eco ect jst dot pug jade haml slim hbs handlebars mustache njk nunjucks swig twig
  liquid dust tpl tmpl eta vash erb`);
const DEPLOYMENT = extensions("yml yaml toml tf hcl sh bash ps1 bat cmd mk");
const PROSE_AND_DATA =
  extensions(`md markdown txt rst adoc json json5 jsonl ndjson geojson csv tsv xml svg lock lockb log
  map snap diff patch sql db po pot css scss sass less styl pem key crt orig rej bak swp flow png jpg jpeg gif ico webp
  woff woff2 ttf otf eot pdf zip gz tgz tar mp3 mp4 wav ogg wasm node uncallback-original uncallback-tmp`);

/** JSON files that name handlers. */
const DEPLOYMENT_JSON = /^(serverless|function|template|.*\.(template|tf))\.json$/;
const NOT_CODE_NAME = /^(pnpm-lock\.yaml|\.?c?tags|readme|changelog|changes|history|licen[cs]e|\.uncallback-backup)$/;
const TRANSLATIONS_OR_REPORTS = /(^|\/)(locales?|i18n|languages?|translations|coverage|lcov-report)\//;
const DOCUMENTATION = /(^|\/)(docs?|documentation|jsdocs?|api-?docs?)\//;
const LOADS_CODE =
  /\brequire[ (]+["'][\w.@~#/]|\b(?:import|from)[ (]+["'][.@~#/]|<script\b|^#!.*\b(?:coffee|node|ts-node|tsx|bun|deno)\b/;

/** Judged by the name alone, so that most files are never opened. */
export function mayHoldCallers(path: string): boolean {
  const name = basename(path).toLowerCase();
  if (DEPLOYMENT_JSON.test(name) || mayNameModules(name)) return true;
  return !(PROSE_AND_DATA.has(extname(name)) || NOT_CODE_NAME.test(name));
}

/** Whether a source that is too packed or too large to parse imports a file of the project. */
export function importsNeighbour(path: string, text: string): boolean {
  const specifiers = text.matchAll(/\b(?:require|import|from)[ (]*["'](\.\.?\/[^"'\n]{0,200})["']/g);
  return [...new Set([...specifiers].map(([, specifier]) => resolve(dirname(path), specifier)))].some((target) =>
    ["", ".js", ".ts", "/index.js", "/index.ts"].some((ending) => diskReader.isFile(target + ending)),
  );
}

function holdsCallers(inside: string, text: string): boolean {
  const extension = extname(inside).toLowerCase();
  if (text.includes("\0")) return false;
  if (CODE.has(extension)) return true;
  // Generated API pages name every function and call none. A demonstration loads the code from the folder above.
  if (PAGES.has(extension)) return !DOCUMENTATION.test(inside) || /<script\b[^>]*\bsrc=["']?\.\.\//.test(text);
  return TEMPLATES.has(extension) || DEPLOYMENT.has(extension) || extension === ".json" || LOADS_CODE.test(text);
}

export interface ForeignTexts {
  texts: FileText[];
  /** Code that could not be read, with the error. */
  unreadable: Map<string, unknown>;
  /** Left out because the others had used up the limit. */
  overLimit: string[];
}

export function readForeignTexts(root: string, paths: readonly string[], sources: ReadonlySet<string>): ForeignTexts {
  const result: ForeignTexts = { texts: [], unreadable: new Map(), overLimit: [] };
  const isCode = (path: string): boolean => CODE.has(extname(path).toLowerCase());
  let bytesLeft = MAX_FOREIGN_MEGABYTES * 2 ** 20;
  for (const path of [...paths.filter(isCode), ...paths.filter((each) => !isCode(each))]) {
    const inside = relativePath(root, path);
    if (!isCode(path) && TRANSLATIONS_OR_REPORTS.test(inside)) continue;
    try {
      const { size } = statSync(path);
      if (size > MAX_FILE_BYTES && !isCode(path)) continue;
      if (size > bytesLeft) {
        result.overLimit.push(path);
        continue;
      }
      bytesLeft -= size;
      const { text } = decode(readFileSync(path));
      const isData = mayNameModules(path) && !DEPLOYMENT_JSON.test(basename(path).toLowerCase());
      const searched = isData ? asImports(path, text, root, sources) : text;
      if (isData ? searched !== "" : holdsCallers(inside, text)) result.texts.push({ path, text: searched });
    } catch (error) {
      if (isCode(path)) result.unreadable.set(path, error);
    }
  }
  return result;
}
