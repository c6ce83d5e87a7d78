// Finds the one configuration that applies to a run.
import { existsSync, readFileSync, realpathSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { causeOf, UncallbackError } from "../model/errors.js";
import { decode } from "../project/encoding.js";
import { ancestry, commonFolder, isSharedFolder, relativePath } from "../project/paths.js";
import { diskReader } from "../project/reader.js";
import { isRecord, toSettings, type Settings } from "./settings.js";

export interface Config {
  /** Its name in messages. */
  source: string;
  /** Absolute. The paths in the settings start here. */
  folder: string;
  settings: Settings;
}

export const CONFIG_FILE = "uncallback.config.json";

function readJson(path: string, source: string): unknown {
  try {
    return JSON.parse(decode(readFileSync(path)).text);
  } catch (error) {
    if (error instanceof SyntaxError) throw new UncallbackError("usage", `${source}: not valid JSON: ${error.message}`);
    throw new UncallbackError("file", `cannot read ${source}: ${causeOf(error)}`);
  }
}

/** A manifest that does not parse stops the run only if it seems to hold settings, which would be lost. */
function manifestKey(path: string, source: string): unknown {
  const text = diskReader.readText(path) ?? "";
  if (!text.includes('"uncallback"')) return undefined;
  try {
    const manifest = readJson(path, source);
    return isRecord(manifest) ? manifest.uncallback : undefined;
  } catch (error) {
    if (/"uncallback"\s*:\s*\{/.test(text)) throw error;
    return undefined;
  }
}

function configIn(folder: string, cwd: string): Config | undefined {
  const [file, manifest] = [join(folder, CONFIG_FILE), join(folder, "package.json")];
  const [fileName, manifestName] = [relativePath(cwd, file), relativePath(cwd, manifest)];
  const key = manifestKey(manifest, manifestName);
  const hasFile = existsSync(file);
  if (hasFile && key !== undefined) {
    throw new UncallbackError("usage", `both ${fileName} and ${manifestName} configure uncallback; keep one`);
  }
  if (hasFile) return { source: fileName, folder, settings: toSettings(readJson(file, fileName), fileName) };
  if (key === undefined) return undefined;
  const source = `${manifestName}, key "uncallback"`;
  return { source, folder, settings: toSettings(key, source) };
}

/** For a glob, that is the part before its first pattern. */
function folderAround(path: string): string {
  const real = realpathSync(ancestry(path).find((each) => existsSync(each)) ?? path);
  return statSync(real).isDirectory() ? real : dirname(real);
}

/** The nearest one at or above the folder that holds all the paths, within their repository. */
export function findConfig(cwd: string, paths: readonly string[] = ["."]): Config | undefined {
  const start = commonFolder(paths.map((path) => folderAround(resolve(cwd, path))));
  for (const folder of ancestry(start)) {
    if (folder !== start && folder !== cwd && isSharedFolder(folder)) break;
    const config = configIn(folder, cwd);
    if (config) return config;
    if (existsSync(join(folder, ".git"))) break;
  }
  return undefined;
}
