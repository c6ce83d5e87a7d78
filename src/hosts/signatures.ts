// The head of a function, and its doc comment, once it is async.
import { commentsIn } from "../syntax/comments.js";
import { endOfParameters, fileOf } from "../syntax/file.js";
import { type FunctionNode, isAsync, isFunctionLiteral, isOperator, K, ts, wrapped } from "../syntax/nodes.js";
import { type Code, joined, slice } from "../tree/code.js";
import { refuse } from "../tree/refusal.js";
import type { Rewrite } from "./host.js";
import { isReadForImports } from "./named-exports.js";

export interface SignatureChange {
  name?: string;
  drop?: ts.ParameterDeclaration | ts.ParameterDeclaration[];
  add?: Code;
  /** Default values to add, as text. */
  defaults?: ReadonlyMap<ts.ParameterDeclaration, string>;
  returnType?: string;
}

/** Everything up to the body, or the whole of a declaration that has none. */
export function asyncHead(node: ts.SignatureDeclaration, change: SignatureChange): Code {
  const { body, equalsGreaterThanToken: arrowToken } = node as ts.ArrowFunction;
  if (ts.isMethodDeclaration(node) && !isAsync(node) && !change.name && isReadForImports(node))
    refuse(
      "async-is-noticed",
      node,
      "with `async` before its name, an ES module could no longer import it by that name",
    );
  const rest = slice(node, node.type?.end ?? parenthesesOf(node).end, body ? body.getStart() : node.end);
  return [signatureOf(node, change, body && !isAsync(node) ? "async " : ""), arrowToken ? " => " : rest];
}

/** From the modifiers to the return type. */
export function signatureOf(node: ts.SignatureDeclaration, change: SignatureChange, keyword = ""): Code {
  const { name, returnType } = change;
  const { modifiers } = node as ts.ArrowFunction;
  const part = (pos: number, end: number): Code => slice(node, pos, end);
  const start = node.getStart();
  const keywordAt = modifiers?.length ? fileOf(node).text.slice(modifiers.end).search(/\S/) + modifiers.end : start;
  const { pos, end } = parenthesesOf(node);
  const own = name !== undefined ? node.name : undefined;
  const type = ts.isFunctionTypeNode(node) ? ` => ${returnType}` : `: ${returnType}`;
  return [
    part(start, keywordAt),
    keyword,
    own ? [part(keywordAt, own.getStart()), name!, part(own.end, pos)] : part(keywordAt, pos),
    parameterList(node, change),
    returnType ? type : node.type ? part(end, node.type.end) : "",
  ];
}

/** The parameters with their parentheses, which an arrow function may lack. */
function parenthesesOf(node: ts.SignatureDeclaration): ts.TextRange & { isBare: boolean } {
  const { pos, end } = node.parameters;
  const isBare = fileOf(node).text[pos - 1] !== "(" || pos <= node.getStart();
  if (isBare) return { pos: node.parameters[0].getStart(), end, isBare };
  return { pos: pos - 1, end: endOfParameters(node), isBare };
}

export function parameterList(node: ts.SignatureDeclaration, { drop, add, defaults }: SignatureChange): Code {
  const { text } = fileOf(node);
  const { pos, end, isBare } = parenthesesOf(node);
  if (!drop && !add) return slice(node, pos, end);
  const kept = node.parameters.filter((parameter) => ![drop].flat().includes(parameter));
  const items: Code[] = kept.map((each) => [
    each,
    defaults?.has(each) && !each.initializer ? ` = ${defaults.get(each)}` : "",
  ]);
  if (add) items.push(add);
  const isOneToALine = !isBare && /^\([ \t]*\r?\n/.test(text.slice(pos, end));
  if (isOneToALine && items.length > 0) return { kind: "layout", brackets: "()", items };
  const padding = !isBare && text[pos + 1] === " " && items.length > 0 ? " " : "";
  return ["(", padding, joined(items), padding, ")"];
}

/** The statement or member that the function's doc comment stands before. */
export function holderOf(node: FunctionNode): ts.Node {
  let holder = isFunctionLiteral(node) ? wrapped(node).parent : node;
  while (isOperator(holder, K.EqualsToken) || ts.isVariableDeclaration(holder) || ts.isVariableDeclarationList(holder))
    holder = holder.parent;
  return holder;
}

/** The doc comment loses the callback, and an `error` parameter that goes with it, and gains the promise. */
export function updateDocComment(
  holder: ts.Node,
  callback: string | undefined,
  hasResult: boolean,
  error?: string,
): Rewrite[] {
  const file = fileOf(holder);
  const comment = commentsIn(file, { pos: holder.pos, end: holder.getStart() }).at(-1);
  if (!comment?.text.startsWith("/**")) return [];
  const indent = /[ \t]*$/.exec(file.text.slice(0, comment.pos).slice(-200))![0];
  const lines = comment.text
    .split(/\r?\n/)
    .map((line, index) => (index > 0 && line.startsWith(indent) ? line.slice(indent.length) : line));
  const tagAt = (pattern: RegExp): [number, number] | undefined => {
    const from = lines.findIndex((line, index) => index > 0 && index < lines.length - 1 && pattern.test(line));
    if (from < 0) return undefined;
    const next = lines.findIndex((line, index) => index > from && /^\s*\*?\s*(@|$)|\*\/\s*$/.test(line));
    return [from, next];
  };
  const tagOf = (name: string | undefined): [number, number] | undefined =>
    name === undefined
      ? undefined
      : tagAt(new RegExp(`@(param|arg|argument)\\s+(\\{.*\\}\\s*)?\\[?${name.replaceAll("$", "\\$")}(?![\\w$.])`));
  const parameter = tagOf(callback);
  if (!parameter) return [];
  const tag = lines.slice(...parameter).join(" ");
  const declared =
    /\{\s*function\s*\([^,()]*,\s*([^,()]+?)=?\s*\)|\{\s*\([^,()]*,\s*\w+\??:\s*([^,()]+?)\s*\)\s*=>/i.exec(tag);
  const type = hasResult ? (declared?.[1] ?? declared?.[2]) : "void";
  const promise = file.isTypeScript
    ? []
    : [`${lines[parameter[0]].split("@")[0]}@returns {Promise${type ? `<${type}>` : ""}}`];
  const returns = tagAt(/@returns?\b/);
  const isEmpty =
    returns !== undefined &&
    /@returns?\s*(\{(void|undefined|null)\}|(void|undefined|nothing))?\s*$/i.test(lines[returns[0]]);
  const dropped = [parameter, tagOf(error)];
  const updated = lines.flatMap((line, index) => {
    if (index === parameter[0] && !returns) return promise;
    if (isEmpty && index === returns[0]) return promise;
    return dropped.some((tag) => tag && index >= tag[0] && index < tag[1]) ? [] : [line];
  });
  return [{ pos: comment.pos, end: comment.end, code: updated.join("\n"), node: holder }];
}
