// Lays out printed items as an array, an object or a destructuring pattern.
import type { Layout } from "../tree/code.js";
import type { Pattern } from "../tree/tree.js";
import { indented, unmarked } from "./marks.js";
import type { Style } from "./style.js";

export const WIDEST_ON_ONE_LINE = 59;

export function printLayout(
  [open, close]: Layout["brackets"],
  items: readonly string[],
  { indent, bracePadding, trailingComma }: Style,
  widest = WIDEST_ON_ONE_LINE,
): string {
  const texts = items.map((text) => (/^(\w+): \1$/.test(unmarked(text)) ? text.slice(text.indexOf(" ") + 1) : text));
  const line = texts.join(", ");
  const padding = open === "{" ? bracePadding : "";
  if (open !== "(" && !line.includes("\n") && unmarked(line).length <= widest)
    return open + padding + line + padding + close;
  return `${open}${indented(`\n${texts.join(",\n")}${trailingComma}`, indent)}\n${close}`;
}

/** An empty target is a result that nobody reads. */
export function printPattern({ form }: Pattern, targets: readonly string[], style: Style, widest = Infinity): string {
  const { bracePadding } = style;
  const names = targets.slice(0, targets.findLastIndex(Boolean) + 1);
  if (form === "first") return names[0];
  if (form === "array") return printLayout("[]", names, style, names.every(Boolean) ? widest : Infinity);
  const properties = names.flatMap((name, index) =>
    name === "" ? [] : unmarked(name) === form[index] ? name : `${form[index]}: ${name}`,
  );
  return `{${bracePadding}${properties.join(", ")}${bracePadding}}`;
}
