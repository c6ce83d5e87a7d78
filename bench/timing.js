import { readFileSync } from "node:fs";
import { join } from "node:path";
import { inRepository, runOrThrow } from "./command.js";
import { withScratch } from "./scratch.js";

const REPORT_MEMORY = `--require ${JSON.stringify(inRepository("bench/peak-memory.cjs"))}`;

const timeOnce = ({ args, cwd }) =>
  withScratch(async (scratch) => {
    const log = join(scratch, "memory");
    const env = { NODE_OPTIONS: REPORT_MEMORY, PEAK_MEMORY_LOG: log };
    const { seconds, stdout } = await runOrThrow(process.execPath, args, { cwd, env, limitSeconds: 1800 });
    const peaks = readFileSync(log, "utf8").trim().split("\n");
    return { seconds, stdout, megabytes: peaks.reduce((sum, kilobytes) => sum + Number(kilobytes) / 1024, 0) };
  });

/** Times Node commands in turn, round after round, so that a busy moment of the machine does not hit just one. */
export async function timeInTurn(commands, rounds) {
  const samples = commands.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, command] of commands.entries()) samples[index].push(await timeOnce(command));
  }
  return samples.map((runs) => {
    const times = runs.map(({ seconds }) => seconds).sort((a, b) => a - b);
    const median = (times[Math.floor((rounds - 1) / 2)] + times[Math.floor(rounds / 2)]) / 2;
    return {
      median,
      time: `${median.toFixed(2)} s (${times[0].toFixed(2)} to ${times.at(-1).toFixed(2)})`,
      memory: `${Math.round(Math.max(...runs.map(({ megabytes }) => megabytes)))} MB`,
      stdout: runs[0].stdout,
    };
  });
}
