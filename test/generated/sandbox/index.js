import { once } from "node:events";
import { Worker } from "node:worker_threads";

const PATIENCE_MS = 60_000;

/**
 * Migrates and runs programs, one at a time, in a thread of its own:
 * there they may have false timers, crash or loop for ever without harm to the caller.
 */
export class Sandbox {
  #worker;

  compareBehaviour(program, migratedFiles) {
    return this.#ask("compareBehaviour", program, migratedFiles);
  }

  async examine(program, rounds) {
    try {
      return await this.#ask("examine", program, rounds);
    } catch (error) {
      await this.close();
      const failure = { kind: error.name === "AbortError" ? "hang" : "exception", message: error.stack };
      return { files: {}, refusals: [], patterns: 0, failure };
    }
  }

  async close() {
    await this.#worker?.terminate();
    this.#worker = undefined;
  }

  async #ask(job, ...args) {
    this.#worker ??= new Worker(new URL("./worker.js", import.meta.url));
    this.#worker.postMessage({ job, args });
    const [{ result, error }] = await once(this.#worker, "message", { signal: AbortSignal.timeout(PATIENCE_MS) });
    if (error) throw error;
    return result;
  }
}
