import { join } from "node:path";
import { writeTree } from "../harness/file-tree.js";

export function writeFailure(folder, program, { files, failure }) {
  const { kind, message, difference, again } = failure;
  writeTree(folder, { "failure.txt": `${kind}: ${message}\n` });
  writeTree(join(folder, "before"), program.files);
  writeTree(join(folder, "after"), files);
  if (again) writeTree(join(folder, "second-run"), again);
  for (const side of difference ? ["before", "after"] : []) {
    writeTree(folder, { [`${side}.trace`]: `${difference[side].join("\n")}\n` });
  }
}
