// The lists above the summary: what was left and why, and what needs a closer look.
import type { Colors } from "picocolors/types.js";
import type { MigrateResult, Rejection, SkippedFile, TakenBack } from "../model/migrate-api.js";
import type { Note } from "../model/engine-io.js";
import type { Change, Location, Refusal } from "../model/verdicts.js";
import { inSourceOrder } from "./grouping.js";
import { printable, printableLines } from "./printable.js";
import type { SummaryOptions } from "./summary.js";
import { LEFT_OUT_BECAUSE, place } from "./wording.js";

interface Item {
  location?: Location;
  label: string;
  text: string;
  more?: string[];
}

const SHOWN_OUTPUT_LINES = 20;

/** A longer list would push the summary's news out of sight. */
const SHORT_LIST = 10;

function section(title: string, items: readonly Item[], colors: Colors, limit = Infinity): string {
  if (items.length === 0) return "";
  const lines = items
    .slice(0, limit)
    .flatMap(({ location, label, text, more = [] }) => [
      `  ${location ? `${colors.cyan(printable(place(location)))}  ` : ""}${colors.yellow(label)}  ${printable(text)}`,
      ...more.map((line) => `      ${colors.dim(printable(line))}`),
    ]);
  if (items.length > limit) lines.push(`  and ${items.length - limit} more; --verbose lists them`);
  return `${colors.bold(title)}\n${lines.join("\n")}\n\n`;
}

function changeItem({ id, location, transform, name, summary, assumptions, evidence, differences }: Change): Item {
  const more = new Set([
    `Id: ${id}`,
    ...assumptions.map((each) => `Assumed of ${each.callee}: ${each.name}`),
    ...evidence.map(({ kind, callee }) => `Evidence for ${callee}: ${kind}`),
    ...(differences.length > 0 ? [`Accepted differences: ${differences.join(", ")}`] : []),
  ]);
  return { location, label: transform, text: `${name}: ${summary}`, more: [...more] };
}

function refusalItem({ location, code, name, cause, nextStep, blockedBy }: Refusal): Item {
  const blocker = blockedBy ? [`Blocked by ${blockedBy.callee} at ${place(blockedBy.location)}`] : [];
  return { location, label: code, text: `${name}: ${cause}`, more: [...blocker, `Next: ${nextStep}`] };
}

function leftOutItem(leftOut: TakenBack | Rejection): Item {
  const { change, reason } = leftOut;
  const output = "output" in leftOut ? leftOut.output : "";
  const more = output === "" ? [] : printableLines(output).split("\n").slice(-SHOWN_OUTPUT_LINES);
  return { location: change.location, label: reason, text: `${change.name}: ${LEFT_OUT_BECAUSE[reason]}`, more };
}

function coded(items: readonly Note[]): Item[] {
  return items.map(({ location, code, message }) => {
    const [text, ...more] = message.split("\n");
    return { location, label: code, text, more };
  });
}

export function renderSkippedFiles(files: readonly SkippedFile[], colors: Colors, limit?: number): string {
  return section("Files left alone", coded(files), colors, limit);
}

export function renderNotes(notes: readonly Note[], colors: Colors): string {
  return section("Notes", coded(notes), colors);
}

export function renderDetails(result: MigrateResult, colors: Colors, { verbose, detectOnly }: SummaryOptions): string {
  const limit = verbose ? Infinity : SHORT_LIST;
  // The first ten of thousands say nothing; the summary counts these by code instead.
  const ifShort = (items: Item[]): Item[] => (items.length <= limit ? items : []);
  const changes = inSourceOrder(result.changes);
  const findings = coded(inSourceOrder(result.findings));
  const signatures = changes.flatMap(({ location, signature }) =>
    signature ? [{ location, label: "breaking", text: `${signature.before} is now ${signature.after}` }] : [],
  );
  const rejected = result.rejected.filter(({ reason }) => verbose || reason === "dependent");
  const hasFailed = ({ code }: SkippedFile): number => Number(code === "unreadable" || code === "tool-fault");
  const skippedFiles = result.skippedFiles
    .filter(({ code }) => verbose || code !== "generated")
    .sort((a, b) => hasFailed(b) - hasFailed(a));

  return [
    section("Converted", verbose ? changes.map(changeItem) : [], colors),
    section("Skipped", ifShort(inSourceOrder(result.refusals).map(refusalItem)), colors),
    section("Callback bugs", detectOnly ? findings : ifShort(findings), colors),
    section("Repairs, which change behaviour", coded(changes.flatMap(({ repairs }) => repairs)), colors),
    section("Changed public signatures", signatures, colors),
    section("Left out", rejected.map(leftOutItem), colors, limit),
    section("Taken back", result.verification?.takenBack.map(leftOutItem) ?? [], colors),
    renderSkippedFiles(skippedFiles, colors, limit),
    renderNotes(result.notes, colors),
  ].join("");
}

/** The report of `detect`: one line for each error-first function and call. */
export function renderDetections({ detections }: MigrateResult, colors: Colors): string {
  return inSourceOrder(detections)
    .map(({ location, subject, name, verdict, code }) => {
      const judged = verdict === "left" ? colors.yellow(code ? `left (${code})` : "left") : colors.green(verdict);
      return `${colors.cyan(printable(place(location)))}  ${subject} ${printable(name)}  ${judged}\n`;
    })
    .join("");
}
