import { join } from "node:path";
import { writeTree } from "../harness/file-tree.js";

const listing = (name, text) => `==== ${name}\n${text.trimEnd()}\n`;

/** Writes the program before and after, both traces, and `failure.txt`, which has all that one needs to read. */
export function writeFailure(folder, program, { mode, files, assumptions, failure }) {
  const { kind, message, difference, again = {} } = failure;
  const notes = (name) =>
    program.rewritable.includes(name) ? "" : program.unseen.includes(name) ? ", unseen" : ", read-only";
  const changed = Object.keys(files).filter((name) => files[name] !== program.files[name]);
  const summary = [
    `${kind}, ${mode} mode: ${message}`,
    `assumptions: ${assumptions.map(({ name, callee }) => `${name} (${callee})`).join(", ") || "none"}\n`,
    ...Object.entries(program.files).map(([name, text]) => listing(name + notes(name), text)),
    ...changed.map((name) => listing(`${name}, migrated`, files[name])),
    ...Object.entries(again).map(([name, text]) => listing(`${name}, migrated again`, text)),
  ];
  writeTree(folder, { "failure.txt": summary.join("\n") });
  writeTree(join(folder, "before"), program.files);
  writeTree(join(folder, "after"), files);
  for (const side of difference ? ["before", "after"] : []) {
    writeTree(folder, { [`${side}.trace`]: `${difference[side].join("\n")}\n` });
  }
}
