// Finds the changes that make a test fail, in few runs. The kept set only ever grows to a set that has passed.

export interface Trial {
  /** Those of the changes that take effect: one that needs a change outside the set does not. */
  effective(ids: readonly string[]): string[];
  passes(ids: readonly string[]): Promise<boolean>;
  /** Called for a change whose addition has failed twice, straight after the second time. */
  blame(id: string): void;
  /** Called whenever the number of undecided changes is known anew. */
  progress(undecided: number): void;
}

/** One or two guilty changes are the usual case, so all the rest is worth a try until more have turned up. */
const FEW_GUILTY = 2;

/** Guilty changes come in clusters, such as a file whose tests stub synchronously, so only the last few predict. */
const RECENT_GUILTY = 3;

class Bisection {
  kept: string[] = [];
  /** In order of trial. One that needs a later change stays here, without effect, until that one is kept. */
  #undecided: string[];
  /** For each guilty change, how many had been decided before it. */
  readonly #guiltyAt: number[] = [];
  #passesInARow = 0;
  readonly #trial: Trial;
  readonly #failures = new Map<string, number>();

  constructor(ids: readonly string[], trial: Trial) {
    this.#undecided = [...ids];
    this.#trial = trial;
  }

  async run(): Promise<void> {
    while (this.#undecided.length > 0) {
      this.#trial.progress(this.#undecided.length);
      const group = this.#nextGroup();
      if (await this.#tryToKeep(group)) {
        this.#passesInARow++;
      } else {
        this.#passesInARow = 0;
        await this.#isolate(group);
      }
    }
  }

  /** A run tells most when it is as likely to pass as to fail, so the size follows the recent share of guilty. */
  #nextGroup(): string[] {
    const guilty = this.#guiltyAt.length;
    const recent = this.#guiltyAt.slice(-RECENT_GUILTY);
    const evenOdds = (Math.LN2 * (this.kept.length + guilty - recent[0])) / recent.length;
    const growth = 2 ** Math.max(0, this.#passesInARow - 2);
    let size = guilty <= FEW_GUILTY ? Infinity : Math.max(1, Math.round(evenOdds)) * growth;
    while (size < this.#undecided.length && this.#gained(this.#undecided.slice(0, size)).length === 0) size *= 2;
    return this.#undecided.slice(0, size);
  }

  #gained(group: readonly string[]): string[] {
    const kept = new Set(this.kept);
    return this.#trial.effective([...this.kept, ...group]).filter((id) => !kept.has(id));
  }

  /** Runs the test until this tree has passed, or has failed `tries` times in all. */
  async #tryToKeep(group: readonly string[], tries = 1): Promise<boolean> {
    const gained = this.#gained(group);
    if (gained.length === 0) {
      if (group.length === this.#undecided.length) this.#undecided = [];
      return true;
    }
    const candidate = [...this.kept, ...gained];
    const key = candidate.toSorted().join("\n");
    for (let failures = this.#failures.get(key) ?? 0; failures < tries; this.#failures.set(key, ++failures)) {
      if (!(await this.#trial.passes(candidate))) continue;
      this.kept = candidate;
      this.#undecided = this.#undecided.filter((id) => !gained.includes(id));
      this.#trial.progress(this.#undecided.length);
      return true;
    }
    return false;
  }

  /** Given a group that failed, keeps its longest passing start, and decides on the change that follows. */
  async #isolate(group: readonly string[]): Promise<void> {
    const start = (length: number): string[] => group.slice(0, length).filter((id) => this.#undecided.includes(id));
    let [passing, failing] = [0, group.length];
    while (failing - passing > 1) {
      const middle = Math.floor((passing + failing) / 2);
      if (await this.#tryToKeep(start(middle))) passing = middle;
      else failing = middle;
    }

    // The suspect may only have brought into effect an earlier change that needs it; so it is tried without.
    const suspect = group[failing - 1];
    let tried = start(failing);
    for (const id of start(failing - 1)) {
      const rest = tried.filter((other) => other !== id);
      if (this.#gained(rest).includes(suspect)) tried = rest;
    }
    if (await this.#tryToKeep(tried, 2)) return;
    this.#guiltyAt.push(this.kept.length + this.#guiltyAt.length);
    this.#undecided = this.#undecided.filter((id) => id !== suspect);
    this.#trial.blame(suspect);
    const possible = new Set(this.#gained(this.#undecided));
    this.#undecided = this.#undecided.filter((id) => possible.has(id));
  }
}

/** Returns the changes to keep. The test must pass with none of them. */
export async function bisect(ids: readonly string[], trial: Trial): Promise<string[]> {
  const bisection = new Bisection(ids, trial);
  await bisection.run();
  return bisection.kept;
}
