// The value of an expression that builds a path, as far as it is known before the program runs.
import { dirname, join } from "node:path";
import { fileOf, initializerOf } from "../syntax/file.js";
import { isCall, isIdentifier, isMember, isOperator, K, lastName, stringValue, ts, unwrap } from "../syntax/nodes.js";
import { bindingOf } from "../syntax/scopes.js";

/** Stands for a part that is computed at run time. */
export const UNKNOWN = "\0";
const MAX_DEPTH = 12;

export function staticPathOf(expression: ts.Expression, depth = 0): string {
  if (depth > MAX_DEPTH) return UNKNOWN;
  const valueOf = (inner: ts.Expression): string => staticPathOf(inner, depth + 1);
  const node = unwrap(expression);
  const literal = stringValue(node);
  if (literal !== undefined) return literal;
  if (isOperator(node, K.PlusToken)) return valueOf(node.left) + valueOf(node.right);
  if (ts.isTemplateExpression(node))
    return node.head.text + node.templateSpans.map((span) => valueOf(span.expression) + span.literal.text).join("");
  if (isCall(node) || ts.isNewExpression(node))
    return resultOf(lastName(node.expression), node.arguments ?? [], valueOf);
  if (isMember(node) && ts.isMetaProperty(node.expression)) return ownPath(node, node.name.text === "dirname");
  if (!isIdentifier(node)) return UNKNOWN;
  if (node.text === "__dirname" || node.text === "__filename") return ownPath(node, node.text === "__dirname");
  const value = initializerOf(bindingOf(node));
  return value ? valueOf(value) : UNKNOWN;
}

function ownPath(node: ts.Node, isFolder: boolean): string {
  const { path } = fileOf(node);
  return isFolder ? dirname(path) : path;
}

function resultOf(
  name: string | undefined,
  args: readonly ts.Expression[],
  valueOf: (inner: ts.Expression) => string,
): string {
  if (name === "cwd") return ".";
  if (args.length === 0) return UNKNOWN;
  switch (name) {
    case "join":
    case "resolve":
    case "normalize":
    case "fileURLToPath":
      return join(...args.map(valueOf));
    case "dirname":
      return valueOf(args[0]).includes(UNKNOWN) ? UNKNOWN : dirname(valueOf(args[0]));
    case "URL":
      return args.length === 2 ? join(valueOf(args[1]), "..", valueOf(args[0])) : UNKNOWN;
    default:
      return UNKNOWN;
  }
}
