// The tab where changes are reviewed: file by file, each change with its own lines and what it takes for granted.
import { groupBy } from "../../model/group-by.js";
import type { ChangedFile, MigrateResult } from "../../model/migrate-api.js";
import type { Assumption, Change } from "../../model/verdicts.js";
import { align, type AlignedLine } from "../alignment.js";
import { meaningOf } from "../glossary.js";
import { inSourceOrder } from "../grouping.js";
import { count } from "../wording.js";
import { markup, type Markup } from "./markup.js";
import { sideBySide, type DrawDiff } from "./side-by-side.js";
import type { Entry, Group, View } from "./view.js";
import { prose, term } from "./words.js";

/** The place of each id in the page's plan. Undefined when nothing can be rejected. */
type Indexes = ReadonlyMap<string, number> | undefined;

export const assumedOf = (callee: string): string => `assumed of ${callee}`;

const isEdited = ({ kind }: AlignedLine): boolean => kind !== "kept";

function assumptionNote([name, assumptions]: [string, Assumption[]], file: string): Markup {
  const subjects = [...groupBy(assumptions, ({ callee }) => callee)].map(([callee, all], index) => {
    const places = all.map(
      ({ location }) => `${location.file === file ? "line " : `${location.file}:`}${location.line}`,
    );
    return markup`${index > 0 && ", "}<code>${callee}</code> (${[...new Set(places)].join(", ")})`;
  });
  return markup`<li class="assumption"><b>${name}</b> of ${subjects}. <span class="muted">${prose(meaningOf(name))}</span></li>`;
}

function notes({ location, assumptions, repairs, signature }: Change): Markup | false {
  const items = [
    ...[...groupBy(assumptions, ({ name }) => name)].map((group) => assumptionNote(group, location.file)),
    ...repairs.map(({ code, message }) => markup`<li><b>Repaired</b> ${term(code)}: ${prose(message)}</li>`),
    ...(signature
      ? [markup`<li><b>breaking</b>: <code>${signature.before}</code> is now <code>${signature.after}</code></li>`]
      : []),
  ];
  return items.length > 0 && markup`<ul class="notes">${items}</ul>`;
}

function facts({ id, evidence, differences }: Change): Markup {
  const byKind = [...groupBy(evidence, ({ kind }) => kind)].map(([kind, all]) => {
    const callees = [...new Set(all.map(({ callee }) => callee))].map(
      (callee, index) => markup`${index > 0 && ","} <code>${callee}</code>`,
    );
    return markup`<span>Evidence, ${term(kind)}:${callees}</span>`;
  });
  const differs =
    differences.length > 0 &&
    markup`<span>May differ:${differences.map((word, index) => markup`${index > 0 && ","} ${term(word)}`)}</span>`;
  return markup`<div class="facts">${byKind}${differs}<span class="id">${id}</span></div>`;
}

function changeEntry(change: Change, lines: readonly AlignedLine[], draw: DrawDiff, indexes: Indexes): Entry {
  const { id, name, location, summary, transform, assumptions, evidence, differences, repairs, signature } = change;
  const proof = assumptions.length > 0 ? "assumed" : "proven";
  const marked = assumptions
    .filter((each) => each.location.file === location.file)
    .map((each) => each.location.line - 1);
  const diff = lines.some(isEdited)
    ? draw(lines, new Set(marked))
    : markup`<p class="muted">Its edits are shown with the code around it.</p>`;
  const rejection = indexes && markup`<label><input type="checkbox"> Reject</label>`;
  const knockOn = markup`<p class="knock-on" hidden>It awaits a rejected change, so it will call that through an adapter, or be left out.</p>`;
  const awaited = change.awaits.flatMap((each) => indexes?.get(each) ?? []);
  return {
    terms: [
      location.file,
      id,
      name,
      transform,
      proof,
      signature && "breaking",
      ...assumptions.flatMap((each) => [each.name, each.callee]),
      ...evidence.flatMap(({ kind, callee }) => [kind, callee]),
      ...repairs.flatMap(({ code }) => ["repaired", code]),
      ...differences,
    ],
    keys: assumptions.map(({ callee }) => assumedOf(callee)),
    classes: `change ${proof}`,
    attributes: indexes && markup` data-index="${indexes.get(id)}" data-awaits="${awaited.join(" ")}"`,
    content: markup`<div class="head">${term(proof, "badge")}<h3>${name}</h3><span class="muted">line ${location.line}, ${term(transform)}: ${prose(summary)}</span>${rejection}</div>
<div class="body">${indexes && knockOn}${notes(change)}${diff}${facts(change)}</div>`,
  };
}

function supportingEntry({ file, before }: ChangedFile, diff: Markup): Entry {
  const title = before === null ? "New file" : "Imports, exports and callers";
  return {
    terms: [file],
    classes: "supporting",
    content: markup`<div class="head"><h3>${title}</h3><span class="muted">follows from the changes that are accepted</span></div>${diff}`,
  };
}

function fileGroup(file: ChangedFile, changes: readonly Change[], indexes: Indexes): Group {
  const alignment = align(file, changes);
  const draw = sideBySide(alignment);
  const byOwner = groupBy(alignment.lines, ({ owner }) => owner);
  const loose = byOwner.get(undefined) ?? [];
  return {
    name: file.file,
    label: changes.length > 0 ? count(changes.length, "change") : undefined,
    entries: [
      ...changes.map((change) => changeEntry(change, byOwner.get(change) ?? [], draw, indexes)),
      ...(loose.some(isEdited) ? [supportingEntry(file, draw(loose))] : []),
    ],
  };
}

export function changesView({ files, changes }: MigrateResult, indexes: Indexes): View {
  const byFile = groupBy(inSourceOrder(changes), ({ location }) => location.file);
  const edited = new Map(files.map((file) => [file.file, file]));
  // Files with changes of their own come first, so that the page does not open on a helper file.
  const names = new Set([...byFile.keys(), ...[...edited.keys()].sort()]);
  const groups = [...names].map((name) => {
    const file = edited.get(name) ?? { file: name, before: "", after: "", encoding: "utf8" };
    return fileGroup(file, byFile.get(name) ?? [], indexes);
  });
  const kinds = ["", "proven", "assumed", ...(indexes ? ["rejected"] : [])];
  return { id: "changes", title: "Changes", everything: "All files", kinds, groups };
}
