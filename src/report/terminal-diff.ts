// The diff for a person at a terminal: decoded, coloured, and with control characters made visible.
import type { Colors } from "picocolors/types.js";
import type { ChangedFile } from "../model/migrate-api.js";
import { unifiedHunks } from "./hunks.js";
import { printable, printableLines } from "./printable.js";

export function renderTerminalDiff(files: readonly ChangedFile[], colors: Colors): string {
  const paints: Record<string, Colors["red"] | undefined> = { "-": colors.red, "+": colors.green, "@": colors.cyan };
  return files
    .map(({ file, before, after }) => {
      const header = `--- ${before === null ? "/dev/null" : `a/${printable(file)}`}\n+++ b/${printable(file)}`;
      const lines = printableLines(unifiedHunks(before ?? "", after)).split("\n");
      return [colors.bold(header), ...lines.map((line) => paints[line[0]]?.(line) ?? line)].join("\n");
    })
    .join("");
}
