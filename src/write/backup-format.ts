// The stored form of `.uncallback-backup`.
import { resolve, sep } from "node:path";
import { isWithin, relativePath } from "../project/paths.js";
import type { Owner } from "./owner.js";
import type { Content } from "./staging.js";

/** The first release wrote this form without its number. */
const VERSION = 1;

export interface BackupEntry {
  path: string;
  original: Content;
  /** Hashes of what the tool may have left in the file. Any other content is someone's edit. */
  written: string[];
}

export interface Backup {
  owner: Owner;
  entries: BackupEntry[];
}

interface SavedFile {
  file: string;
  /** Base64, or null for a file that the run added. */
  original: string | null;
  written: string[];
}

interface SavedBackup {
  version?: number;
  about: string;
  owner: Owner;
  files: SavedFile[];
}

export function formatBackup(root: string, { owner, entries }: Backup): string {
  const saved: SavedBackup = {
    version: VERSION,
    about: "Originals (base64) of the files that uncallback is rewriting. If it was killed, --write restores them.",
    owner,
    files: entries.map(({ path, original, written }) => ({
      file: relativePath(root, path),
      original: original?.toString("base64") ?? null,
      written,
    })),
  };
  return JSON.stringify(saved);
}

/** Throws unless all of it can be used, so that a damaged backup is never restored in part. */
export function parseBackup(root: string, text: string): Backup {
  const { version = VERSION, owner, files } = Object(JSON.parse(text)) as Partial<SavedBackup>;
  if (version !== VERSION) throw new Error(`its format, version ${version}, needs a newer uncallback`);
  if (typeof owner?.pid !== "number" || !Array.isArray(files) || !files.every(isSavedFile))
    throw new Error("it is damaged");
  const entries = files.map(({ file, original, written }) => {
    const path = resolve(root, file);
    if (!isWithin(root, path) || path.slice(root.length).split(sep).includes(".git"))
      throw new Error(`it names ${file}, which is not a source file`);
    return { path, original: original === null ? null : Buffer.from(original, "base64"), written };
  });
  return { owner, entries };
}

function isSavedFile(value: unknown): value is SavedFile {
  const { file, original, written } = Object(value) as Partial<SavedFile>;
  const isBase64 = typeof original === "string" && Buffer.from(original, "base64").toString("base64") === original;
  return typeof file === "string" && Array.isArray(written) && (original === null || isBase64);
}
