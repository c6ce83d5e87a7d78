import { createInterface, type Interface } from "node:readline";
import type { Colors } from "picocolors/types.js";
import { UncallbackError } from "../model/errors.js";
import type { Decision, Proposal } from "../model/migrate-api.js";
import type { Change } from "../model/verdicts.js";
import { meaningOf } from "../report/glossary.js";
import { groupBy } from "../model/group-by.js";
import { printable } from "../report/printable.js";
import { renderTerminalDiff } from "../report/terminal-diff.js";
import { place } from "../report/wording.js";
import { colorsFor } from "./terminal.js";

const ANSWERS = new Map<string, Decision | "accept-proven">([
  ["p", "accept-proven"],
  ["proven", "accept-proven"],
  ["y", "accept"],
  ["yes", "accept"],
  ["n", "reject"],
  ["no", "reject"],
  ["a", "accept-rest"],
  ["all", "accept-rest"],
  ["q", "quit"],
  ["quit", "quit"],
]);

const HELP = `y  accept this change
n  reject it, and the changes that need it
p  accept it, and from here on ask only about changes with an assumption, a repair or a new signature
a  accept it and all the rest
q  reject it and all the rest; keep what you have accepted
Ctrl-C  stop and change nothing
`;

function needsJudgement({ assumptions, repairs, signature }: Change): boolean {
  return assumptions.length > 0 || repairs.length > 0 || signature !== undefined;
}

function describe({ location, name, summary, assumptions, repairs, signature }: Change, colors: Colors): string[] {
  const warnings = [
    ...[...groupBy(assumptions, (each) => each.name)].map(([word, all]) => {
      const callees = [...new Set(all.map(({ callee }) => callee))].join(", ");
      return `Assumed of ${callees}: ${word}. ${meaningOf(word)}`;
    }),
    ...repairs.map(({ message }) => `Repair: ${message}`),
    ...(signature ? [`Breaking: ${signature.before} is now ${signature.after}`] : []),
  ];
  return [
    colors.bold(printable(`${place(location)}  ${name}: ${summary}`)),
    ...(assumptions.length === 0 ? [colors.green("Proven: it rests on no assumption.")] : []),
    ...warnings.map((line) => colors.yellow(printable(line))),
  ];
}

/** Asks on stderr and reads whole lines, like `git add -p`, so answers can also be piped in. */
export class Prompt {
  #input: { lines: Interface; answers: AsyncIterator<string> } | undefined;
  #acceptsProven = false;

  async ask({ changes, files, remaining, revised }: Proposal): Promise<Decision> {
    if (this.#acceptsProven && !revised && !changes.some(needsJudgement)) return "accept";
    const colors = colorsFor(process.stderr);
    const lines = changes.flatMap((change) => describe(change, colors));
    if (revised) lines.push(colors.yellow("You accepted this before, but a rejection since has altered it."));
    process.stderr.write(`\n${renderTerminalDiff(files, colors)}\n${lines.join("\n")}\n`);
    for (;;) {
      process.stderr.write(
        colors.cyan(`(${remaining} left) Accept? [y]es, [n]o, all [p]roven, [a]ll the rest, [q]uit: `),
      );
      const answer = ANSWERS.get((await this.#readLine()).trim().toLowerCase());
      this.#acceptsProven ||= answer === "accept-proven";
      if (answer) return answer === "accept-proven" ? "accept" : answer;
      process.stderr.write(HELP);
    }
  }

  close(): void {
    this.#input?.lines.close();
  }

  async #readLine(): Promise<string> {
    if (!this.#input) {
      const lines = createInterface({ input: process.stdin, terminal: false });
      this.#input = { lines, answers: lines[Symbol.asyncIterator]() };
    }
    const answer = await this.#input.answers.next();
    if (answer.done || !process.stdin.isTTY) process.stderr.write("\n");
    if (answer.done) throw new UncallbackError("usage", "the input ended before an answer; nothing was written");
    return answer.value;
  }
}
