// Loads a large CommonJS file with the bytecode of an earlier run, which spares most of the time that it takes.
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, renameSync, statSync, writeFileSync } from "node:fs";
import { createRequire, Module } from "node:module";
import { dirname, join } from "node:path";
import { cachedDataVersionTag } from "node:v8";
import { Script } from "node:vm";

const require = createRequire(import.meta.url);
const DIGEST_BYTES = 20;

const unsaved = new Map<string, Script>();

/** `provided` is what the file gets when it requires one of these names. */
export function requireCached(path: string, provided: Record<string, unknown> = {}): unknown {
  if (require.cache[path]) return require(path);
  const cacheFile = cacheFileOf(path);
  const source = `(function (exports, require, module, __filename, __dirname) {${readFileSync(path, "utf8")}\n})`;
  const script = new Script(source, { filename: path, cachedData: readCache(cacheFile) });
  if (script.cachedDataRejected !== false) unsaved.set(cacheFile, script);
  const module = new Module(path);
  const run = script.runInThisContext() as (...args: unknown[]) => void;
  const load = createRequire(path);
  run.call(module.exports, module.exports, (name: string) => provided[name] ?? load(name), module, path, dirname(path));
  require.cache[path] = Object.assign(module, { filename: path, loaded: true });
  return module.exports;
}

/** Best called late, so that the functions that have run are in it. */
export function saveCodeCache(): void {
  for (const [cacheFile, script] of unsaved) {
    try {
      const partial = `${cacheFile}.${process.pid}`;
      mkdirSync(dirname(cacheFile), { recursive: true });
      const data = script.createCachedData();
      writeFileSync(partial, Buffer.concat([digestOf(data), data]));
      renameSync(partial, cacheFile);
    } catch {
      // An installation that cannot be written to just starts more slowly.
    }
  }
  unsaved.clear();
}

/** In the tool's own folder: bytecode is trusted like code, so it must not lie where others can write. */
function cacheFileOf(path: string): string {
  const { size, mtimeMs } = statSync(path);
  // The tag stands for V8's flags. It is the same in releases of Node whose bytecode differs.
  const engine = [process.version, process.arch, cachedDataVersionTag()];
  const key = digestOf([path, size, mtimeMs, ...engine].join()).toString("hex");
  return join(dirname(require.resolve("uncallback/package.json")), ".cache", key);
}

/** V8 does not notice a damaged cache, and crashes. */
function readCache(cacheFile: string): Buffer | undefined {
  try {
    const saved = readFileSync(cacheFile);
    const data = saved.subarray(DIGEST_BYTES);
    return digestOf(data).equals(saved.subarray(0, DIGEST_BYTES)) ? data : undefined;
  } catch {
    return undefined;
  }
}

function digestOf(data: Buffer | string): Buffer {
  return createHash("sha1").update(data).digest();
}
