const add = (counts, key) => counts.set(key, (counts.get(key) ?? 0) + 1);
const list = (counts) =>
  [...counts]
    .sort(([, a], [, b]) => b - a)
    .map(([key, count]) => `${key} ${count}`)
    .join(", ") || "none";

/** The sums over a batch of verdicts. */
export class Tally {
  programs = 0;
  changed = 0;
  converted = 0;
  exhaustive = 0;
  patterns = 0;
  toolFaults = 0;
  failures = new Map();
  refusals = new Map();

  record({ isChanged, isExhaustive, patterns, refusals, failure }) {
    this.programs++;
    this.patterns += patterns;
    if (isChanged) this.changed++;
    if (isChanged && !failure && refusals.length === 0) this.converted++;
    if (isChanged && !failure && isExhaustive) this.exhaustive++;
    for (const code of new Set(refusals)) add(this.refusals, code);
    if (failure?.kind === "tool-fault") this.toolFaults++;
    else if (failure) add(this.failures, failure.kind);
  }

  get isClean() {
    return this.failures.size === 0 && this.toolFaults === 0;
  }

  toString() {
    return [
      `${this.programs} programs: ${this.changed} changed, ${this.converted} fully converted (no refusal)`,
      `${this.patterns} patterns compared; ${this.exhaustive} programs under every pattern that they have`,
      `programs with each refusal: ${list(this.refusals)}`,
      `tool faults: ${this.toolFaults}`,
      `failures: ${list(this.failures)}`,
    ].join("\n");
  }
}
