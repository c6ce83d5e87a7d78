// Shaping turns the lowered tree into what a person would have written. Each pass keeps the behaviour.
import type { Delivery } from "../syntax/helpers.js";
import { arrow, type Closure, closuresIn, type Code, expressionsIn, type Spelling, type Step } from "../tree/code.js";
import type { Effect } from "../tree/effects.js";
import { codeOf, flatten, mapClosures, type Statement } from "../tree/tree.js";
import { tidyBranches } from "./branches.js";
import { cancelStarted, nameTasks, unwrapPromise, withoutNeedlessStart } from "./closures.js";
import { dropLastReturn, dropUnreachable, structureJumps } from "./jumps.js";
import { restoreSource } from "./restore-source.js";
import { spellExpressions, spellSteps } from "./spell.js";
import { dropTemporaries, placeDeclarations } from "./temporaries.js";
import { awaitInTry, ignoreBriefly, mergeTries, useFinally } from "./tries.js";
import { adoptVariables, dissolveObjects } from "./variables.js";

export interface Shaping {
  effects: Effect[];
  /** How the host's face calls back. */
  delivery?: Delivery;
  /** How a step reaches functions of the package that have become async. */
  reach: (step: Step) => Spelling | undefined;
}

type Pass = (closure: Closure, shaping: Shaping) => Closure;

const onBody =
  (change: (body: Statement[], shaping: Shaping) => Statement[]): Pass =>
  (closure, shaping) => ({ ...closure, body: change(closure.body, shaping) });

/** In the order in which they run. */
const PASSES: Record<string, Pass> = {
  "spell-steps": onBody(spellSteps),
  "restore-source": onBody(restoreSource),
  "structure-jumps": onBody(structureJumps),
  "drop-unreachable": onBody(dropUnreachable),
  "drop-last-return": onBody(dropLastReturn),
  "place-declarations": onBody(placeDeclarations),
  "drop-temporaries": onBody(dropTemporaries),
  "dissolve-objects": onBody(dissolveObjects),
  "adopt-variables": onBody(adoptVariables),
  "ignore-briefly": onBody(ignoreBriefly),
  "merge-tries": onBody(mergeTries),
  "tidy-branches": onBody(tidyBranches),
  "use-finally": onBody(useFinally),
  "unwrap-promise": unwrapPromise,
  "cancel-started": onBody(cancelStarted),
  "name-tasks": onBody(nameTasks),
  "await-in-try": onBody(awaitInTry),
};

/** Passes that change nothing in code without one of these. No pass adds any. */
const CONCERNS: Record<string, readonly Concern[]> = {
  "structure-jumps": ["block", "loop"],
  "dissolve-objects": ["layout"],
  "ignore-briefly": ["try"],
  "merge-tries": ["try"],
  "use-finally": ["try"],
  "await-in-try": ["try"],
  "cancel-started": ["started"],
  "name-tasks": ["started"],
};

type Concern = Statement["kind"] | "layout" | "started";

function concernsIn(codes: readonly Code[]): Set<Concern> {
  const statements = flatten(
    closuresIn(codes).flatMap(({ body }) => body),
    true,
  );
  const all = [codes, statements.map(codeOf)];
  const expressions = [...expressionsIn(all, "layout"), ...expressionsIn(all, "started")];
  return new Set([...statements, ...expressions].map(({ kind }) => kind));
}

export type Dump = (pass: string, code: Code) => void;

export function shape(codes: readonly Code[], shaping: Shaping, dump?: Dump): Code[] {
  let shaped = codes.map((code) => spellExpressions(code, shaping));
  const present = concernsIn(shaped);
  for (const [name, pass] of Object.entries(PASSES)) {
    if (CONCERNS[name]?.some((each) => present.has(each)) ?? true)
      shaped = shaped.map((code) => mapClosures(code, (closure) => pass(closure, shaping)));
    dump?.(name, shaped);
  }
  return shaped.map(withoutNeedlessStart);
}

/** What the statements will look like, for a host whose own form depends on that. */
export function preview(body: Statement[], effects: readonly Effect[]): Statement[] {
  const [shaped] = shape([arrow([], body)], { effects: [...effects], reach: () => undefined });
  return (shaped as Closure).body;
}
