// Where in a file new imports go.
import { type Host, makesConstant, type Rewrite } from "../hosts/host.js";
import { commentsIn, endOfLine } from "../syntax/comments.js";
import { type File, functionNamedBy, identifiersIn } from "../syntax/file.js";
import { isRequire } from "../syntax/imports.js";
import {
  enclosingFunction,
  isCall,
  isDirective,
  isFunction,
  isIdentifier,
  some,
  stringValue,
  ts,
} from "../syntax/nodes.js";
import { bindingOf } from "../syntax/scopes.js";
import { expressionsIn } from "../tree/code.js";

/** After the last of the imports at the top, as long as nothing before it can run converted code. `firstUse` runs on load. */
export function anchorOf(file: File, firstUse: number): number {
  const { statements } = file.tree;
  let hasExported = false;
  let last: ts.Statement | undefined;
  for (const statement of statements) {
    if (statement.end > firstUse) break;
    if (!isImport(statement)) {
      if (mayRunOwnCode(statement, hasExported)) break;
      hasExported ||= !file.usesImports && !ts.isFunctionDeclaration(statement) && mentionsExports(statement);
    } else if (hasExported && loadsOwnFile(statement)) break;
    else last = statement;
  }
  return last
    ? endOfLine(last)
    : topOf(
        file,
        statements.find((each) => !isDirective(each))!,
      );
}

function isImport(node: ts.Statement): boolean {
  const isOtherCall = (each: ts.Node): boolean =>
    (isCall(each) && !isRequire(each) && !some(each.expression, isRequire)) || ts.isNewExpression(each);
  const isPlainRequire =
    ts.isVariableStatement(node) &&
    some(node, isRequire) &&
    !some(node, isOtherCall) &&
    !mentionsExports(node) &&
    !handsOverOwnCode(node);
  return ts.isImportDeclaration(node) || ts.isImportEqualsDeclaration(node) || isPlainRequire;
}

/** As in `require("./worker")(handle)`, which may call it at once. */
function handsOverOwnCode(node: ts.Statement): boolean {
  return some(node, (each) => isCall(each) && (some(each, isFunction) || namesOwnCode(each)));
}

function namesOwnCode(node: ts.Node): boolean {
  return identifiersIn(node).some((name) => functionNamedBy(name) !== undefined || bindingOf(name)?.kind === "class");
}

function mentionsExports(node: ts.Node): boolean {
  return some(node, (each) => isIdentifier(each) && each.text === "exports");
}

/** Once the file has exported something, a circular import may call it. */
function loadsOwnFile(node: ts.Node): boolean {
  return some(node, (each) => isRequire(each) && (stringValue(each.arguments[0]) ?? ".").startsWith("."));
}

function mayRunOwnCode(statement: ts.Statement, hasExported: boolean): boolean {
  if (ts.isFunctionDeclaration(statement) || isDirective(statement)) return false;
  const calls = some(statement, (each) => isCall(each) || ts.isNewExpression(each));

  return (
    some(statement, isFunction) ||
    ts.isClassDeclaration(statement) ||
    (calls && (hasExported || namesOwnCode(statement) || mentionsExports(statement)))
  );
}

/** Comments that touch the first statement describe it, unless they open the file or speak for all of it. */
function topOf(file: File, code: ts.Statement): number {
  const { text } = file;
  let start = code.getStart();
  for (const comment of commentsIn(file, { pos: code.pos, end: start }).reverse()) {
    if (/\n\s*\n/.test(text.slice(comment.end, start)) || (comment.pos > 0 && text[comment.pos - 1] !== "\n")) break;
    if (/eslint|jshint|@ts-|@license|copyright|<reference|@flow|@jsx/i.test(comment.text)) break;
    start = comment.pos;
  }
  if (start === 0 && !/^\/\*\*[^]*@param/.test(text.slice(0, code.getStart()))) start = code.getStart();
  return start === 0 || text[start - 1] === "\n" ? start : Math.max(code.pos, /^#!.*/.exec(text)?.[0].length ?? 0);
}

/** A face is made while the file loads, so its helper has to be there by then. */
export function firstUseIn(hosts: readonly Host[]): number {
  const makesFace = (rewrite: Rewrite, root: ts.Node): boolean =>
    makesConstant(rewrite, root) || expressionsIn(rewrite.code, "adapter").length > 0;
  const places = hosts.flatMap(({ root, rewrites, effects }) => [
    ...rewrites.filter((each) => makesFace(each, root)).map(({ pos }) => pos),
    ...effects.flatMap((each) =>
      each.kind === "after" || (each.kind === "beside" && !enclosingFunction(each.node)) ? [each.node.getStart()] : [],
    ),
  ]);
  return Math.min(...places);
}
