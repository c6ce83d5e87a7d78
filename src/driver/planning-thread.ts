// What the second thread runs.
import { parentPort, workerData } from "node:worker_threads";
import { planWorkspace } from "./plan-workspace.js";
import { type Assignment, type Delivery, take } from "./second-thread.js";

const { workspaces, settings, taken } = workerData as Assignment;
for (let index = workspaces.length - 1; index >= 0 && take(taken, index); index--) {
  const delivery: Delivery = { index, planned: planWorkspace(workspaces[index], settings) };
  parentPort!.postMessage(delivery);
}
