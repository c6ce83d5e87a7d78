import type { Planner, PlanOptions, Workspace } from "./workspace.js";

export function createPlanner(_workspace: Workspace, _options: PlanOptions): Planner {
  return {
    plan: () => ({ changes: [], refusals: [], findings: [], detections: [], notes: [], unparsed: [], files: [] }),
  };
}
