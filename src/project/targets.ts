// Turns the user's paths into the files that may be rewritten.
import { existsSync, realpathSync, statSync } from "node:fs";
import { dirname, isAbsolute, resolve } from "node:path";
import picomatch from "picomatch";
import { causeOf, UncallbackError } from "../model/errors.js";
import { hasExtension, isDeclarationFile } from "./file-kinds.js";
import { relativePath } from "./paths.js";
import type { Walker } from "./walker.js";

export interface Target {
  path: string;
  /** The folder that was named, or the file's own when it was named alone. */
  base: string;
  namedAlone: boolean;
}

export interface Selection {
  cwd: string;
  paths: readonly string[];
  ignore: readonly string[];
  /** With their dots. */
  extensions: readonly string[];
}

/** As in `.gitignore`, a pattern with no slash matches at any depth, and a folder stands for all that is in it. */
function ignoreMatcher({ cwd, ignore }: Selection): (path: string) => boolean {
  if (ignore.length === 0) return () => false;
  const globs = ignore
    .map((glob) => (isAbsolute(glob) ? relativePath(cwd, glob) : glob).replace(/\/+$/, ""))
    .map((glob) => (glob.includes("/") ? glob : `**/${glob}`));
  const matches = picomatch([...globs, ...globs.map((glob) => `${glob}/**`)], { dot: true });
  // `**` does not match `..`, so a file outside the working directory is also tried without those steps.
  return (path) => matches(relativePath(cwd, path)) || matches(relativePath(cwd, path).replace(/^(\.\.\/)+/, ""));
}

function expandGlob(given: string, cwd: string, walker: Walker): Target[] {
  const { base: fixedPart, glob, negated } = picomatch.scan(given);
  if (negated) throw new UncallbackError("usage", `${given}: use --ignore to leave files out`);
  const folder = resolve(cwd, fixedPart);
  if (existsSync(folder)) {
    const base = realpathSync(folder);
    const matches = picomatch([glob, `${glob.replace(/\/$/, "")}/**/*`], { dot: true });
    const files = walker.filesUnder(base).filter((path) => matches(relativePath(base, path)));
    if (files.length > 0) return files.map((path) => ({ path, base, namedAlone: false }));
  }
  throw new UncallbackError("usage", `${given}: no source file matches`);
}

function expand(given: string, cwd: string, walker: Walker): Target[] {
  // A path that exists is never a glob, so `pages/[id].js` means that file.
  if (!existsSync(resolve(cwd, given)) && picomatch.scan(given).isGlob) return expandGlob(given, cwd, walker);
  let real: string;
  try {
    real = realpathSync(resolve(cwd, given));
  } catch (error) {
    throw new UncallbackError("usage", `${given}: ${causeOf(error)}`);
  }
  const stats = statSync(real);
  if (stats.isDirectory()) return walker.filesUnder(real).map((path) => ({ path, base: real, namedAlone: false }));
  if (!stats.isFile()) throw new UncallbackError("usage", `${given}: not a regular file or folder`);
  return [{ path: real, base: dirname(real), namedAlone: true }];
}

/** `notSource` holds files that were named but are of no kind that the tool rewrites. */
export function findTargets(selection: Selection, walker: Walker): { targets: Target[]; notSource: string[] } {
  const isIgnored = ignoreMatcher(selection);
  const byPath = new Map<string, Target>();
  const notSource: string[] = [];
  for (const target of selection.paths.flatMap((given) => expand(given, selection.cwd, walker))) {
    const { path, namedAlone } = target;
    if (isIgnored(path)) continue;
    if (isDeclarationFile(path) || !hasExtension(path, selection.extensions)) {
      if (namedAlone) notSource.push(path);
    } else if (!byPath.has(path) || !namedAlone) {
      byPath.set(path, target);
    }
  }
  return { targets: [...byPath.values()], notSource };
}
