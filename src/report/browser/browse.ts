// Runs in the HTML report, inlined, so it can import nothing. Decides which tab, group and entries are in view.

/** With more matches than this, a tab opens on its first group rather than on all of them. */
const FEW = 15;
/** How many entries are laid out at a time. */
const PAGE = 50;

const one = <Found extends HTMLElement>(selector: string, within: ParentNode = document): Found =>
  within.querySelector<Found>(selector)!;
const all = (selector: string, within: ParentNode = document): HTMLElement[] => [
  ...within.querySelectorAll<HTMLElement>(selector),
];

const views = all(".view").map((element) => ({
  element,
  tab: one(`[data-tab="${element.id}"]`),
  groups: all(".group", element).map((group) => ({
    element: group,
    link: one(`[data-group="${group.id}"]`, element),
    entries: all(".entry", group).map((entry) => ({
      element: entry,
      terms: entry.dataset.terms!.toLowerCase(),
      keys: entry.dataset.keys?.split("\n") ?? [],
      isCounted: !entry.matches(".supporting"),
    })),
  })),
}));
type View = (typeof views)[number];
type Group = View["groups"][number];
type Entry = Group["entries"][number];

const search = one<HTMLInputElement>("#filter");
const state: { view?: View; group?: string; focus?: string; kind: string; limit: number } = {
  view: views[0],
  kind: "",
  limit: PAGE,
};

const counted = (entries: readonly Entry[]): number => entries.filter(({ isCounted }) => isCounted).length;
const isKind = ({ element }: Entry, kind: string): boolean => kind === "" || element.classList.contains(kind);
const isShown = ({ element }: Entry): boolean => !element.hidden;

function showCount(within: HTMLElement, shown: number, total = shown): void {
  one(".count", within).textContent = shown === total ? String(total) : `${shown} of ${total}`;
}

function filter(view: View): void {
  const words = search.value.toLowerCase().split(/\s+/);
  const focus = view === state.view ? state.focus : undefined;
  const entries = view.groups.flatMap((group) => group.entries);
  const found = entries.filter(
    ({ terms, keys }) => words.every((word) => terms.includes(word)) && (!focus || keys.includes(focus)),
  );
  const kinds = all("[data-kind]", view.element);
  for (const button of kinds) {
    showCount(button, counted(found.filter((entry) => isKind(entry, button.dataset.kind!))));
    button.ariaPressed = String(button.dataset.kind === state.kind);
  }
  const shown = new Set(found.filter((entry) => kinds.length === 0 || isKind(entry, state.kind)));
  for (const entry of entries) entry.element.hidden = !shown.has(entry);
  showCount(view.tab, counted([...shown]), counted(entries));
}

function showGroups({ element, groups }: View): void {
  const matching = groups.filter(({ entries }) => entries.some(isShown));
  const total = counted(matching.flatMap(({ entries }) => entries.filter(isShown)));
  const asked = state.group === "all" ? undefined : matching.find((group) => group.element.id === state.group);
  const chosen = asked ?? (state.group === "all" || total <= FEW ? undefined : matching[0]);
  for (const group of groups) {
    const shown = group.entries.filter(isShown);
    group.link.hidden = shown.length === 0;
    group.link.ariaCurrent = String(group === chosen);
    group.element.hidden = shown.length === 0 || (chosen !== undefined && group !== chosen);
    showCount(group.link, counted(shown));
    one(".count", group.link).hidden = counted(shown) === 0;
    const assumed = counted(shown.filter((entry) => isKind(entry, "assumed")));
    one(".assumed-count", group.link).textContent = assumed > 0 ? `${assumed} assumed` : "";
  }
  const everything = one('[data-group="all"]', element);
  showCount(everything, total);
  everything.ariaCurrent = String(chosen === undefined);
  one(".no-match", element).hidden = matching.length > 0;
  showPage(element, chosen ? [chosen] : matching, chosen && matching[matching.indexOf(chosen) + 1]);
}

/** Entries past the limit still match, and count, so they are put off rather than hidden. */
function showPage(within: HTMLElement, groups: readonly Group[], next: Group | undefined): void {
  let seen = 0;
  for (const { element, entries } of groups) {
    element.classList.toggle("later", seen >= state.limit);
    for (const entry of entries.filter(isShown)) entry.element.classList.toggle("later", seen++ >= state.limit);
  }
  const [more, onward] = [one(".more", within), one(".next", within)];
  more.hidden = seen <= state.limit;
  more.textContent = `Show more (${seen - state.limit} to go)`;
  onward.hidden = !next || !more.hidden;
  onward.dataset.group = next?.element.id;
  onward.textContent = `Next: ${next?.element.dataset.name}`;
}

function update(): void {
  for (const view of views) {
    filter(view);
    view.element.hidden = view !== state.view;
    view.tab.ariaCurrent = String(view === state.view);
  }
  if (state.view) showGroups(state.view);
  one("#focus").hidden = state.focus === undefined;
  one("#focus").textContent = `${state.focus} ×`;
  document.dispatchEvent(new Event("shown"));
}

function go(to: Partial<typeof state>): void {
  Object.assign(state, { limit: PAGE }, to);
  update();
  const top = one("header").offsetHeight;
  if (scrollY > top) scrollTo(0, top);
  state.view?.element.querySelector('nav [aria-current="true"]')?.scrollIntoView({ block: "nearest" });
}

search.addEventListener("input", () => go({ group: undefined }));
document.addEventListener("judged", update);
document.addEventListener("click", ({ target }) => {
  const button = (target as Element).closest("button");
  const { tab, opens, focus, group, kind } = button?.dataset ?? {};
  const view = views.find(({ element }) => element.id === (tab ?? opens));
  // A link promises a number of entries, which a leftover filter would cut down.
  if (opens) search.value = "";
  if (view) go({ view, focus, group: undefined, ...(opens && { kind: "" }) });
  else if (group) go({ group });
  else if (kind !== undefined) go({ kind, group: undefined });
  else if (button?.id === "focus") go({ focus: undefined, group: undefined });
  else if (button?.matches(".more")) {
    state.limit += PAGE;
    update();
  }
});
// The file name sticks just below the bar, whose height depends on how it wraps.
new ResizeObserver(() => document.body.style.setProperty("--bar", `${one(".bar").offsetHeight}px`)).observe(
  one(".bar"),
);
update();
document.body.classList.add("ready");
