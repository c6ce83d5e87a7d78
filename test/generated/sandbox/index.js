import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { Worker } from "node:worker_threads";

const PATIENCE_MS = 60_000;
const THIS_CHECKOUT = fileURLToPath(new URL("../../..", import.meta.url));

// Nearly all that a run allocates dies young, and a larger nursery is collected less often.
const resourceLimits = { maxYoungGenerationSizeMb: 192 };

/**
 * Migrates and runs programs, one at a time, in a thread of its own:
 * there they may have false timers, crash or loop for ever without harm to the caller.
 */
export class Sandbox {
  #engine;
  #worker;

  /** `engine` is the folder of a built checkout. */
  constructor(engine = THIS_CHECKOUT) {
    this.#engine = engine;
  }

  compareBehaviour(program, migratedFiles, assumptions) {
    return this.#ask("compareBehaviour", program, migratedFiles, assumptions);
  }

  async examine(program, settings) {
    try {
      return await this.#ask("examine", program, settings);
    } catch (error) {
      await this.close();
      const failure = { kind: error.name === "AbortError" ? "hang" : "exception", message: error.stack };
      const nothing = { files: {}, assumptions: [], excused: [], refusals: [], patterns: 0 };
      return settings.modes.map((mode) => ({ ...nothing, mode, failure }));
    }
  }

  async close() {
    await this.#worker?.terminate();
    this.#worker = undefined;
  }

  async #ask(job, ...args) {
    const workerData = { engine: this.#engine };
    this.#worker ??= new Worker(new URL("./worker.js", import.meta.url), { workerData, resourceLimits });
    this.#worker.postMessage({ job, args });
    const [{ result, error }] = await once(this.#worker, "message", { signal: AbortSignal.timeout(PATIENCE_MS) });
    if (error) throw error;
    return result;
  }
}
