// How a file is written, so that new text can follow it.
import { programOf } from "../analysis/program-of.js";
import type { File } from "../syntax/file.js";
import { Memo } from "../syntax/memo.js";

export interface Style {
  indent: string;
  quote: string;
  semicolon: string;
  /** Between a keyword and its parenthesis. */
  keywordSpace: string;
  /** Between a declared function's name and its parenthesis. */
  functionSpace: string;
  /** After the last item of a list that has one to a line. */
  trailingComma: string;
  /** Inside the braces of an object or an import. */
  bracePadding: string;
  /** Between `}` and `else` or `catch`. */
  beforeElse: string;
  /** Of an arrow function with one parameter, without and with a block. */
  wrapsArrowParameter: boolean;
  wrapsBlockArrowParameter: boolean;
  bracesGuards: boolean;
  declaration: "const" | "var";
  nodePrefix: string;
  /** The limit that nearly all of its lines keep. */
  lineWidth: number;
}

const LINE_WIDTHS = [80, 100, 120];
const SHARE_OF_LONG_LINES = 0.03;
/** A shorter file says little about its limit. */
const FEWEST_LINES = 60;

const MAX_NEIGHBOURS = 20;

const styles = new Memo<File, Style>();

export function styleOf(file: File): Style {
  return styles.of(file, measureStyle);
}

/** What a file does not show is taken from the files around it. */
function measureStyle(file: File): Style {
  const own = sampleOf(file);
  const neighbours = neighboursOf(file);
  const around = (pattern: RegExp): number => neighbours.reduce((sum, each) => sum + countIn(each, pattern), 0);
  const prefers = (first: RegExp, second: RegExp): boolean => {
    const [ours, theirs] = [countIn(file, first), countIn(file, second)];
    return ours + theirs > 0 ? ours > theirs : around(first) > around(second);
  };
  const wraps = ({ source }: RegExp): boolean => {
    const [bare, wrapped] = [`[\\s(,]\\w+ =>`, `\\(\\w+\\) =>`];
    const forms = (body: string): [RegExp, RegExp] => [new RegExp(bare + body, "g"), new RegExp(wrapped + body, "g")];
    const isShown = forms(source).some((form) => countIn(file, form) > 0 || around(form) > 0);
    return !prefers(...forms(isShown ? source : ""));
  };
  return {
    indent: indentOf(own) ?? indentOf(neighbours.map(sampleOf).join("\n")) ?? "  ",
    quote: prefers(/""/g, /''/g) ? '"' : "'",
    semicolon: prefers(/[\w)'"\]][ \t]*\r?\n(?!\s*[.,?:)\]{;+|&])/g, /;[ \t]*(\r?\n|$)/g) ? "" : ";",
    keywordSpace: prefers(/\bif\(/g, /\bif \(/g) ? "" : " ",
    functionSpace: prefers(
      /^\s*(async )?(function )?(?!(if|for|while|switch|catch|function|return|async)\b)\w+ \(.*\) \{/gm,
      /^\s*(async )?(function )?(?!(if|for|while|switch|catch|function)\b)\w+\([^()]*\) ?\{$/gm,
    )
      ? " "
      : "",
    trailingComma: prefers(/,\s*\n\s*[}\]]/g, /[\w'")\]}]\s*\n\s*\]|:.*[\w'"]\s*\n\s*\}/g) ? "," : "",
    bracePadding: prefers(/\{\w+[:,}]/g, /\{ \w+(:|,| \})/g) ? "" : " ",
    beforeElse: prefers(/\}\s*\n\s*(else|catch)\b/g, /\} ?(else|catch)\b/g) ? "\n" : " ",
    wrapsArrowParameter: wraps(/(?!\s*\{)/),
    wrapsBlockArrowParameter: wraps(/\s*\{/),
    bracesGuards: !prefers(/\bif ?\(.*\) (return|throw)\b/g, /\bif ?\(.*\) ?\{\s*(return|throw)\b/g),
    declaration: prefers(/^var /gm, /^(const|let) /gm) ? "var" : "const",
    nodePrefix: /['"]node:\w/.test(file.text) ? "node:" : "",
    lineWidth: lineWidthOf(file),
  };
}

function lineWidthOf({ text }: File): number {
  const lines = text.split(/\r?\n/).filter((line) => /^\s*[^\s/*]/.test(line));
  const isKept = (width: number): boolean =>
    lines.filter(({ length }) => length > width).length <= lines.length * SHARE_OF_LONG_LINES;
  return (lines.length >= FEWEST_LINES ? LINE_WIDTHS.find(isKept) : undefined) ?? LINE_WIDTHS.at(-1)!;
}

const counts = new Memo<File, Map<string, number>>();

function countIn(file: File, pattern: RegExp): number {
  const known = counts.of(file, () => new Map());
  const { source } = pattern;
  const sample = sampleOf(file);
  // Most legacy files have no arrow function, and its patterns are slow to fail.
  const isAbsent = (): boolean => source.includes("=>") && !sample.includes("=>");
  if (!known.has(source)) known.set(source, isAbsent() ? 0 : (sample.match(pattern)?.length ?? 0));
  return known.get(source)!;
}

const samples = new Memo<File, string>();

/** The start of the file's code, with its comments gone and its literals emptied. */
function sampleOf(file: File): string {
  const LITERAL_OR_COMMENT = /\/\*[^]*?\*\/|(?<!\\)\/\/.*|(['"])(?:\\.|(?!\1).)*\1|`(?:\\.|[^`\\])*`/g;
  return samples.of(file, ({ text }) =>
    text
      .slice(0, 40_000)
      .replace(LITERAL_OR_COMMENT, (whole) => (whole[0] === "/" ? "" : whole[0] === "`" ? "text" : whole[0].repeat(2))),
  );
}

function neighboursOf(file: File): File[] {
  const files = programOf(file).files.filter((each) => each.rewritable && each.isTypeScript === file.isTypeScript);
  const index = Math.max(0, files.indexOf(file) - MAX_NEIGHBOURS / 2);
  return files.slice(index, index + MAX_NEIGHBOURS);
}

function indentOf(sample: string): string | undefined {
  const steps = new Map<string, number>();
  for (const [, outer, inner] of sample.matchAll(/^([ \t]*)\S.*\{[ \t]*\r?\n(?=\s*?^([ \t]+)\S)/gm)) {
    const step = inner.startsWith(outer) ? inner.slice(outer.length) : "";
    if (step) steps.set(step, (steps.get(step) ?? 0) + 1);
  }
  return [...steps].sort((a, b) => b[1] - a[1])[0]?.[0];
}

export function lineEndOf(text: string): string {
  const all = text.split("\n").length - 1;
  return (text.split("\r\n").length - 1) * 2 > all ? "\r\n" : "\n";
}
