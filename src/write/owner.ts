// Tells the backup of a run in progress from that of a run that was killed.
import { readFileSync } from "node:fs";
import { systemCode } from "../model/errors.js";

export interface Owner {
  pid: number;
  /** Where the system reports it. It tells a process from a later one with the same id, common in containers. */
  startTime?: string;
}

function startTimeOf(pid: number): string | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, "utf8");
    const [state, ...rest] = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    return state === "Z" ? undefined : rest[18];
  } catch {
    return undefined;
  }
}

export function currentOwner(): Owner {
  return { pid: process.pid, startTime: startTimeOf(process.pid) };
}

export function isRunning({ pid, startTime }: Owner): boolean {
  if (startTime !== undefined) return startTimeOf(pid) === startTime;
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return systemCode(error) === "EPERM";
  }
}
