// One parsed file, and the look-ups by position that the other layers share.
import { relative, sep } from "node:path";
import type { Source } from "../model/engine-io.js";
import type { Location } from "../model/verdicts.js";
import { functionAssignedTo, variableAssigned } from "./assigned-functions.js";
import { Memo } from "./memo.js";
import {
  collect,
  type FunctionNode,
  isCall,
  isFunctionLiteral,
  isMember,
  K,
  literalIn,
  ts,
  unwrap,
  withBinding,
  wrapped,
} from "./nodes.js";
import { parseText } from "./parse.js";
import { type Binding, bindingOf, ownsThis, resolveScopes, type Scope, type Scopes } from "./scopes.js";

/** Syntax nodes on one path from the root. A pyramid takes four for each level. */
export const MAX_DEPTH = 1000;

// Legacy octal literals and escapes are fine in sloppy code, but the compiler reports them.
const SLOPPY_DIAGNOSTICS = new Set([1121, 1487, 1488, 1489]);

export interface File extends Source {
  tree: ts.SourceFile;
  scopes: Scopes;
  isTypeScript: boolean;
  usesImports: boolean;
  /** Its lines end in a lone CR, which `text` has as LF. */
  endsLinesWithReturn?: boolean;
  /** Why the file cannot be rewritten. What the parser recovered is still read for callers. */
  problem?: { position: number; message: string };
}

type Owned = ts.SourceFile & { owner: File; parseDiagnostics: ts.DiagnosticWithLocation[] };

export function parseFile(source: Source): File {
  const tooDeep = { position: 0, message: `it is nested more than ${MAX_DEPTH} syntax levels deep` };
  try {
    const endsLinesWithReturn = source.text.includes("\r") && !source.text.includes("\n");
    const file = parse(source, endsLinesWithReturn ? source.text.replaceAll("\r", "\n") : source.text);
    file.endsLinesWithReturn = endsLinesWithReturn;
    if (file.scopes.depth <= MAX_DEPTH) return file;
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  return Object.assign(parse(source, ""), { problem: tooDeep });
}

function parse(source: Source, text: string): File {
  const name = source.component ? `.${source.component.language}` : source.path;
  const isTypeScript = /\.[cm]?tsx?$/.test(name);
  const kind = !isTypeScript ? ts.ScriptKind.JS : name.endsWith("x") ? ts.ScriptKind.TSX : ts.ScriptKind.TS;
  const tree = parseText(source.path, text, kind) as Owned;
  const scopes = resolveScopes(tree);
  // Not a spread: `source` may be an earlier parse, whose memos describe its old text.
  const { path, rewritable, namedAlone, component } = source;
  const file: File = {
    path,
    rewritable,
    namedAlone,
    component,
    text,
    tree,
    scopes,
    isTypeScript,
    usesImports: ts.isExternalModule(tree),
  };
  const error = tree.parseDiagnostics.find(({ code }) => !SLOPPY_DIAGNOSTICS.has(code));
  if (!isTypeScript && (scopes.firstTypeSyntax || (error && /@flow\b/.test(text)))) {
    const position = scopes.firstTypeSyntax?.getStart(tree) ?? 0;
    file.problem = { position, message: "it has Flow or other type annotations in a JavaScript file" };
  } else if (error) {
    file.problem = { position: error.start, message: ts.flattenDiagnosticMessageText(error.messageText, " ") };
  }
  // Functions know their file too, so that no node is far from one that does.
  for (const node of [tree, ...scopes.functions]) (node as Owned).owner = file;
  return file;
}

export function fileOf(node: ts.Node): File {
  while (!(node as Owned).owner && node.parent) node = node.parent;
  return (node as Owned).owner;
}

const relativePaths = new Memo<File, { cwd: string; path: string }>();

export function pathFrom(cwd: string, file: File): string {
  if (relativePaths.get(file)?.cwd !== cwd)
    relativePaths.set(file, { cwd, path: relative(cwd, file.path).split(sep).join("/") });
  return relativePaths.get(file)!.path;
}

export function locate(file: File, position: number, cwd: string): Location {
  const { line, character } = file.tree.getLineAndCharacterOfPosition(position);
  return { file: pathFrom(cwd, file), line: line + 1, column: character + 1 };
}

export function locationOf(node: ts.Node, cwd: string): Location {
  return locate(fileOf(node), node.getStart(), cwd);
}

/** The index of the first item that ends after `position`, in a list ordered by position. */
export function firstEndingAfter(items: readonly { end: number }[], position: number): number {
  let low = 0;
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (items[middle].end <= position) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function within<T extends ts.Node>(nodes: readonly T[], range: ts.TextRange): T[] {
  return nodes.slice(firstEndingAfter(nodes, range.pos), firstEndingAfter(nodes, range.end));
}

export function identifiersIn(node: ts.Node): ts.Identifier[] {
  return within(fileOf(node).scopes.identifiers, node);
}

export function mentions(range: ts.TextRange, binding: Binding): boolean {
  const first = binding.references[firstEndingAfter(binding.references, range.pos)];
  return first !== undefined && first.end <= range.end;
}

const ownCalls = new Memo<FunctionNode, ts.CallExpression[]>();

/** Without those of nested functions. */
export function callsIn(node: FunctionNode): readonly ts.CallExpression[] {
  return ownCalls.of(node, ({ body }) => collect(body!, isCall));
}

/** Past the blanks and comments that start at the position. */
export function nextTokenAt(text: string, position: number): number {
  const trivia = /(?:\s|\/\/.*|\/\*[^]*?\*\/)*/y;
  trivia.lastIndex = position;
  return position + trivia.exec(text)![0].length;
}

/** The end of the `)` after the parameters. */
export function endOfParameters(node: ts.SignatureDeclaration): number {
  return nextTokenAt(fileOf(node).text, node.parameters.end) + ")".length;
}

export function scopeAt(node: ts.Node): Scope {
  const { of } = fileOf(node).scopes;
  while (!of.has(node)) node = node.parent;
  return of.get(node)!;
}

export function thisOwnerOf(node: ts.Node): ts.Node {
  let owner = node.parent;
  while (owner.parent && !ownsThis(owner)) owner = owner.parent;
  return owner;
}

export function thisUsesOf(node: ts.Node): readonly ts.Node[] {
  return fileOf(node).scopes.thisUses.get(node) ?? [];
}

export function argumentsUsesOf(node: ts.Node): readonly ts.Identifier[] {
  return fileOf(node).scopes.argumentsUses.get(node) ?? [];
}

export function isConstant(binding: Binding): boolean {
  return binding.writes.length === 0 && binding.declarations.length === 1;
}

/** What a name that is never reassigned was declared to be. */
export function initializerOf(binding: Binding | undefined): ts.Expression | undefined {
  if (!binding || !isConstant(binding)) return undefined;
  const declaration = binding.declarations[0].parent;
  return ts.isVariableDeclaration(declaration) && declaration.initializer ? unwrap(declaration.initializer) : undefined;
}

/** The function that a name always stands for. */
export function functionNamedBy(expression: ts.Expression): FunctionNode | undefined {
  const binding = bindingOf(unwrap(expression));
  return binding && functionOf(binding);
}

/** The function that an argument passes: written in place or named, and perhaps with a receiver bound to it. */
export function functionGivenAs(argument: ts.Expression): FunctionNode | undefined {
  return literalIn(argument)?.node ?? functionNamedBy(matchBoundName(argument)?.name ?? argument);
}

/** `done.bind(this)`. */
export function matchBoundName(argument: ts.Expression): { name: ts.Expression; boundTo: ts.Expression } | undefined {
  const node = unwrap(argument);
  const name = isCall(node) && isMember(node.expression) ? node.expression.expression : undefined;
  if (!name || !bindingOf(name) || withBinding(name) !== wrapped(node)) return undefined;
  const [boundTo] = (node as ts.CallExpression).arguments;
  return isThisAt(boundTo) ? { name, boundTo } : undefined;
}

export function functionOf(binding: Binding): FunctionNode | undefined {
  if (!isConstant(binding)) return functionAssignedTo(binding);
  const declaration = binding.declarations[0].parent;
  if (declaration.kind === K.FunctionDeclaration || declaration.kind === K.FunctionExpression) {
    return (declaration as FunctionNode).body && (declaration as FunctionNode);
  }
  const value = initializerOf(binding);
  return value && literalIn(value)?.node;
}

/** `this`, or a name that was declared as `this` and keeps that value. */
export function isThisAt(expression: ts.Expression): boolean {
  const node = unwrap(expression);
  if (node.kind === K.ThisKeyword) return true;
  const value = initializerOf(bindingOf(node));
  return value?.kind === K.ThisKeyword && thisOwnerOf(value) === thisOwnerOf(node);
}

/** The same, where the name may stand for the `this` of a function further out. */
export function isSomeThis(node: ts.Node): boolean {
  return (initializerOf(bindingOf(node)) ?? node).kind === K.ThisKeyword;
}

/** Where a function that is written inside another is used: itself if it is written in place, else the references to its name. */
export function usesOfLocal(node: FunctionNode): readonly ts.Node[] {
  const { parent } = withBinding(node);
  const own = bindingOf(node.name)?.references ?? [];
  if (!isFunctionLiteral(node)) return own;
  const variable = ts.isVariableDeclaration(parent) ? bindingOf(parent.name) : undefined;
  const named =
    variable && functionOf(variable) === node ? variable.references : variableAssigned(node)?.references.slice(1);
  return [...(named ?? [node]), ...own];
}
