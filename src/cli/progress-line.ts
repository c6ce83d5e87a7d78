import { printable } from "../report/printable.js";
import { isFancy } from "./terminal.js";

const ERASE_LINE = "\r\x1b[2K";

/** One line on stderr that is written over, and gone by the end. It counts seconds while the tool is waiting. */
export class ProgressLine {
  #ticker: NodeJS.Timeout | undefined;

  show(message: string): void {
    if (!isFancy(process.stderr)) return;
    const draw = (text: string): void => {
      process.stderr.write(ERASE_LINE + printable(text).slice(0, (process.stderr.columns || 80) - 1));
    };
    let seconds = 0;
    clearInterval(this.#ticker);
    this.#ticker = setInterval(() => draw(`${message} (${++seconds} s)`), 1000).unref();
    draw(message);
  }

  clear(): void {
    if (this.#ticker === undefined) return;
    clearInterval(this.#ticker);
    this.#ticker = undefined;
    process.stderr.write(ERASE_LINE);
  }
}
