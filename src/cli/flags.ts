// The flags of a run, completed from the configuration, and the command that repeats it.
import { basename, extname, sep } from "node:path";
import type { Settings } from "../config/settings.js";
import { relativePath } from "../project/paths.js";
import { shellWord } from "../report/shell.js";
import type { Flags } from "./program.js";

const FORMAT_OF_EXTENSION: Record<string, Flags["format"]> = { ".html": "html", ".htm": "html", ".json": "json" };

/** Adds the settings that concern the command alone; `migrate` reads the others itself. */
export function completeFlags(flags: Flags, settings: Settings = {}): Flags {
  const hasOwnMode = flags.write || flags.interactive || flags.check;
  const hasOwnVolume = flags.quiet || flags.verbose;
  const implied = FORMAT_OF_EXTENSION[extname(flags.output ?? "").toLowerCase()];
  return {
    ...flags,
    transform: flags.transform ?? settings.transform,
    format: flags.format ?? implied ?? settings.format ?? "diff",
    check: flags.check ?? (!hasOwnMode && settings.check),
    interactive: flags.interactive ?? (!flags.check && flags.reviewed === undefined && settings.interactive),
    ...(!hasOwnVolume && { quiet: settings.quiet, verbose: settings.verbose && !settings.quiet }),
  };
}

/** The way that this run was started, since the same way is sure to work again. */
function launcher(): string[] {
  const script = process.argv[1];
  if (script.includes(`${sep}node_modules${sep}`) && process.env.npm_command === "exec") return ["npx", "uncallback"];
  if (basename(script) === "uncallback" && !script.includes(`${sep}.bin${sep}`)) return ["uncallback"];
  return ["node", relativePath(process.cwd(), script)];
}

/** With the flags that decide what the changes are, and none about printing or writing. */
export function repeatCommand(paths: readonly string[], flags: Flags): string {
  const valued = (name: string, values: string | readonly string[] = []): string[] =>
    [values].flat().flatMap((value) => [`--${name}`, value]);
  const switched = (name: string, isOn: boolean | undefined): string[] =>
    isOn === undefined ? [] : [isOn ? `--${name}` : `--no-${name}`];
  const words = [
    ...launcher(),
    ...paths.map((path) => (path.startsWith("-") || path === "explain" ? `./${path}` : path)),
    ...valued("transform", flags.transform?.join(",")),
    ...valued("public", flags.public),
    ...switched("strict", flags.strict),
    ...switched("repair", flags.repair),
    ...valued("once", flags.once),
    ...valued("many", flags.many),
    ...valued("helper", flags.helper),
    ...valued("ignore", flags.ignore),
    ...valued("extensions", flags.extensions?.join(",")),
    ...(flags.config ? [] : ["--no-config"]),
  ];
  return words.map(shellWord).join(" ");
}
