// The order of passes: analyse the workspace once, then select, print, check and report for each plan.
import { findingsIn } from "../transforms/detect/findings.js";
import { changeHolding, describeFix, findFixes, withFixes } from "../transforms/detect/repairing.js";
import type { Fix } from "../transforms/detect/repairs.js";
import { TRANSFORMS } from "../transforms/index.js";
import { Program } from "./analysis/program/program.js";
import type { Plan, Planner, PlanOptions, Workspace } from "./model/engine-io.js";
import { TRANSFORM_NAMES } from "./model/verdicts.js";
import { blockersIn } from "./offer/blockers.js";
import { changesIn } from "./offer/changes.js";
import { notesOn } from "./offer/notes.js";
import { type Output, produce } from "./offer/output.js";
import { detectionsIn, refusalsIn } from "./offer/refusals.js";
import { Selector } from "./select/selection.js";
import { locate } from "./syntax/file.js";

interface Analysis {
  program: Program;
  selector: Selector;
}

export function createPlanner(workspace: Workspace, options: PlanOptions): Planner {
  const { cwd } = workspace;
  const detects = options.transforms.includes("detect");
  const rewrites = options.transforms.some((name) => name !== "detect");
  const analyse = (input: Workspace): Analysis => {
    const program = new Program(input);
    return {
      program,
      selector: new Selector(program, rewrites ? options : { ...options, transforms: TRANSFORM_NAMES }, TRANSFORMS),
    };
  };
  const original = analyse(workspace);
  const findings = detects || options.findings ? findingsIn(original.selector.owners, cwd) : [];
  const fixes = options.repair && rewrites ? findFixes(original.selector.owners) : [];

  const convert = (
    kept: readonly Fix[],
    only: ReadonlySet<string> | undefined,
  ): Analysis & { output: Output; kept: readonly Fix[] } => {
    const analysis = kept.length > 0 ? analyse(withFixes(workspace, kept)) : original;
    const output = produce(analysis.program, analysis.selector, options, only);
    const converted = kept.filter((fix) => changeHolding(fix, output));
    return converted.length < kept.length ? convert(converted, only) : { ...analysis, output, kept };
  };

  return {
    plan(only): Plan {
      const { program, selector, output, kept } = convert(fixes, only);
      const changes = rewrites ? changesIn(output, cwd) : [];
      for (const fix of kept)
        changes.find(({ id }) => id === changeHolding(fix, output))!.repairs.push(describeFix(fix, cwd));
      return {
        changes,
        refusals: refusalsIn(selector.owners, output, cwd),
        findings,
        blockers: blockersIn(output, cwd),
        detections: detects ? detectionsIn(selector.owners, output, cwd) : [],
        notes: rewrites ? notesOn(program, output) : [],
        unparsed: program.files.flatMap((file) =>
          file.rewritable && file.problem
            ? [{ location: locate(file, file.problem.position, cwd), message: file.problem.message }]
            : [],
        ),
        files: rewrites ? output.files : [],
      };
    },
  };
}
