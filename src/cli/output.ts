// What goes to stdout, or to the --output file.
import { accessSync, constants, existsSync, realpathSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, extname, resolve } from "node:path";
import picocolors from "picocolors";
import { CONFIG_FILE } from "../config/find.js";
import { causeOf, UncallbackError } from "../model/errors.js";
import type { MigrateResult } from "../model/migrate-api.js";
import { SOURCE_EXTENSIONS } from "../project/file-kinds.js";
import { renderDetections } from "../report/details.js";
import { renderJson } from "../report/json.js";
import { renderPatch } from "../report/patch.js";
import { renderTerminalDiff } from "../report/terminal-diff.js";
import type { Flags } from "./program.js";
import { colorsFor } from "./terminal.js";

export function isDetectOnly({ transform }: Flags): boolean {
  return transform?.every((name) => name === "detect") ?? false;
}

/** Before the run, so that a slip in the path costs neither a long verification nor a source file. */
export function checkOutputFile(output: string): void {
  if (SOURCE_EXTENSIONS.includes(extname(output))) {
    throw new UncallbackError("usage", `${output}: --output takes the report, not migrated code; see --write`);
  }
  if ([CONFIG_FILE, "package.json"].includes(basename(output))) {
    throw new UncallbackError("usage", `${output}: --output takes the report, which would replace this file`);
  }
  try {
    if (statSync(output, { throwIfNoEntry: false })?.isDirectory()) throw new Error("it is a folder");
    accessSync(existsSync(output) ? output : dirname(resolve(output)), constants.W_OK);
  } catch (error) {
    throw new UncallbackError("file", `cannot write ${output}: ${causeOf(error)}`);
  }
}

async function render(result: MigrateResult, flags: Flags, command: string): Promise<string | Buffer> {
  if (flags.format === "json") return renderJson(result);
  if (flags.format === "html")
    return (await import("../report/html/page.js")).renderHtml(result, realpathSync("."), command);
  const toStdout = flags.output === undefined;
  const colors = toStdout ? colorsFor(process.stdout) : picocolors.createColors(false);
  if (isDetectOnly(flags)) return renderDetections(result, colors);
  if (toStdout && flags.write) return "";
  if (toStdout && process.stdout.isTTY) return renderTerminalDiff(result.files, colors);
  return renderPatch(result.files, realpathSync("."));
}

export async function printOutput(result: MigrateResult, flags: Flags, command: string): Promise<void> {
  const content = await render(result, flags, command);
  if (flags.output === undefined) {
    // Waited for, so that the summary follows the diff where both streams go to one pipe.
    await new Promise((resolve) => process.stdout.write(content, resolve));
    return;
  }
  try {
    writeFileSync(flags.output, content);
  } catch (error) {
    const state = result.written ? ". The changes themselves were written." : "";
    throw new UncallbackError("file", `cannot write ${flags.output}: ${causeOf(error)}${state}`);
  }
}
