// Which files an import with a computed specifier may load.
import { dirname, isAbsolute, join, sep } from "node:path";
import { type File, initializerOf } from "../../syntax/file.js";
import { importedBy } from "../../syntax/imports.js";
import { isCall, isIdentifier, isOperator, K, stringValue, ts, unwrap } from "../../syntax/nodes.js";
import { bindingOf } from "../../syntax/scopes.js";

/** Stands for a part that is known only at run time. No path holds it. */
const GAP = "\0";
const MAX_DEPTH = 12;

export type Reach =
  | { kind: "anything" }
  | { kind: "data" }
  /** A specifier that starts like a package's. */
  | { kind: "bare"; start: string }
  | { kind: "file"; path: string }
  | { kind: "folder"; prefix: string; suffix: string };

export function reachOf(specifier: ts.Expression, from: File): Reach {
  const pattern = patternOf(specifier, from, 0);
  if (/\.(json|node)$/.test(pattern)) return { kind: "data" };
  const parts = pattern.split(GAP);
  const [start] = parts;
  if (start === "" || /^[@~#]/.test(start)) return { kind: "anything" };
  if (!start.startsWith(".") && !isAbsolute(start)) return { kind: "bare", start };
  const prefix = isAbsolute(start) ? join(start) : join(dirname(from.path), start);
  if (parts.length === 1) return { kind: "file", path: prefix };
  const climbs = parts.slice(1).some((part) => part.includes(".."));
  return climbs ? { kind: "anything" } : { kind: "folder", prefix, suffix: parts.at(-1)!.replaceAll("/", sep) };
}

/** Whether one plain name in the gap leads to the file. */
export function isNamedByGap({ path }: File, { prefix, suffix }: Reach & { kind: "folder" }): boolean {
  const withoutExtension = (name: string): string => name.replace(/\.[cm]?[jt]sx?$/, "");
  const stem = withoutExtension(path.slice(prefix.length));
  const ending = withoutExtension(suffix);
  return [stem, stem.replace(/[\\/]index$/, "")].some(
    (name) => name.endsWith(ending) && !name.slice(0, name.length - ending.length).includes(sep),
  );
}

function patternOf(expression: ts.Expression, from: File, depth: number): string {
  const node = unwrap(expression);
  const follow = (part: ts.Expression): string => patternOf(part, from, depth + 1);
  const text = stringValue(node);
  if (text !== undefined || depth > MAX_DEPTH) return text ?? GAP;
  if (isOperator(node, K.PlusToken)) return follow(node.left) + follow(node.right);
  if (ts.isTemplateExpression(node))
    return node.head.text + node.templateSpans.map((span) => follow(span.expression) + span.literal.text).join("");
  if (isIdentifier(node)) {
    const binding = bindingOf(node);
    if (!binding) return node.text === "__dirname" ? dirname(from.path) : GAP;
    const value = initializerOf(binding);
    return value ? follow(value) : GAP;
  }
  if (!isCall(node)) return GAP;
  const callee = importedBy(node.expression);
  if (callee?.module !== "path" || !/^(join|resolve|normalize)$/.test(callee.member ?? "")) return GAP;
  const parts = node.arguments.map(follow);
  // `resolve` starts anew at an absolute part, which a value from outside may well be.
  const mayRestart = callee.member === "resolve" && parts.slice(1).some((part) => part[0] === GAP || isAbsolute(part));
  const joined = parts.join("/");
  return mayRestart || !isAbsolute(joined) ? GAP + joined.slice(joined.lastIndexOf(GAP) + 1) : joined;
}
