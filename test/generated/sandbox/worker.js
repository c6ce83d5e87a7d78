import { parentPort } from "node:worker_threads";
import { compareBehaviour } from "./compare.js";
import { examine } from "./examine.js";

const JOBS = { compareBehaviour, examine };

parentPort.on("message", ({ job, args }) =>
  JOBS[job](...args).then(
    (result) => parentPort.postMessage({ result }),
    (error) => parentPort.postMessage({ error }),
  ),
);
