// The diff for `git apply`: each file's lines are in that file's own bytes.
import { dirname, resolve } from "node:path";
import type { ChangedFile } from "../model/migrate-api.js";
import { encode } from "../project/encoding.js";
import { commonFolder, gitRootOf, relativePath } from "../project/paths.js";
import { binaryPatch } from "./binary-patch.js";
import { splitLines, unifiedHunks } from "./hunks.js";

/** Like `git diff`, paths start at the repository's root; elsewhere, at the nearest folder that needs no `..`. */
function patchBase(files: readonly ChangedFile[], cwd: string): string {
  const folders = files.map(({ file }) => dirname(resolve(cwd, file)));
  const aroundAll = commonFolder([cwd, ...folders]);
  return gitRootOf(aroundAll) ?? (aroundAll === cwd ? cwd : (gitRootOf(commonFolder(folders)) ?? aroundAll));
}

function quote(name: string): string {
  const bytes = Buffer.from(name).toString("latin1");
  const escaped = bytes.replace(/[^ -~]|["\\]/g, (byte) => `\\${byte.charCodeAt(0).toString(8).padStart(3, "0")}`);
  return escaped === name ? name : `"${escaped}"`;
}

function filePatch({ before, after, encoding }: ChangedFile, name: string): Buffer {
  const [oldName, newName] = [quote(`a/${name}`), quote(`b/${name}`)];
  const header = `diff --git ${oldName} ${newName}\n${before === null ? "new file mode 100644\n" : ""}`;
  const hunks = unifiedHunks(before ?? "", after);
  if (before !== null && (encoding === "utf16le" || encoding === "utf16be")) {
    // `git apply` passes over the comment, which is there for the reader.
    const comment = splitLines(`${newName} is UTF-16. As text, the binary patch below is:\n${hunks}`);
    const patch = binaryPatch(encode(before, encoding), encode(after, encoding));
    return Buffer.from(comment.map((line) => `# ${line}`).join("") + header + patch);
  }
  const end = name.includes(" ") ? "\t" : "";
  return encode(
    `${header}--- ${before === null ? "/dev/null" : oldName + end}\n+++ ${newName}${end}\n${hunks}`,
    encoding,
  );
}

export function renderPatch(files: readonly ChangedFile[], cwd: string): Buffer {
  if (files.length === 0) return Buffer.alloc(0);
  const base = patchBase(files, cwd);
  return Buffer.concat(files.map((file) => filePatch(file, relativePath(base, resolve(cwd, file.file)))));
}
