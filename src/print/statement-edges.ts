// Where new statements meet the old ones in a file without semicolons.
import type { File } from "../syntax/file.js";
import type { ts } from "../syntax/nodes.js";
import { styleOf } from "./style.js";

/** Before a `;` that starts the next line, and is there for the statement on that line. */
export function ownEndOf(statement: ts.Node): number {
  const guard = /\s*\n[ \t]*;$/.exec(statement.getText());
  return statement.end - (guard?.[0].length ?? 0);
}

/** A declaration needs no `;` before a line that starts with a bracket, but a statement in its place does. */
export function separatorAt(file: File, position: number): string {
  const continuing = /(?:\s|\/\/.*|\/\*[^]*?\*\/)*/y;
  continuing.lastIndex = position;
  const next = file.text[position + continuing.exec(file.text)![0].length] ?? "";
  return styleOf(file).semicolon === "" && /[([`+\-/]/.test(next) ? ";" : "";
}
