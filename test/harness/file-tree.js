import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

/** Reads a folder into a record from relative path to text, passing over dependencies and dot-files. */
export function readTree(folder, accepts = () => true, prefix = "") {
  const files = {};
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    if (entry.name === "node_modules" || entry.name.startsWith(".")) continue;
    const [path, name] = [join(folder, entry.name), prefix + entry.name];
    if (entry.isDirectory()) Object.assign(files, readTree(path, accepts, `${name}/`));
    else if (entry.isFile() && accepts(name)) files[name] = readFileSync(path, "utf8");
  }
  return files;
}

export function writeTree(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
}

export const isWithin = (paths, name) =>
  paths.some((path) => path === "." || name === path || name.startsWith(`${path}/`));
