// What every run ends with. It stays short however large the migration is.
import type { Colors } from "picocolors/types.js";
import type { MigrateResult } from "../model/migrate-api.js";
import { assumedCallees, groupByCode, removedCallbackCalls } from "./grouping.js";
import { printable } from "./printable.js";
import { count, place } from "./wording.js";

export interface SummaryOptions {
  detectOnly: boolean;
  verbose: boolean;
}

const SHOWN = 5;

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

function rejections({ rejected }: MigrateResult): string[] {
  if (rejected.length === 0) return [];
  const dependent = rejected.filter(({ reason }) => reason === "dependent").length;
  const more = dependent > 0 ? `, and ${dependent} more left out that cannot be made alone` : "";
  return [`${count(rejected.length - dependent, "change")} rejected${more}.`];
}

function verified({ verification }: MigrateResult): string[] {
  if (!verification) return [];
  const { command, runs, takenBack } = verification;
  return [`\`${printable(command)}\` passes (${count(runs, "run")}, ${count(takenBack.length, "change")} taken back).`];
}

function removedCallbacks(result: MigrateResult, colors: Colors): string[] {
  const calls = removedCallbackCalls(result);
  if (calls.length === 0) return [];
  const places = calls.slice(0, SHOWN).map(place).join(", ") + (calls.length > SHOWN ? ", ..." : "");
  const warning = `${count(calls.length, "call")} left with a callback that the installed library no longer takes`;
  return [`${colors.red(warning)} (callbacks-removed): ${printable(places)}`];
}

function commonest(title: string, items: readonly { code: string }[]): string[] {
  const groups = groupByCode(items).slice(0, SHOWN);
  return groups.length > 0 ? [`${title}: ${groups.map(([code, all]) => `${code} (${all.length})`).join(", ")}`] : [];
}

/** Columns are padded to line up, except the last. */
function table(title: string, rows: string[][], limit: number, noun: string): string[] {
  if (rows.length === 0) return [];
  const shown = rows.slice(0, limit).map((row) => row.map(printable));
  const widths = shown[0].map((_, column) => shown.reduce((width, row) => Math.max(width, row[column].length), 0));
  const lines = shown.map((row) => `  ${row.map((cell, column) => cell.padEnd(widths[column])).join("  ")}`.trimEnd());
  return ["", title, ...lines, ...(rows.length > limit ? [`  and ${count(rows.length - limit, `more ${noun}`)}`] : [])];
}

function assumptions({ changes }: MigrateResult, limit: number, colors: Colors): string[] {
  const assumed = changes.filter((change) => change.assumptions.length > 0).length;
  const title = `${colors.bold("Assumptions")}, in ${assumed} of ${count(changes.length, "change")} (--strict leaves those out)`;
  const rows = assumedCallees(changes).map((each) => [
    each.callee,
    count(each.changes, "change"),
    each.names.join(", "),
  ]);
  return table(title, rows, limit, "callee");
}

function blockers(result: MigrateResult, limit: number, colors: Colors): string[] {
  const advice = result.blockers.some(({ flag }) => flag) ? " (check the callee, then add its flag)" : "";
  const rows = result.blockers.map(({ callee, location, code, holdsBack, flag = "" }) => [
    callee,
    place(location),
    code,
    `holds back ${count(holdsBack, "function")}`,
    flag,
  ]);
  return table(colors.bold("Blockers") + advice, rows, limit, "blocker");
}

export function renderSummary(result: MigrateResult, colors: Colors, { detectOnly, verbose }: SummaryOptions): string {
  const left = detectOnly ? result.detections.flatMap(({ code }) => (code ? [{ code }] : [])) : result.refusals;
  const [example] = groupByCode(left.length > 0 ? left : result.findings)[0] ?? [];
  const fullList = verbose ? "" : "; for the full list: --verbose, or -o report.html";
  const limit = verbose ? Infinity : SHOWN;
  const lines = [
    `${colors.bold(headline(result, detectOnly))} ${outcome(result, detectOnly)}`,
    ...rejections(result),
    ...verified(result),
    ...removedCallbacks(result, colors),
    ...commonest("Commonest reasons", left),
    ...commonest("Commonest bugs", result.findings),
    ...(example ? [colors.dim(`To learn more: uncallback explain ${example}${fullList}`)] : []),
    ...assumptions(result, limit, colors),
    ...blockers(result, limit, colors),
  ];
  return `${lines.join("\n")}\n`;
}
