import type { ChangedFile, MigrateResult } from "../../model/migrate-api.js";
import { REASONS, type Reason } from "../../model/reasons.js";
import type { Change, Location, Refusal } from "../../model/verdicts.js";
import { count, groupByCode, inSourceOrder, place, TAKEN_BACK_BECAUSE } from "../wording.js";
import { markup, type Markup } from "./markup.js";
import { sideBySide } from "./side-by-side.js";

/** A few lines of the original source from this location on, where they can be had. */
export type Excerpts = (location: Location) => string | undefined;

interface FileRow {
  changes: Change[];
  refusals: Refusal[];
  diff?: ChangedFile;
}

const reasons: Record<string, Reason | undefined> = REASONS;

function section(title: string, content: Markup[], wrap = (all: Markup[]) => markup`${all}`): Markup | false {
  return content.length > 0 && markup`<section><h2>${title}</h2>${wrap(content)}</section>\n`;
}

function listSection(title: string, items: Markup[]): Markup | false {
  return section(title, items, (all) => markup`<ul>${all}</ul>`);
}

function item(location: Location | undefined, code: string, text: string, more?: Markup | false): Markup {
  const where = location && place(location);
  return markup`<li data-terms="${where} ${code} ${text}"><code>${where}</code> <code class="warning">${code}</code> ${text}${more}</li>\n`;
}

function fileRows({ changes, refusals, files }: MigrateResult): [string, FileRow][] {
  const rows = new Map<string, FileRow>();
  const rowOf = (file: string): FileRow => rows.get(file) ?? rows.set(file, { changes: [], refusals: [] }).get(file)!;
  for (const change of inSourceOrder(changes)) rowOf(change.location.file).changes.push(change);
  for (const refusal of refusals) rowOf(refusal.location.file).refusals.push(refusal);
  for (const diff of files) rowOf(diff.file).diff = diff;
  return [...rows].sort(([a], [b]) => (a < b ? -1 : 1));
}

function progressRow([file, { changes, refusals, diff }]: [string, FileRow], index: number): Markup {
  const terms = [file, ...changes.map(({ name }) => name), ...refusals.map(({ name, code }) => `${name} ${code}`)];
  const total = changes.length + refusals.length;
  const bar =
    total > 0 && markup`<progress aria-label="converted" value="${changes.length}" max="${total}"></progress>`;
  const name = diff ? markup`<a href="#file-${index}">${file}</a>` : file;
  return markup`<tr data-terms="${terms.join(" ")}"><td><code>${name}</code></td><td>${changes.length}</td><td>${refusals.length}</td><td>${bar}</td></tr>\n`;
}

function changeItem({ location, name, summary, transform, evidence, differences }: Change): Markup {
  const facts = [
    transform,
    evidence.length > 0 &&
      `evidence: ${[...new Set(evidence.map((each) => `${each.callee} (${each.kind})`))].join(", ")}`,
    differences.length > 0 && `accepted differences: ${differences.join(", ")}`,
  ];
  return markup`<li>Line ${location.line}, <code>${name}</code>: ${summary} <span class="muted">${facts.filter(Boolean).join("; ")}</span></li>`;
}

function fileDiff([file, { changes, diff }]: [string, FileRow], index: number): Markup[] {
  if (!diff) return [];
  const terms = [file, ...changes.map(({ name, transform }) => `${name} ${transform}`)].join(" ");
  const label = diff.before === null ? "new file" : changes.length > 0 ? count(changes.length, "change") : "callers";
  const list = changes.length > 0 && markup`<ul>${changes.map(changeItem)}</ul>`;
  return [
    markup`<details open id="file-${index}" data-terms="${terms}"><summary><code>${file}</code> <span class="muted">${label}</span></summary>${list}${sideBySide(diff)}</details>\n`,
  ];
}

function reasonGroup([code, refusals]: [string, Refusal[]], excerptAt: Excerpts): Markup {
  const items = inSourceOrder(refusals).map(({ location, name, cause, nextStep }) => {
    const excerpt = excerptAt(location);
    const more = markup`<br><span class="muted">Next: ${nextStep}</span>${excerpt && markup`<pre>${excerpt}</pre>`}`;
    return item(location, code, `${name}: ${cause}`, more);
  });
  return markup`<details class="reason"><summary><code>${code}</code> (${refusals.length}) <span class="muted">${reasons[code]?.meaning}</span></summary><ul>${items}</ul></details>\n`;
}

export function sections(result: MigrateResult, excerptAt: Excerpts): Markup {
  const rows = fileRows(result);
  const coded = (items: { code: string; message: string; location?: Location }[]): Markup[] =>
    items.map(({ location, code, message }) => item(location, code, message));
  const signatures = result.changes.flatMap(({ location, signature }) =>
    signature ? [item(location, "breaking", `${signature.before} is now ${signature.after}`)] : [],
  );
  const takenBack = (result.verification?.takenBack ?? []).map(({ change, reason, output }) => {
    const printed = output !== "" && markup`<pre>${output}</pre>`;
    return item(change.location, reason, `${change.name}: ${TAKEN_BACK_BECAUSE[reason]}`, printed);
  });
  const detections = inSourceOrder(result.detections).map(({ location, verdict, code, subject, name }) =>
    item(location, code ?? verdict, `${subject} ${name}`),
  );
  const progressTable = (all: Markup[]): Markup =>
    markup`<table class="progress"><tr><th>File</th><th>Converted</th><th>Skipped</th><th>Progress</th></tr>${all}</table>`;

  return markup`${[
    section("Files", rows.map(progressRow), progressTable),
    listSection("Repairs, which change behaviour", coded(result.changes.flatMap(({ repairs }) => repairs))),
    listSection("Changed public signatures", signatures),
    listSection("Taken back", takenBack),
    section(
      "Skipped",
      groupByCode(result.refusals).map((group) => reasonGroup(group, excerptAt)),
    ),
    listSection("Callback bugs", coded(inSourceOrder(result.findings))),
    listSection("Files left alone", coded(result.skippedFiles)),
    listSection("Notes", coded(result.notes)),
    listSection("Verdicts", detections),
    section("Changes", rows.flatMap(fileDiff)),
  ]}`;
}
