// The tabs beside the changes: what is assumed, what holds code back, what was left, and the rest.
import { groupBy } from "../../model/group-by.js";
import type { Note } from "../../model/engine-io.js";
import type { MigrateResult, Rejection, TakenBack } from "../../model/migrate-api.js";
import type { Blocker, Location, Refusal } from "../../model/verdicts.js";
import { lookUp } from "../glossary.js";
import { assumedCallees, groupByCode, inSourceOrder } from "../grouping.js";
import { count, LEFT_OUT_BECAUSE, place } from "../wording.js";
import { assumedOf } from "./changes.js";
import type { Excerpts } from "./excerpt.js";
import { markup, type Markup } from "./markup.js";
import { link, type Entry, type Group, type View } from "./view.js";
import { at, prose, term } from "./words.js";

const blockedBy = ({ callee, location }: Pick<Blocker, "callee" | "location">): string =>
  `blocked by ${callee} at ${place(location)}`;

function noteEntry({ location, code, message }: Note, more?: Markup | false): Entry {
  return {
    terms: [location && place(location), code, message],
    content: markup`<div class="head">${at(location)}${term(code, "badge")}<span class="message">${prose(message)}</span></div>${more}`,
  };
}

function byCode<Item extends { code: string; location: Location }>(
  items: readonly Item[],
  toEntry: (item: Item) => Entry,
): Group[] {
  return groupByCode(inSourceOrder(items)).map(([code, group]) => {
    const [known] = lookUp(code);
    const introduction = known && markup`<p>${prose(known.meaning)} <b>Next:</b> ${prose(known.nextStep ?? "")}</p>`;
    return { name: code, label: known?.label, introduction, entries: group.map(toEntry) };
  });
}

function assumptionGroups({ changes }: MigrateResult, excerptAt: Excerpts): Group[] {
  const entries = assumedCallees(changes).map(({ callee, names, changes: total, location }) => ({
    terms: [callee, ...names],
    content: markup`<div class="head"><h3>${callee}</h3>${names.map((name) => term(name, "badge"))}${link("changes", assumedOf(callee), count(total, "change"))}<span class="muted">first at</span>${at(location)}</div>${excerptAt(location)}`,
  }));
  const introduction = markup`<p>What could not be read, and is ordinarily true. Checking one callee settles every change that rests on it.</p>`;
  return [{ name: "By callee", introduction, entries }];
}

function blockerGroups({ blockers, refusals }: MigrateResult, excerptAt: Excerpts): Group[] {
  const linked = new Set(refusals.flatMap((refusal) => (refusal.blockedBy ? blockedBy(refusal.blockedBy) : [])));
  const entries = blockers
    .toSorted((a, b) => b.holdsBack - a.holdsBack)
    .map((blocker) => {
      const { callee, code, location, holdsBack, flag } = blocker;
      const held = `holds back ${count(holdsBack, "function")}`;
      const advice = flag && markup`<p>If the callee allows it, add <code class="flag">${flag}</code></p>`;
      return {
        terms: [callee, code, place(location)],
        content: markup`<div class="head"><h3>${callee}</h3>${linked.has(blockedBy(blocker)) ? link("skipped", blockedBy(blocker), held) : markup`<b>${held}</b>`}${term(code, "badge")}${at(location)}</div>${advice}${excerptAt(location)}`,
      };
    });
  return [{ name: "By what they hold back", entries }];
}

function refusalEntry(refusal: Refusal, excerptAt: Excerpts): Entry {
  const { location, code, kind, name, cause, nextStep, blockedBy: blocker } = refusal;
  const below = blocker && markup`<p>Blocked by <code>${blocker.callee}</code> at ${at(blocker.location)}</p>`;
  const ownStep = nextStep !== lookUp(code)[0]?.nextStep && markup`<p><b>Next:</b> ${prose(nextStep)}</p>`;
  return {
    terms: [place(location), code, kind, name, cause, blocker?.callee],
    keys: blocker && [blockedBy(blocker)],
    content: markup`<div class="head">${at(location)}<h3>${name}</h3><span class="message">${prose(cause)}</span></div>${below}${ownStep}${excerptAt(location)}`,
  };
}

function detectionGroups({ detections }: MigrateResult): Group[] {
  return [...groupBy(inSourceOrder(detections), ({ location }) => location.file)].map(([name, all]) => ({
    name,
    entries: all.map(({ location, verdict, code, subject, name: own }) =>
      noteEntry({ location, code: code ?? verdict, message: `${subject} \`${own}\`: ${verdict}` }),
    ),
  }));
}

function leftOutEntry(leftOut: TakenBack | Rejection): Entry {
  const { change, reason } = leftOut;
  const output = "output" in leftOut && leftOut.output !== "" && markup`<pre>${leftOut.output}</pre>`;
  const message = `\`${change.name}\`: ${LEFT_OUT_BECAUSE[reason]}`;
  return noteEntry({ location: change.location, code: reason, message }, output);
}

function noteGroups({ notes, changes, verification, rejected, skippedFiles }: MigrateResult): Group[] {
  const signatures = changes.flatMap(({ location, signature }) =>
    signature ? [{ location, code: "breaking", message: `\`${signature.before}\` is now \`${signature.after}\`` }] : [],
  );
  const entries = (all: readonly Note[]): Entry[] => all.map((note) => noteEntry(note));
  return [
    { name: "Notes", entries: entries(notes) },
    { name: "Repairs", label: "they change behaviour", entries: entries(changes.flatMap(({ repairs }) => repairs)) },
    { name: "Changed public signatures", entries: entries(signatures) },
    { name: "Taken back", entries: verification?.takenBack.map(leftOutEntry) ?? [] },
    { name: "Left out", entries: rejected.map(leftOutEntry) },
    { name: "Files left alone", entries: entries(skippedFiles) },
  ];
}

export function listViews(result: MigrateResult, excerptAt: Excerpts): View[] {
  const view = (id: string, title: string, everything: string, groups: Group[]): View => ({
    id,
    title,
    everything,
    groups: groups.filter(({ entries }) => entries.length > 0),
  });
  const refusals = byCode(result.refusals, (refusal) => refusalEntry(refusal, excerptAt));
  const bugs = byCode(result.findings, (finding) => noteEntry(finding, excerptAt(finding.location)));
  return [
    view("verdicts", "Verdicts", "All files", detectionGroups(result)),
    view("assumptions", "Assumptions", "All callees", assumptionGroups(result, excerptAt)),
    view("blockers", "Blockers", "All blockers", blockerGroups(result, excerptAt)),
    view("skipped", "Skipped", "All reasons", refusals),
    view("bugs", "Callback bugs", "All kinds", bugs),
    view("notes", "Notes", "All notes", noteGroups(result)),
  ];
}
