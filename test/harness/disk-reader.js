import { readFileSync, realpathSync, statSync } from "node:fs";

function isFile(path) {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

export const diskReader = {
  isFile,
  readText: (path) => (isFile(path) ? readFileSync(path, "utf8") : undefined),
  realPath: (path) => realpathSync(path),
};
