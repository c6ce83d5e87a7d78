import { resolve } from "node:path";
import type { ChangedFile } from "../../model/migrate-api.js";
import type { Location } from "../../model/verdicts.js";
import { diskReader } from "../../project/reader.js";
import { splitLines } from "../hunks.js";
import { highlighter } from "./highlight.js";
import { markup, type Markup } from "./markup.js";

/** The original source around a location, with its line marked, where the file can be had. */
export type Excerpts = (location: Location) => Markup | undefined;

const AROUND = 2;
/** One long line may be the place of hundreds of refusals. */
const WIDEST = 240;

function excerptsOf(text: string): (line: number) => Markup | undefined {
  const lines = splitLines(text);
  const paint = highlighter(text);
  const code = (index: number): Markup | string =>
    lines[index].length > WIDEST ? `${lines[index].slice(0, WIDEST)}…` : paint(index);
  return (line) => {
    if (line > lines.length) return undefined;
    const first = Math.max(1, line - AROUND);
    const numbers = Array.from(
      { length: Math.min(lines.length, line + AROUND) - first + 1 },
      (_, step) => first + step,
    );
    const rows = numbers.map(
      (number) => markup`<tr${number === line && markup` class="marked"`}><th>${number}<td>${code(number - 1)}`,
    );
    return markup`<table class="diff excerpt"><col class="gutter"><col>${rows}</table>`;
  };
}

/** Locations count lines in the text as it was read, which for a changed file may no longer be on disk. */
export function excerpts(files: readonly ChangedFile[], cwd: string): Excerpts {
  const originals = new Map(files.map(({ file, before }) => [file, before]));
  const byFile = new Map<string, ReturnType<typeof excerptsOf>>();
  return ({ file, line }) => {
    if (!byFile.has(file))
      byFile.set(file, excerptsOf(originals.get(file) ?? diskReader.readText(resolve(cwd, file)) ?? ""));
    return byFile.get(file)!(line);
  };
}
