// The lists above the summary: what was left and why, and what needs a closer look.
import type { Colors } from "picocolors/types.js";
import type { MigrateResult, SkippedFile, TakenBack } from "../model/migrate-api.js";
import type { Change, Location } from "../model/verdicts.js";
import { printable, printableLines } from "./printable.js";
import { inSourceOrder, place, TAKEN_BACK_BECAUSE } from "./wording.js";

interface Item {
  location?: Location;
  label: string;
  text: string;
  more?: string[];
}

const SHOWN_OUTPUT_LINES = 20;

function section(title: string, items: readonly Item[], colors: Colors): string {
  if (items.length === 0) return "";
  const lines = items.flatMap(({ location, label, text, more = [] }) => [
    `  ${location ? `${colors.cyan(printable(place(location)))}  ` : ""}${colors.yellow(label)}  ${printable(text)}`,
    ...more.map((line) => `      ${colors.dim(printable(line))}`),
  ]);
  return `${colors.bold(title)}\n${lines.join("\n")}\n\n`;
}

function changeItem({ location, transform, name, summary, evidence, differences }: Change): Item {
  const more = evidence.map(({ kind, callee }) => `Evidence for ${callee}: ${kind}`);
  if (differences.length > 0) more.push(`Accepted differences: ${differences.join(", ")}`);
  return { location, label: transform, text: `${name}: ${summary}`, more };
}

function takenBackItem({ change, reason, output }: TakenBack): Item {
  const more = output === "" ? [] : printableLines(output).split("\n").slice(-SHOWN_OUTPUT_LINES);
  return { location: change.location, label: reason, text: `${change.name}: ${TAKEN_BACK_BECAUSE[reason]}`, more };
}

export function renderSkippedFiles(files: readonly SkippedFile[], colors: Colors): string {
  const items = files.map(({ location, code, message }) => {
    const [text, ...more] = message.split("\n");
    return { location, label: code, text, more };
  });
  return section("Files left alone", items, colors);
}

export function renderDetails(result: MigrateResult, colors: Colors, verbose: boolean): string {
  const changes = inSourceOrder(result.changes);
  const coded = (items: { code: string; message: string; location?: Location }[]): Item[] =>
    items.map(({ location, code, message }) => ({ location, label: code, text: message }));
  const refusals = inSourceOrder(result.refusals).map(({ location, code, name, cause, nextStep }) => ({
    location,
    label: code,
    text: `${name}: ${cause}`,
    more: [`Next: ${nextStep}`],
  }));
  const signatures = changes.flatMap(({ location, signature }) =>
    signature ? [{ location, label: "breaking", text: `${signature.before} is now ${signature.after}` }] : [],
  );
  const skippedFiles = result.skippedFiles.filter(({ code }) => verbose || code !== "generated");

  return [
    section("Converted", verbose ? changes.map(changeItem) : [], colors),
    section("Skipped", refusals, colors),
    section("Callback bugs", coded(inSourceOrder(result.findings)), colors),
    section("Repairs, which change behaviour", coded(changes.flatMap(({ repairs }) => repairs)), colors),
    section("Changed public signatures", signatures, colors),
    section("Taken back", result.verification?.takenBack.map(takenBackItem) ?? [], colors),
    renderSkippedFiles(skippedFiles, colors),
    section("Notes", coded(result.notes), colors),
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
