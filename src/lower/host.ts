// A host is a piece of code that is rewritten as a whole: a function, or one call with its continuations.
import { NO_FACTS } from "../analysis/facts/facts.js";
import { TRANSFORM_NAMES, type TransformName } from "../model/verdicts.js";
import type { ts } from "../syntax/nodes.js";
import { type Context, type Effect, effectsOf, type Lowering, refuse } from "./context.js";
import { checkCrashListeners, checkEnvironment, surveyOf } from "./environment.js";
import { keepVarsPerRound } from "./scopes.js";
import { closuresIn, type Code, codeOf, flatten, type Need, piecesOf } from "../tree/tree.js";

export interface Rewrite extends ts.TextRange {
  code: Code;
  /** For a rewrite in another file than the host's. */
  node?: ts.Node;
}

export interface Host {
  root: ts.Node;
  rewrites: Rewrite[];
  effects: Effect[];
  transform: TransformName;
  summary: string;
  /** The name of the twin that it declares. */
  declares?: string;
}

/** Code belongs to the latest transform that any part of it needs. */
export function latestOf(names: readonly TransformName[]): TransformName {
  return TRANSFORM_NAMES.findLast((name) => names.includes(name))!;
}

export function rewriting(node: ts.Node, code: Code): Rewrite {
  return { pos: node.getStart(), end: node.end, code };
}

/** All the new code, with the local functions that are rewritten where they stand. */
export function codeOfHost({ rewrites, effects }: Pick<Host, "rewrites" | "effects">): Code {
  return [...rewrites, ...effectsOf(effects, "redeclare")].map((each) => each.code);
}

export function needsOf(host: Pick<Host, "rewrites" | "effects">): Need[] {
  const code = codeOfHost(host);
  const inner = closuresIn(code).flatMap((closure) => flatten(closure.body, true).map(codeOf));
  return piecesOf([code, inner]).filter((piece): piece is Need => (piece as Need).kind === "need");
}

export function startLowering(lowering: Lowering): Context {
  checkEnvironment(lowering);
  return { lowering, facts: NO_FACTS, sinks: new Map(), loops: new Map(), guard: {}, inLoop: false };
}

export function finishHost(lowering: Lowering, rewrites: Rewrite[], least: TransformName, summary: string): Host {
  const { root, effects } = lowering;
  keepVarsPerRound(lowering);
  checkCrashListeners(lowering);
  if (
    surveyOf(lowering.file).runsWithoutRequire &&
    needsOf({ rewrites, effects }).some((need) => !("quoted" in need))
  ) {
    refuse("no-imports", root, "the converted code would need an import, and the file may run as a plain script");
  }
  const transform = latestOf([least, ...effectsOf(effects, "needs").map((each) => each.transform)]);
  return { root, rewrites, effects, transform, summary };
}
