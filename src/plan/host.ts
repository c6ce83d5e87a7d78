// A host is a piece of code that is rewritten as a whole: a function, or one call with its continuations.
import { NO_FACTS } from "../analysis/facts.js";
import { isIgnored } from "../analysis/ignored.js";
import type { TransformName } from "../result.js";
import { contains, enclosingFunction, type ts } from "../syntax/nodes.js";
import { type Context, type Effect, effectsOf, type Lowering, refuse } from "./context.js";
import { keepVarsPerRound } from "./scopes.js";
import type { Code } from "./tree.js";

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
}

const RANKS: TransformName[] = ["promisify", "flatten", "try-catch", "control-flow", "promise-chains"];

export function rewriting(node: ts.Node, code: Code): Rewrite {
  return { pos: node.getStart(), end: node.end, code };
}

/** All the new code, with the local functions that are rewritten where they stand. */
export function codeOfHost({ rewrites, effects }: Host): Code {
  return [...rewrites, ...effectsOf(effects, "redeclare")].map((each) => each.code);
}

export function startLowering(lowering: Lowering): Context {
  const { root, file } = lowering;
  if (isIgnored(root)) refuse("ignored", root, "it is marked `uncallback-ignore`");
  const dynamic = file.scopes.dynamic.find(
    (node) => contains(root, node) || contains(node, root) || contains(enclosingFunction(node) ?? node, root),
  );
  if (dynamic) refuse("dynamic-scope", dynamic, "`with` or `eval` can see the names here");
  const named = file.text.includes("await")
    ? file.scopes.identifiers.find((each) => each.text === "await" && contains(root, each))
    : undefined;
  if (named) refuse("dynamic-scope", named, "`await` is used as a name");
  return { lowering, facts: NO_FACTS, sinks: new Map(), loops: new Map(), guard: {}, inLoop: false };
}

/** The host belongs to the latest transform that any part of it needs. */
export function finishHost(lowering: Lowering, rewrites: Rewrite[], least: TransformName, summary: string): Host {
  const { root, effects } = lowering;
  keepVarsPerRound(lowering);
  const rank = Math.max(
    ...[least, ...effectsOf(effects, "needs").map(({ transform }) => transform)].map((name) => RANKS.indexOf(name)),
  );
  return { root, rewrites, effects, transform: RANKS[rank], summary };
}
