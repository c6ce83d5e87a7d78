const add = (counts, keys) => {
  for (const key of new Set(keys)) counts.set(key, (counts.get(key) ?? 0) + 1);
};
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
  refusals = new Map();
  excused = new Map();
  failures = new Map();

  record({ isChanged, isExhaustive, patterns, refusals, excused, failure }) {
    this.programs++;
    this.patterns += patterns;
    if (isChanged) this.changed++;
    if (isChanged && !failure && refusals.length === 0) this.converted++;
    if (isChanged && !failure && isExhaustive) this.exhaustive++;
    add(this.refusals, refusals);
    add(this.excused, excused);
    if (failure) add(this.failures, [failure.kind]);
  }

  toString() {
    return [
      `${this.programs} programs: ${this.changed} changed, ${this.converted} fully converted (no refusal)`,
      `${this.patterns} patterns compared; ${this.exhaustive} programs under every pattern that they have`,
      `programs with each refusal: ${list(this.refusals)}`,
      `programs with a difference that a listed assumption excuses: ${list(this.excused)}`,
      `failures: ${list(this.failures)}`,
    ].join("\n");
  }
}
