// What lowering carries along: where completions go, and a record of everything that it decided.
import { carriersOf } from "../analysis/callbacks/carriers.js";
import type { Contract } from "../analysis/contracts/contract.js";
import type { Facts } from "../analysis/facts/facts.js";
import type { Program } from "../analysis/program/program.js";
import type { AssumptionName } from "../model/assumptions.js";
import type { PlanOptions } from "../model/engine-io.js";
import { type File, mentions } from "../syntax/file.js";
import { Memo } from "../syntax/memo.js";
import type { FunctionNode, ts } from "../syntax/nodes.js";
import type { Binding } from "../syntax/scopes.js";
import type { Code } from "../tree/code.js";
import type { Effect } from "../tree/effects.js";
import { quote, Refused } from "../tree/refusal.js";
import type { Pattern, Statement } from "../tree/tree.js";
import type { Rules } from "./rules.js";

export interface Promised {
  code: Code;
  form: Pattern["form"];
  /** The most results that it delivers. */
  count: number;
  /** The value is there already, so `await` is optional. */
  isPlain?: boolean;
}

/** Stands for the innermost `try` or function: a `throw` reaches a sink only from code with the same guard. */
export interface Guard {
  /** Set for a `try` that a `return` leaves without running anything. */
  outer?: Guard;
  /** Nobody waits for the function, so a path may end without calling back. */
  mayEnd?: boolean;
}

/** Stands for a callback: says what calling it becomes. Failing is always `throw`. */
export interface Sink {
  /** How many results are of interest. */
  wanted: number;
  guard: Guard;
  /** Its results go to variables, which keep their values when it gets none. */
  stores?: boolean;
  /** It is seen from inside a `try` that would catch its failures. */
  onlySucceeds?: boolean;
  /** It settles once however often it is called. */
  isForgiving?: boolean;
  /** Any failure, thrown or passed, fails the test. */
  isTest?: boolean;
  /** Nothing follows it and nobody waits for it, so work that was only started before it may be awaited. */
  isLast?: boolean;
  /** Results that are passed on purpose beside an error travel with it. */
  keepsBeside?: boolean;
  resolve(values: readonly Code[], at: ts.Node | undefined): Statement[];
  settle(promised: Promised, at: ts.Node | undefined): Statement[];
}

export interface Lowering {
  program: Program;
  file: File;
  /** The code that is being replaced. */
  root: ts.Node;
  effects: Effect[];
  rules: Rules;
  options: PlanOptions;
  /** Functions that must stay able to finish at once, with the code that relies on it. */
  synchronous: ReadonlyMap<ts.Node, ts.Node>;
  /** Lowered bodies, which the ways of converting one function share. */
  bodies: Map<string, { statements: Statement[]; effects: Effect[] } | Refused>;
  /** Bounds the work spent on alternatives. */
  fuel: number;
}

export interface Context {
  lowering: Lowering;
  facts: Facts;
  sinks: ReadonlyMap<Binding, Sink>;
  /** Functions that are being turned into loops, with what calling them again becomes. */
  loops: ReadonlyMap<
    Binding | FunctionNode,
    { guard: Guard; again(args: readonly Code[], at: ts.Node | undefined): Statement[] }
  >;
  guard: Guard;
  inLoop: boolean;
  /** The callback that every path has to complete. Without one, a path may simply end. */
  owed?: Binding;
  /** The callback of a framework, to which the `try` around the whole function passes what is thrown. */
  forwarding?: { next: Binding; sink: Sink };
}

/** Something that can be started and that completes a sink. */
export interface Operation {
  contract: Contract;
  /** The continuation's results, where they are not its parameters. */
  results?: (Binding | undefined)[];
  /** Results that come beside an error are found on the error, under these keys. */
  errorKeys?: readonly string[];
  run(sink: Sink, context: Context): Statement[];
}

export function record({ lowering }: Context, effect: Effect): void {
  lowering.effects.push(effect);
}

/** Runs `work`; if it is refused, forgets what it recorded and returns the refusal. */
export function attempt<T>({ lowering }: Pick<Context, "lowering">, work: () => T): T | Refused {
  const mark = lowering.effects.length;
  try {
    return work();
  } catch (error) {
    if (!(error instanceof Refused)) throw error;
    lowering.effects.length = mark;
    return error;
  }
}

export function withSink(context: Context, callback: Binding, sink: Sink): Context {
  return { ...context, sinks: new Map(context.sinks).set(callback, sink), owed: callback };
}

const carrierCache = new Memo<Binding, Binding[]>();

export function carriers(callback: Binding): Binding[] {
  return carrierCache.of(callback, () => [...carriersOf(callback)]);
}

/** Whether the code reaches a callback that is being replaced, directly or through a local function. */
export function carries(node: ts.TextRange, { sinks }: Context): boolean {
  for (const callback of sinks.keys()) if (carriers(callback).some((carrier) => mentions(node, carrier))) return true;
  return false;
}

export function assume({ lowering }: Pick<Context, "lowering">, name: AssumptionName, about: ts.Node): void {
  if (lowering.options.strict) throw neededAssumption(name, about);
  lowering.effects.push({ kind: "assume", name, about });
}

export function neededAssumption(name: AssumptionName, about: ts.Node): Refused {
  const cause = name === "calls-back-once" ? { callee: about as ts.Expression } : undefined;
  return new Refused("needs-assumption", about, `it rests on \`${name}\` for ${quote(about)}`, cause);
}

export function insideTry(context: Context): Context {
  return { ...context, guard: { outer: context.guard, mayEnd: context.guard.mayEnd } };
}

/** For code that goes into a function of its own. */
export function insideClosure(context: Context): Context {
  return { ...context, guard: {}, loops: new Map(), inLoop: false };
}
