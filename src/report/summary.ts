import type { Colors } from "picocolors/types.js";
import type { MigrateResult } from "../model/migrate-api.js";
import { printable } from "./printable.js";
import { count, groupByCode } from "./wording.js";

const SHOWN_REASONS = 5;

function headline({ totals, detections }: MigrateResult, detectOnly: boolean): string {
  const bugs = totals.findings > 0 ? `, ${count(totals.findings, "callback bug")} found` : "";
  if (!detectOnly) return `${totals.converted} converted, ${totals.skipped} skipped${bugs}.`;
  const convertible = detections.filter(({ verdict }) => verdict === "convertible").length;
  return `${convertible} convertible, ${detections.length - convertible} left${bugs}.`;
}

function outcome({ totals, written, files }: MigrateResult, detectOnly: boolean): string {
  if (totals.files === 0) return "Found no source file to rewrite.";
  const examined = count(totals.files, "file");
  if (detectOnly) return `Read ${examined}.`;
  if (files.length === 0) return `No change in ${examined}.`;
  const created = files.filter(({ before }) => before === null).length;
  const edited = `${files.length - created} of ${examined}`;
  if (written) return `Changed ${edited}${created > 0 ? ` and created ${created}` : ""}.`;
  return `Would change ${edited}${created > 0 ? ` and create ${created}` : ""}; --write applies this.`;
}

export function renderSummary(result: MigrateResult, colors: Colors, detectOnly: boolean): string {
  const lines = [`${colors.bold(headline(result, detectOnly))} ${outcome(result, detectOnly)}`];
  if (result.verification) {
    const { command, runs, takenBack } = result.verification;
    const taken = `${count(takenBack.length, "change")} taken back`;
    lines.push(`\`${printable(command)}\` passes (${count(runs, "run")}, ${taken}).`);
  }
  const left = detectOnly ? result.detections.flatMap(({ code }) => (code ? [{ code }] : [])) : result.refusals;
  const reasons = groupByCode(left).slice(0, SHOWN_REASONS);
  if (reasons.length > 0) {
    lines.push(`Commonest reasons: ${reasons.map(([code, items]) => `${code} (${items.length})`).join(", ")}`);
    lines.push(colors.dim(`To learn more: uncallback explain ${reasons[0][0]}`));
  }
  return `${lines.join("\n")}\n`;
}
