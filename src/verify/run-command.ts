import { spawn, spawnSync } from "node:child_process";
import { stripVTControlCharacters } from "node:util";
import { causeOf, UncallbackError } from "../model/errors.js";

export interface Run {
  outcome: "passed" | "failed" | "timed-out";
  /** The end of stdout and stderr together. */
  output: string;
  seconds: number;
}

export interface RunOptions {
  cwd: string;
  timeoutSeconds?: number;
  signal?: AbortSignal;
}

const KEPT_OUTPUT = 8000;
const LONGEST_TIMER = 2 ** 31 - 1;
const PIPE_DRAIN_MILLISECONDS = 500;

/** A test command starts others, and a server left behind would fail every later run. */
function endProcessTree(pid: number | undefined): void {
  if (pid === undefined) return;
  try {
    if (process.platform === "win32") spawnSync("taskkill", ["/pid", String(pid), "/t", "/f"]);
    else process.kill(-pid, "SIGKILL");
  } catch {
    // They have all ended.
  }
}

export function runCommand(command: string, { cwd, timeoutSeconds, signal }: RunOptions): Promise<Run> {
  const interrupted = new UncallbackError("interrupted", "interrupted");
  if (signal?.aborted) return Promise.reject(interrupted);
  return new Promise((resolve, reject) => {
    const started = performance.now();
    const detached = process.platform !== "win32";
    const child = spawn(command, { cwd, shell: true, detached, stdio: ["ignore", "pipe", "pipe"] });
    const pipes = [child.stdout, child.stderr];
    let output = "";
    let timedOut = false;
    for (const pipe of pipes) {
      pipe.setEncoding("utf8").on("data", (text: string) => (output = (output + text).slice(-KEPT_OUTPUT)));
    }

    const end = (): void => endProcessTree(child.pid);
    const onTimeout = (): void => {
      timedOut = true;
      end();
    };
    let timer = setTimeout(onTimeout, Math.min((timeoutSeconds ?? Infinity) * 1000, LONGEST_TIMER));
    signal?.addEventListener("abort", end);

    child.on("error", (error) => reject(new UncallbackError("usage", `cannot run ${command}: ${causeOf(error)}`)));
    child.on("exit", () => {
      end();
      clearTimeout(timer);
      // A daemon that left the process group may hold the pipes open for ever.
      timer = setTimeout(() => pipes.forEach((pipe) => pipe.destroy()), PIPE_DRAIN_MILLISECONDS);
    });
    child.on("close", (code) => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", end);
      if (signal?.aborted) return reject(interrupted);
      resolve({
        outcome: timedOut ? "timed-out" : code === 0 ? "passed" : "failed",
        output: stripVTControlCharacters(output).trimEnd(),
        seconds: (performance.now() - started) / 1000,
      });
    });
  });
}
