// The head of a function, and its doc comment, once it is async.
import { commentsIn } from "../../src/syntax/comments.js";
import type { Rewrite } from "../../src/lower/host.js";
import { type Code, joined, slice } from "../../src/tree/tree.js";
import { fileOf } from "../../src/syntax/file.js";
import { type FunctionNode, isAsync, isFunctionLiteral, isOperator, K, ts, wrapped } from "../../src/syntax/nodes.js";

export interface SignatureChange {
  name?: string;
  drop?: ts.ParameterDeclaration;
  add?: Code;
  /** Text after a parameter, such as a default value. */
  extend?: ReadonlyMap<ts.ParameterDeclaration, string>;
  returnType?: string;
}

/** Everything up to the body, or the whole of a declaration that has none. */
export function asyncHead(
  node: ts.SignatureDeclaration,
  { name, drop, add, extend, returnType }: SignatureChange,
): Code {
  const { text } = fileOf(node);
  const { body, modifiers, equalsGreaterThanToken: arrowToken } = node as ts.ArrowFunction;
  const part = (pos: number, end: number): Code => slice(node, pos, end);
  const start = node.getStart();
  const keywordAt = modifiers?.length ? text.slice(modifiers.end).search(/\S/) + modifiers.end : start;
  const hasParentheses = text[node.parameters.pos - 1] === "(" && node.parameters.pos > start;
  const open = hasParentheses ? node.parameters.pos : node.parameters[0].getStart();
  const close = hasParentheses
    ? node.getChildren().find((child) => child.kind === K.CloseParenToken)!.end
    : node.parameters.end;
  const kept = node.parameters.filter((parameter) => parameter !== drop);
  const isPrefix = !extend?.size && kept.every((parameter, index) => parameter === node.parameters[index]);
  const isSpread = text.slice(open, close).includes("\n");
  const asWritten: Code =
    !drop && !add ? part(open, close - Number(hasParentheses)) : kept.length > 0 ? part(open, kept.at(-1)!.end) : "";
  const parameters =
    isPrefix && !(isSpread && drop)
      ? asWritten
      : joined(kept.map((parameter) => [parameter, extend?.get(parameter) ?? ""]));
  const own = name !== undefined ? node.name : undefined;
  return [
    part(start, keywordAt),
    body && !isAsync(node) ? "async " : "",
    own ? [part(keywordAt, own.getStart()), name!, part(own.end, open)] : part(keywordAt, open),
    hasParentheses ? "" : "(",
    parameters,
    add ? [", ", add] : "",
    ")",
    returnType
      ? ts.isFunctionTypeNode(node)
        ? ` => ${returnType}`
        : `: ${returnType}`
      : node.type
        ? part(close, node.type.end)
        : "",
    arrowToken ? " => " : part((node.type ?? { end: close }).end, body ? body.getStart() : node.end),
  ];
}

/** The statement or member that the function's doc comment stands before. */
export function holderOf(node: FunctionNode): ts.Node {
  let holder = isFunctionLiteral(node) ? wrapped(node).parent : node;
  while (isOperator(holder, K.EqualsToken) || ts.isVariableDeclaration(holder) || ts.isVariableDeclarationList(holder))
    holder = holder.parent;
  return holder;
}

/** The doc comment loses the callback and gains the promise. */
export function updateDocComment(holder: ts.Node, callback: string | undefined, hasResult: boolean): Rewrite[] {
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
  const parameter =
    callback &&
    tagAt(new RegExp(`@(param|arg|argument)\\s+(\\{.*\\}\\s*)?\\[?${callback.replaceAll("$", "\\$")}(?![\\w$.])`));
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
  const updated = lines.flatMap((line, index) => {
    if (index === parameter[0] && !returns) return promise;
    if (isEmpty && index === returns[0]) return promise;
    return index >= parameter[0] && index < parameter[1] ? [] : [line];
  });
  return [{ pos: comment.pos, end: comment.end, code: updated.join("\n"), node: holder }];
}
