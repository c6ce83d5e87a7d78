// jscodeshift's side of the bridge. The engine runs in a thread of its own, because jscodeshift
// sends every CommonJS module that its thread loads through Babel, and that would include the compiler.
import path = require("node:path");
import threads = require("node:worker_threads");
import type { TransformOptions } from "../model/migrate-api.js" with { "resolution-mode": "import" };
import type { Answer, Job } from "./worker.js" with { "resolution-mode": "import" };

/** jscodeshift gives a list only for a flag that is repeated. */
type Flags = Omit<TransformOptions, "transforms" | "once" | "many"> & {
  once?: string | string[];
  many?: string | string[];
};

type Transform = (
  file: { path: string; source: string },
  api: { report?: (message: string) => void },
  flags?: Flags,
) => Promise<string | undefined>;

let engine: threads.Worker | undefined;
let lastFailure = "it ended";

function startEngine(): threads.Worker {
  const worker = new threads.Worker(path.join(__dirname, "worker.js"), { execArgv: [] });
  worker.on("error", (error) => (lastFailure = error.message)).on("exit", () => (engine = undefined));
  // Each open job keeps the process alive through its own port.
  worker.unref();
  return worker;
}

function ask(job: Job): Promise<Answer> {
  const { port1: ours, port2: theirs } = new threads.MessageChannel();
  (engine ??= startEngine()).postMessage({ job, port: theirs }, [theirs]);
  return new Promise<Answer>((resolve) => {
    ours.once("message", resolve).once("close", () => resolve({ error: `the engine stopped: ${lastFailure}` }));
  }).finally(() => ours.close());
}

function createTransform(transforms?: TransformOptions["transforms"]): Transform {
  return async (file, api, { public: publicApi, repair, strict, helper, once = [], many = [] } = {}) => {
    const callees = { once: [once].flat(), many: [many].flat() };
    const options = { transforms, public: publicApi, repair, strict, helper, ...callees };
    const answer = await ask({ path: file.path, source: file.source, options });
    if ("error" in answer) throw new Error(answer.error);
    for (const message of answer.messages) api.report?.(message);
    return answer.text;
  };
}

export = createTransform;
