// Preloaded into every timed Node process. Threads share their process's figure, so only the main one reports.
const { appendFileSync } = require("node:fs");
const { isMainThread } = require("node:worker_threads");

if (isMainThread) {
  process.on("exit", () => appendFileSync(process.env.PEAK_MEMORY_LOG, `${process.resourceUsage().maxRSS}\n`));
}
