// Shares the workspaces with a second thread, which takes them from the end while the first takes them from the start.
import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";
import type { WorkspaceFiles } from "../project/discover.js";
import type { PlannedWorkspace, Settings } from "./plan-workspace.js";

export interface Assignment {
  workspaces: readonly WorkspaceFiles[];
  settings: Settings;
  /** Shared by the threads: 1 for each workspace that one of them has taken. */
  taken: Int32Array;
}

export interface Delivery {
  index: number;
  planned: PlannedWorkspace;
}

/** Says whether this thread was the first to ask. */
export function take(taken: Int32Array, index: number): boolean {
  return Atomics.exchange(taken, index, 1) === 0;
}

export class SecondThread {
  private readonly worker: Worker;
  private readonly taken: Int32Array;
  private readonly delivered = new Map<number, PlannedWorkspace>();
  private readonly ended: Promise<unknown>;

  /** Undefined where no thread can be made, as under Node's permission model. */
  static start(workspaces: readonly WorkspaceFiles[], settings: Settings): SecondThread | undefined {
    try {
      return new SecondThread(workspaces, settings);
    } catch {
      return undefined;
    }
  }

  private constructor(workspaces: readonly WorkspaceFiles[], settings: Settings) {
    this.taken = new Int32Array(new SharedArrayBuffer(workspaces.length * Int32Array.BYTES_PER_ELEMENT));
    const workerData: Assignment = { workspaces, settings, taken: this.taken };
    this.worker = new Worker(createRequire(import.meta.url).resolve("#planning-thread"), { workerData, execArgv: [] });
    this.worker.on("message", ({ index, planned }: Delivery) => this.delivered.set(index, planned));
    // What it fails at is left to the first thread, which meets the same error and reports it.
    this.worker.on("error", () => {});
    this.ended = new Promise((resolve) => this.worker.once("exit", resolve));
  }

  /** Undefined when the workspace is the caller's to plan. */
  async resultFor(index: number): Promise<PlannedWorkspace | undefined> {
    if (take(this.taken, index)) return undefined;
    await this.ended;
    return this.delivered.get(index);
  }

  stop(): void {
    void this.worker.terminate();
  }
}
