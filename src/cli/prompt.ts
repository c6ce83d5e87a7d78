import { createInterface, type Interface } from "node:readline";
import { UncallbackError } from "../model/errors.js";
import type { Decision, Proposal } from "../model/migrate-api.js";
import { printable } from "../report/printable.js";
import { renderTerminalDiff } from "../report/terminal-diff.js";
import { place } from "../report/wording.js";
import { colorsFor } from "./terminal.js";

const ANSWERS = new Map<string, Decision>([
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
a  accept it and all the rest
q  reject it and all the rest; keep what you have accepted
Ctrl-C  stop and change nothing
`;

/** Asks on stderr and reads whole lines, like `git add -p`, so answers can also be piped in. */
export class Prompt {
  #input: { lines: Interface; answers: AsyncIterator<string> } | undefined;

  async ask({ changes, files, remaining }: Proposal): Promise<Decision> {
    const colors = colorsFor(process.stderr);
    const titles = changes.flatMap(({ location, name, summary, repairs, signature }) => [
      colors.bold(printable(`${place(location)}  ${name}: ${summary}`)),
      ...repairs.map(({ message }) => colors.yellow(printable(`Repair: ${message}`))),
      ...(signature ? [colors.yellow(printable(`Breaking: ${signature.before} is now ${signature.after}`))] : []),
    ]);
    process.stderr.write(`\n${renderTerminalDiff(files, colors)}\n${titles.join("\n")}\n`);
    for (;;) {
      process.stderr.write(colors.cyan(`(${remaining} left) Accept? [y]es, [n]o, [a]ll the rest, [q]uit: `));
      const decision = ANSWERS.get((await this.#readLine()).trim().toLowerCase());
      if (decision) return decision;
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
