// A host is a piece of code that is rewritten as a whole: a function, or one call with its continuations.
import { NO_FACTS } from "../analysis/facts/facts.js";
import type { Context, Lowering } from "../lower/context.js";
import type { Rule } from "../lower/rules.js";
import { scopeMergedVars } from "../lower/scopes.js";
import { TRANSFORM_NAMES, type TransformName } from "../model/verdicts.js";
import type { Delivery, Face } from "../syntax/helpers.js";
import { ts } from "../syntax/nodes.js";
import type { Binding } from "../syntax/scopes.js";
import { type Closure, type Code, isExpression, type Need, type Site, type Step } from "../tree/code.js";
import { type Effect, effectsOf } from "../tree/effects.js";
import { findDeep, type Statement } from "../tree/tree.js";
import { checkDeclared } from "./dead-declarations.js";
import { checkCrashListeners, checkEnvironment } from "./environment.js";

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
  /** Its face, and how that has to deliver once it is known which callers go on passing a callback. */
  face?: { written: Face; settle(isGone: (use: ts.Node) => boolean): Delivery };
  /** Set for a function whose callers can await it. */
  awaitable?: Awaitable;
}

export interface Awaitable {
  /** How many results the async form has: none, one, or an array of several. */
  results: number;
  /** It takes no callback any more, so every caller has to change with it. */
  isInPlace: boolean;
  /** What a caller that passed a callback at `index` has to pass now; undefined when it cannot go round the face. */
  argumentsFor(site: Site): readonly (ts.Expression | undefined)[] | undefined;
  /** The name under which the step reaches it, when that is a new one. */
  twinFor?(step: Step, effects: Effect[]): Code | undefined;
  /** It stays plain under this name, and gets the face wherever it leaves. */
  exits?: Binding;
}

/**
 * How a root may be converted. For a function with a callback: "in-place" drops the callback, "broken" does so although
 * it is public, "test" because its framework takes a promise, "face" wraps it, "twin" adds a member, and "inline" keeps
 * it as a few explicit lines around the async work.
 */
export type Way =
  FunctionWay | "plain" | "chains" | "wrapper" | "wrapping-function" | "region" | "settlement" | "chain" | "bridge";
export type FunctionWay = "in-place" | "broken" | "test" | "face" | "twin" | "inline";

/** What one transform supplies. A way gives undefined for code that is not its business. */
export interface Transform {
  rule?: Partial<Rule>;
  ways?: Partial<Record<Way, (root: never, lowering: Lowering) => Host | undefined>>;
}

/** Code belongs to the latest transform that any part of it needs. */
export function latestOf(names: readonly TransformName[]): TransformName {
  return TRANSFORM_NAMES.findLast((name) => names.includes(name))!;
}

export function rewriting(node: ts.Node, code: Code): Rewrite {
  return { pos: node.getStart(), end: node.end, code };
}

/** All the new code, with the local functions that are rewritten where they stand. */
export function codeOfHost({ rewrites, effects }: Pick<Host, "rewrites" | "effects">): Code[] {
  return [...rewrites, ...effectsOf(effects, "redeclare")].map((each) => each.code);
}

export function needsOf(host: Pick<Host, "rewrites" | "effects">): Need[] {
  return findDeep(
    [
      codeOfHost(host),
      effectsOf(host.effects, "beside").map(({ text }) => text("")),
      effectsOf(host.effects, "after").map(({ statement }) => statement.code),
    ],
    "need",
  );
}

/** `mayEnd`: nobody waits for the code. */
export function startLowering(lowering: Lowering, mayEnd = false): Context {
  checkEnvironment(lowering);
  return { lowering, facts: NO_FACTS, sinks: new Map(), loops: new Map(), guard: { mayEnd }, inLoop: false };
}

export function finishHost(lowering: Lowering, rewrites: Rewrite[], least: TransformName, summary: string): Host {
  const { root, effects } = lowering;
  checkDeclared(rewrites, lowering);
  scopeMergedVars(lowering);
  checkCrashListeners(lowering);
  const transform = latestOf([least, ...effectsOf(effects, "needs").map((each) => each.transform)]);
  return { root, rewrites, effects, transform, summary };
}

/** The block of an async function, for a head that is written separately. */
export function asyncBlock(parameters: Closure["parameters"], body: Statement[]): Closure {
  return { kind: "closure", isAsync: true, only: "block", parameters, body };
}

/** A function declaration that is replaced whole by a statement has become a constant that holds its face. */
export function makesConstant({ code, pos }: Rewrite, root: ts.Node): boolean {
  return (
    ts.isFunctionDeclaration(root) &&
    pos === root.getStart() &&
    isExpression(code, "closure") &&
    code.only === "statements"
  );
}
