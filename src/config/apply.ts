// Lays the options of a run over its configuration.
import { existsSync, realpathSync } from "node:fs";
import { resolve } from "node:path";
import picomatch from "picomatch";
import { UncallbackError } from "../model/errors.js";
import type { MigrateOptions } from "../model/migrate-api.js";
import type { WorkspaceFiles } from "../project/discover.js";
import { relativePath } from "../project/paths.js";
import type { Config } from "./find.js";

/** `@lib/*` and `lib/*`, as a tsconfig has them, mean the same as `@lib` and `lib`. */
export function absoluteAliases(
  aliases: MigrateOptions["aliases"],
  base: string,
  source: string,
): Record<string, string> {
  const bare = (text: string): string => text.replace(/(?<=.)\/\*?$/, "");
  const entries = Object.entries(aliases ?? {}).map(([prefix, target]) => {
    const folder = resolve(base, bare(target));
    if (existsSync(folder)) return [bare(prefix), realpathSync(folder)];
    throw new UncallbackError("usage", `${source}: "${prefix}" stands for ${target}, which does not exist`);
  });
  return Object.fromEntries(entries);
}

/** Callees add up, so that a flag pasted from the summary does not undo the earlier answers. */
function callees(configured: string[] = [], given: readonly string[] = [], opposite: readonly string[] = []): string[] {
  return [...new Set([...configured.filter((callee) => !opposite.includes(callee)), ...given])];
}

export function withConfig(options: MigrateOptions, config: Config | undefined, cwd: string): MigrateOptions {
  if (!config) return options;
  const { settings, folder, source } = config;
  const fromCwd = (path: string): string => relativePath(cwd, resolve(folder, path));
  const helper =
    settings.helper === undefined || settings.helper === "inline" ? settings.helper : fromCwd(settings.helper);
  return {
    ...options,
    paths: options.paths ?? settings.paths?.map(fromCwd),
    transforms: options.transforms ?? settings.transform,
    public: options.public ?? settings.public,
    strict: options.strict ?? settings.strict,
    repair: options.repair ?? settings.repair,
    helper: options.helper ?? helper,
    extensions: options.extensions ?? settings.extensions,
    verifyTimeout: options.verifyTimeout ?? settings["verify-timeout"],
    once: callees(settings.once, options.once, options.many),
    many: callees(settings.many, options.many, options.once),
    aliases: { ...absoluteAliases(settings.aliases, folder, source), ...options.aliases },
  };
}

/** Its globs start at its own folder, wherever the command is run, so they cannot join those of `--ignore`. */
export function withoutIgnored(workspaces: WorkspaceFiles[], config: Config | undefined): WorkspaceFiles[] {
  if (!config?.settings.ignore?.length) return workspaces;
  const globs = config.settings.ignore
    .map((glob) => glob.replace(/\/+$/, ""))
    .map((glob) => (glob.includes("/") ? glob.replace(/^\//, "") : `**/${glob}`));
  const matches = picomatch([...globs, ...globs.map((glob) => `${glob}/**`)], { dot: true });
  const isIgnored = (path: string): boolean => matches(relativePath(config.folder, path));
  return workspaces.map((files) => ({
    ...files,
    targets: files.targets.filter(({ path }) => !isIgnored(path)),
    others: [...files.others, ...files.targets.map(({ path }) => path).filter(isIgnored)],
  }));
}
