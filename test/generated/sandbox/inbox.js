import { promiseHooks } from "node:v8";

const MESSAGES = 30;

/**
 * Feeds a long loop, and says whether its memory stayed flat. Counting the promises that are still pending at the last
 * message shows in thirty rounds, and every time, what the size of the heap shows in a million.
 */
export class Inbox {
  #log;
  #left = 0;
  #pending = new Set();
  #stopCounting;

  constructor(log) {
    this.#log = log;
  }

  /** False once after each run of messages. */
  take() {
    if (!this.#stopCounting) this.#open();
    if (this.#left-- > 0) return true;
    this.#log("memory", this.#pending.size < MESSAGES * 0.75 ? "is flat" : "grows");
    this.close();
    return false;
  }

  #open() {
    this.#left = MESSAGES;
    this.#pending.clear();
    this.#stopCounting = promiseHooks.createHook({
      init: (promise) => this.#pending.add(promise),
      settled: (promise) => this.#pending.delete(promise),
    });
  }

  close() {
    this.#stopCounting?.();
    this.#stopCounting = undefined;
  }
}
