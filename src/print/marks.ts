// Printed text carries marks, made of Unicode noncharacters, that say where each part came from.
export const VARIABLE = "\uFDD0";
export const HOST_START = "\uFDD1";
export const HOST_END = "\uFDD2";
const CLOSE = "\uFDD3";
/** A line break inside a literal, which re-indenting must not touch. */
export const FIXED_BREAK = "\uFDD4";

/** The next token started a statement, and has to go on doing so. */
export const BEFORE_STATEMENT = "\uFDD5";
export const ANY_MARK = /[\uFDD0-\uFDD5]/;
const MARKS = /([\uFDD0-\uFDD2\uFDD5])(\d+)\uFDD3/g;

export interface Mark {
  kind: string;
  id: number;
  offset: number;
}

export function mark(kind: string, id: number): string {
  return kind + id + CLOSE;
}

export function unmarked(text: string): string {
  return text.replace(MARKS, "");
}

export function extractMarks(marked: string): { text: string; marks: Mark[] } {
  const marks: Mark[] = [];
  let removed = 0;
  const text = marked.replace(MARKS, (whole, kind: string, id: string, offset: number) => {
    marks.push({ kind, id: Number(id), offset: offset - removed });
    removed += whole.length;
    return "";
  });
  return { text: text.replaceAll(FIXED_BREAK, "\n"), marks };
}

export function indented(text: string, indent: string): string {
  return indent === "" ? text : text.replace(/\n(?=[^\n])/g, `\n${indent}`);
}

export function dedented(text: string, indent: string): string {
  return indent === "" ? text : text.replace(/\n([ \t]+)/g, (_, own: string) => `\n${own.slice(indent.length)}`);
}

export function indentAt(text: string, position: number): string {
  const blanks = /[ \t]*/y;
  blanks.lastIndex = position === 0 ? 0 : text.lastIndexOf("\n", position - 1) + 1;
  return blanks.exec(text)![0];
}
