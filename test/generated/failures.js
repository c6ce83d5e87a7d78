// Sorts the failures of a batch by their likely cause, so that one program stands for each.
import { renderProgram } from "./render/program.js";
import { shrink } from "./shrink.js";

const sizeOf = (tree) => JSON.stringify(renderProgram(tree).files).length;

/** The lines at which traces part vary with the program, so they say less about the cause than a twist does. */
const signOf = ({ kind, sign }, { twists }) => (kind === "behaviour" && twists.length > 0 ? undefined : sign?.trim());

function titleOf({ tree, verdict: { failure } }) {
  const causes = tree.twists.map(({ dimension, variant }) => `${dimension} (${variant})`).sort();
  return [failure.kind, signOf(failure, tree), ...causes].filter(Boolean).join(", ");
}

export class Failures {
  #groups = new Map();
  #rounds;

  constructor(rounds) {
    this.#rounds = rounds;
  }

  /** The largest first. Each has its `title`, its `seeds` and `modes`, and its shortest failure as `example`. */
  get groups() {
    return [...this.#groups.values()].sort((a, b) => b.seeds.size - a.seeds.size || a.title.localeCompare(b.title));
  }

  async record(sandbox, seed, tree, verdict) {
    const blamed = await this.#withoutNeedlessTwists(sandbox, { tree, verdict });
    const example = { ...blamed, seed, size: sizeOf(blamed.tree) };
    const title = titleOf(example);
    const group = this.#groups.get(title) ?? { title, seeds: new Set(), modes: new Set(), example };
    this.#groups.set(title, group);
    group.seeds.add(seed);
    group.modes.add(verdict.mode);
    if (example.size < group.example.size) group.example = example;
  }

  /** The example of a group, made as small as it can be while it fails in the same way. */
  async shrunk(sandbox, { example }) {
    let { verdict } = example;
    const { kind, sign } = verdict.failure;
    if (kind === "hang") return example;
    const tree = await shrink(example.tree, async (program) => {
      const other = await this.#examine(sandbox, program, verdict.mode);
      const isAlike = other.failure?.kind === kind && (kind === "behaviour" || other.failure.sign === sign);
      if (isAlike) verdict = other;
      return isAlike;
    });
    return { tree, verdict };
  }

  async #withoutNeedlessTwists(sandbox, { tree, verdict }) {
    const { kind } = verdict.failure;
    for (const index of kind === "hang" ? [] : tree.twists.keys()) {
      const simpler = { ...tree, twists: tree.twists.toSpliced(index, 1) };
      const other = await this.#examine(sandbox, renderProgram(simpler), verdict.mode);
      if (other.failure?.kind === kind) return this.#withoutNeedlessTwists(sandbox, { tree: simpler, verdict: other });
    }
    return { tree, verdict };
  }

  async #examine(sandbox, program, mode) {
    return (await sandbox.examine(program, { rounds: this.#rounds, modes: [mode] }))[0];
  }
}
