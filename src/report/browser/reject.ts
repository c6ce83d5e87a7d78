// Runs in the HTML report, inlined, so it can import nothing. Keeps the rejections, and the command that applies the rest.

/** Written by ../html/apply-bar.ts. Changes are referred to by their place among the sorted ids. */
interface Plan {
  command: string;
  fingerprint: string;
  /** Quoted for the shell. */
  ids: string[];
  leftOut: number[];
}

/** More rejections than this are packed into the code, so that the command stays short. */
const SPELLED_OUT = 5;

const byId = (id: string): HTMLElement => document.getElementById(id)!;
const plan = JSON.parse(byId("plan").textContent) as Plan;
const cards = [...document.querySelectorAll<HTMLElement>(".change")];
const indexOf = (card: HTMLElement): number => Number(card.dataset.index);
const storageKey = `uncallback ${plan.fingerprint}`;

/** Storage may be forbidden, and the page works without it. */
function tryStorage<Result>(use: (storage: Storage) => Result): Result | undefined {
  try {
    return use(localStorage);
  } catch {
    return undefined;
  }
}

const rejected = new Set(tryStorage((storage) => JSON.parse(storage.getItem(storageKey) ?? "[]") as number[]));

function packed(indexes: readonly number[]): string {
  const bytes = new Uint8Array(Math.ceil(plan.ids.length / 8));
  for (const index of indexes) bytes[index >> 3] |= 1 << (index & 7);
  return btoa(String.fromCharCode(...bytes))
    .replaceAll("+", "-")
    .replaceAll("/", "_")
    .replaceAll("=", "");
}

function command(): string {
  const indexes = [...new Set([...plan.leftOut, ...rejected])].sort((a, b) => a - b);
  const choice =
    indexes.length > SPELLED_OUT
      ? `.${packed(indexes)}`
      : indexes.map((index) => ` --reject ${plan.ids[index]}`).join("");
  return `${plan.command} --reviewed ${plan.fingerprint}${choice} --write`;
}

function inView(): HTMLElement[] {
  return cards.filter((card) => !card.closest("[hidden]"));
}

function show(): void {
  for (const card of cards) {
    const isRejected = rejected.has(indexOf(card));
    const awaitsRejected = card.dataset.awaits!.split(" ").some((index) => index !== "" && rejected.has(Number(index)));
    card.classList.toggle("rejected", isRejected);
    card.querySelector("input")!.checked = isRejected;
    card.querySelector<HTMLElement>(".knock-on")!.hidden = !awaitsRejected;
  }
  const accepted = cards.filter((card) => !rejected.has(indexOf(card))).length;
  byId("tally").textContent = `${accepted} accepted, ${cards.length - accepted} rejected`;
  byId("command").textContent = command();
  byId("copy").textContent = "Copy";
  document.dispatchEvent(new Event("judged"));
}

function judge(chosen: readonly HTMLElement[], isRejected: boolean): void {
  for (const card of chosen) rejected[isRejected ? "add" : "delete"](indexOf(card));
  tryStorage((storage) => storage.setItem(storageKey, JSON.stringify([...rejected])));
  show();
}

async function copy(): Promise<void> {
  getSelection()?.selectAllChildren(byId("command"));
  try {
    await navigator.clipboard.writeText(command());
    byId("copy").textContent = "Copied";
  } catch {
    byId("copy").textContent = "Press Ctrl-C";
  }
}

document.addEventListener("change", ({ target }) => {
  const card = (target as Element).closest<HTMLElement>(".change");
  if (card) judge([card], (target as HTMLInputElement).checked);
});
document.addEventListener("shown", () => {
  const { length } = inView();
  byId("bulk").hidden = length === 0;
  byId("reject-shown").textContent = `Reject the ${length} listed`;
});
byId("reject-shown").addEventListener("click", () => judge(inView(), true));
byId("accept-shown").addEventListener("click", () => judge(inView(), false));
byId("copy").addEventListener("click", copy);
show();
