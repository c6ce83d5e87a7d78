import { spawn } from "node:child_process";
import { fileURLToPath } from "node:url";

export const inRepository = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
export const UNCALLBACK = inRepository("bin/uncallback.js");

// A child in a group of its own does not get the terminal's interrupt; exiting ends it.
process.on("SIGINT", () => process.exit(130));

/** Runs a command in a process group of its own, so that servers and workers that it leaves behind end with it. */
export function run(command, args, { cwd, env, user, limitSeconds = 600 }) {
  return new Promise((resolve, reject) => {
    const started = performance.now();
    const child = spawn(command, args, {
      cwd,
      uid: user,
      gid: user,
      detached: true,
      stdio: ["ignore", "pipe", "pipe"],
      env: { ...process.env, NO_COLOR: "1", ...env },
    });
    const output = { stdout: "", stderr: "" };
    for (const stream of ["stdout", "stderr"]) {
      child[stream].setEncoding("utf8").on("data", (text) => (output[stream] += text));
    }
    const endGroup = () => {
      try {
        process.kill(-child.pid, "SIGKILL");
      } catch {
        // The group has already ended.
      }
    };
    const timer = setTimeout(endGroup, limitSeconds * 1000);
    process.once("exit", endGroup);
    child.on("error", reject).on("exit", endGroup);
    child.on("close", (code, signal) => {
      clearTimeout(timer);
      process.off("exit", endGroup);
      resolve({ ...output, code: code ?? signal, seconds: (performance.now() - started) / 1000 });
    });
  });
}

export async function runOrThrow(command, args, options) {
  const result = await run(command, args, options);
  if (result.code !== 0) throw new Error(`${command} ${args[0]} ended with ${result.code}\n${result.stderr}`);
  return result;
}
