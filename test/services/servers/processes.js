import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chownSync, existsSync, mkdirSync } from "node:fs";
import { createServer } from "node:net";
import { delimiter, join } from "node:path";

export const HOST = "127.0.0.1";
const START_LIMIT_MS = 120_000;

export async function freePort() {
  const server = createServer().listen(0, HOST);
  await once(server, "listening");
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

export function findProgram(name, folders = []) {
  const path = [...folders, ...process.env.PATH.split(delimiter), "/usr/sbin"]
    .map((each) => join(each, name))
    .find(existsSync);
  if (!path) throw new Error(`${name} is not installed; docs/testing.md lists what the services suite needs`);
  return path;
}

/** A new folder, and the options to run a program in it. Databases refuse to run as root. */
export function homeFor(parent, name) {
  const cwd = join(parent, name);
  mkdirSync(cwd);
  if (process.getuid() !== 0) return { cwd };
  const [uid, gid] = ["-u", "-g"].map((flag) => Number(execFileSync("id", [flag, "nobody"])));
  chownSync(cwd, uid, gid);
  return { cwd, uid, gid };
}

/** Resolves, with the function that stops it, once the server has printed `ready`. */
export function launch(program, args, { ready, signal = "SIGTERM", ...options }) {
  const child = spawn(program, args, { ...options, stdio: ["ignore", "pipe", "pipe"] });
  const closed = new Promise((resolve) => child.on("close", resolve));
  const timer = setTimeout(() => child.kill("SIGKILL"), START_LIMIT_MS);
  const stop = () => {
    child.kill(signal);
    return closed;
  };
  let log = "";
  return new Promise((resolve, reject) => {
    const read = (chunk) => ready.test((log += chunk)) && resolve(stop);
    child.stdout.on("data", read);
    child.stderr.on("data", read);
    child.on("error", reject);
    child.on("close", () => reject(new Error(`${program} did not start:\n${log}`)));
  }).finally(() => clearTimeout(timer));
}
