// How a file is written, so that new text can follow it.
import type { File } from "../syntax/file.js";

export interface Style {
  indent: string;
  quote: string;
  semicolon: string;
  /** Between a keyword and its parenthesis. */
  keywordSpace: string;
  /** Inside the braces of an object or an import. */
  bracePadding: string;
  /** Between `}` and `else` or `catch`. */
  beforeElse: string;
  wrapsArrowParameter: boolean;
  bracesGuards: boolean;
  declaration: "const" | "var";
  nodePrefix: string;
}

export function styleOf({ text }: File): Style {
  const sample = text.slice(0, 40_000).replace(/\/\*[^]*?\*\/|(?<![:'"\\])\/\/.*/g, "");
  const count = (pattern: RegExp): number => sample.match(pattern)?.length ?? 0;
  const prefers = (first: RegExp, second: RegExp): boolean => count(first) > count(second);
  return {
    indent: indentOf(sample),
    quote: prefers(/"[^"'\n]*"/g, /'[^'"\n]*'/g) ? '"' : "'",
    semicolon: prefers(/[\w)'"\]][ \t]*\r?\n(?!\s*[.,?:)\]{;+|&])/g, /;[ \t]*(\r?\n|$)/g) ? "" : ";",
    keywordSpace: prefers(/\bif\(/g, /\bif \(/g) ? "" : " ",
    bracePadding:
      prefers(/\{\w[^\n]*\}/g, /\{ \w[^\n]*\}/g) && prefers(/[^$]\{\w+[:,}]/g, /\{ \w+(:|,| \})/g) ? "" : " ",
    beforeElse: prefers(/\}\s*\n\s*(else|catch)\b/g, /\} ?(else|catch)\b/g) ? "\n" : " ",
    wrapsArrowParameter: !prefers(/[\s(,]\w+ =>/g, /\(\w+\) =>/g),
    bracesGuards: !prefers(/\bif ?\(.*\) (return|throw)\b/g, /\bif ?\(.*\) ?\{\s*(return|throw)\b/g),
    declaration: prefers(/^var /gm, /^(const|let) /gm) ? "var" : "const",
    nodePrefix: /['"]node:\w/.test(sample) ? "node:" : "",
  };
}

function indentOf(sample: string): string {
  const steps = new Map<string, number>();
  for (const [, outer, inner] of sample.matchAll(/^([ \t]*)\S.*\{[ \t]*\r?\n(?=\s*?^([ \t]+)\S)/gm)) {
    const step = inner.startsWith(outer) ? inner.slice(outer.length) : "";
    if (step) steps.set(step, (steps.get(step) ?? 0) + 1);
  }
  return [...steps].sort((a, b) => b[1] - a[1])[0]?.[0] ?? "  ";
}

export function lineEndOf(text: string): string {
  const all = text.split("\n").length - 1;
  return (text.split("\r\n").length - 1) * 2 > all ? "\r\n" : "\n";
}
