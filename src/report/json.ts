import type { MigrateResult } from "../model/migrate-api.js";
import { unifiedHunks } from "./hunks.js";
import { printableJson } from "./printable.js";

/** Raised when a field is removed or changes its meaning, not when one is added. */
const REPORT_VERSION = 1;

export function renderJson({ totals, files, ...rest }: MigrateResult): string {
  const report = {
    version: REPORT_VERSION,
    totals,
    files: files.map(({ file, before, after }) => ({
      file,
      created: before === null,
      diff: unifiedHunks(before ?? "", after),
    })),
    ...rest,
  };
  return `${printableJson(JSON.stringify(report, null, 2))}\n`;
}
