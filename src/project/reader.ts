import { readFileSync, realpathSync, statSync } from "node:fs";
import type { FileReader } from "../model/engine-io.js";
import { decode } from "./encoding.js";

function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    return false;
  }
}

function readText(path: string): string | undefined {
  try {
    return isFile(path) ? decode(readFileSync(path)).text : undefined;
  } catch {
    return undefined;
  }
}

function realPath(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return path;
  }
}

export const diskReader: FileReader = { isFile, readText, realPath };

/** The disk, without the files for which `isHidden` holds. */
export function readerHiding(isHidden: (path: string) => boolean): FileReader {
  return {
    isFile: (path) => !isHidden(path) && isFile(path),
    readText: (path) => (isHidden(path) ? undefined : readText(path)),
    realPath,
  };
}
