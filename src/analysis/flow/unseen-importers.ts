// Ways of loading a file that no import shows. What they may reach keeps its callbacks.
import { basename, dirname, resolve } from "node:path";
import type { FileReader, FileText } from "../../model/engine-io.js";
import type { File } from "../../syntax/file.js";
import { isRequire } from "../../syntax/imports.js";
import { collect, isCall, isMember, K, stringValue, ts, wrapped } from "../../syntax/nodes.js";

export const FOLDER_LOADERS =
  /^(require-?(dir|all|directory|index|tree|glob)|consign|express-load|auto-?load(er)?|include-all|@fastify\/autoload)$/;

const REACHES_ANY_MODULE =
  /\b(module\.parent|require\.main|process\.mainModule)\.(exports|children)\b|\brequire\.cache\[[^\]]*\]\.exports|\bmodule\.children\b|\b(values|entries)\(require\.cache\)|\bimport\.meta\.glob/;
const UNREAD_EXTENSIONS = ["", ".js", ".cjs", ".mjs", ".es6", ".es", ".coffee", ".ls", ".vue", "/index.js"];
const LOADS_NOTHING = new Set(["resolve", "main", "cache", "extensions", "paths", "config", "amd"]);

export function loadsUnnamedFiles({ text, scopes }: File): boolean {
  return REACHES_ANY_MODULE.test(text) || (scopes.unbound.get("require") ?? []).some(isTakenAsValue);
}

/** As in `names.map(require)`, `require.call(null, name)` or `load(require)`. */
function isTakenAsValue(name: ts.Identifier): boolean {
  const { parent } = wrapped(name);
  if (isMember(parent)) return !LOADS_NOTHING.has(parent.name.text);
  if (isCall(parent) && parent.expression === wrapped(name)) return !isRequire(parent) && !isConstantList(parent);
  const isTested = parent.kind === K.TypeOfExpression || parent.kind === K.IfStatement;
  return !isTested;
}

/** AMD's `require(["a", "b"], factory)`. */
function isConstantList({ arguments: [list] }: ts.CallExpression): boolean {
  return list !== undefined && ts.isArrayLiteralExpression(list) && list.elements.every(stringValue);
}

/** The paths that an imported file, which discovery passed over, imports in its turn. */
export function importsOfUnread(path: string, reader: FileReader, visited: Set<string>): string[] {
  const found = /\.(json|node|css|html)$/.test(path)
    ? undefined
    : UNREAD_EXTENSIONS.map((extension) => path + extension).find((each) => reader.isFile(each));
  if (!found || visited.has(found)) return [];
  visited.add(found);
  return relativeImportsIn(reader.readText(found) ?? "").map((specifier) => resolve(dirname(found), specifier));
}

export function relativeImportsIn(text: string): string[] {
  const matches = text.matchAll(/\b(?:require|import|from)\s*\(?\s*["'](\.[^"'\n]*)["']/g);
  return [...matches].map(([, specifier]) => specifier);
}

/** Code in a string, for `node -e`, `eval` or a worker. */
export function codeStringsIn({ text, tree, scopes }: File): string[] {
  const hasMoreThanCalls =
    text.split("require(").length - 1 >
    (scopes.unbound.get("require")?.filter(({ parent }) => isCall(parent)).length ?? 0);
  const isText = (node: ts.Node): node is ts.LiteralLikeNode =>
    ts.isStringLiteral(node) || ts.isTemplateLiteralToken(node);
  const strings = hasMoreThanCalls ? collect(tree, isText, true).map((node) => node.text) : [];
  return strings.filter((each) => each.includes("require("));
}

export function membersReplacedIn(text: string): Set<string> {
  const writes = text.matchAll(/(?:\.|::)([\w$]+)\s*=(?!=)|\b(?:stub|spy|spyOn)[ (][^,\n]{1,80},\s*["']([\w$]+)["']/g);
  return new Set([...writes].map(([, assigned, stubbed]) => assigned ?? stubbed));
}

export function packagesRequiredIn(text: string): string[] {
  return [...text.matchAll(/\brequire\s*\(?\s*["'](?:node:)?([\w@][^"'\n]*)["']/g)].map(([, specifier]) => specifier);
}

/** What the texts that cannot be parsed mention. */
export class Mentions {
  readonly words = new Set<string>();

  private readonly fileNames = new Set<string>();

  constructor(texts: readonly FileText[]) {
    for (const { text } of texts) {
      for (const [word] of text.matchAll(/[\p{ID_Start}_$][\p{ID_Continue}$]*/gu)) this.words.add(word);

      for (const [token] of text.matchAll(/[\p{ID_Continue}$./\\-]+/gu)) {
        const isPath = /[/\\]|\.[cm]?[jt]sx?$/.test(token);
        if (isPath) this.fileNames.add(stemOf(token.split(/[/\\]/).findLast(Boolean) ?? ""));
      }
    }
  }

  namesFile(path: string): boolean {
    const stem = stemOf(basename(path));
    return this.fileNames.has(stem) || (stem === "index" && this.fileNames.has(stemOf(basename(dirname(path)))));
  }
}

/** Up to the first dot, since a host may name a handler as `file.member`. */
function stemOf(name: string): string {
  return name.split(".")[0];
}
