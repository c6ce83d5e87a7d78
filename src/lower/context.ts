// What lowering carries along: where completions go, and a record of everything that it decided.
import { carriersOf } from "../analysis/callbacks/carriers.js";
import type { Contract } from "../analysis/contracts/contract.js";
import type { Facts } from "../analysis/facts/facts.js";
import type { Program } from "../analysis/program/program.js";
import type { ReasonCode } from "../model/reasons.js";
import type { EvidenceKind, TransformName } from "../model/verdicts.js";
import { type File, mentions } from "../syntax/file.js";
import { Memo } from "../syntax/memo.js";
import type { FunctionNode, ts } from "../syntax/nodes.js";
import type { Binding } from "../syntax/scopes.js";
import type { Code, Pattern, Statement } from "../tree/tree.js";

/** Thrown to leave code as it is. Not an `Error`, because a stack trace would cost more than the rest of planning. */
export class Refused {
  constructor(
    readonly code: ReasonCode,
    readonly at: ts.Node,
    readonly cause: string,
  ) {}
}

export function refuse(code: ReasonCode, at: ts.Node, cause: string): never {
  throw new Refused(code, at, cause);
}

export function faultAt(node: ts.Node, error: unknown): Refused {
  return new Refused("tool-fault", node, error instanceof Error ? error.message : String(error));
}

/** A short piece of source for a message. */
export function quote(node: ts.Node): string {
  const text = node.getText().replace(/\s+/g, " ");
  return `\`${text.length > 48 ? `${text.slice(0, 45)}...` : text}\``;
}

export interface Promised {
  code: Code;
  form: Pattern["form"];
  /** The most results that it delivers. */
  count: number;
  /** The value is there already, so `await` is optional. */
  isPlain?: boolean;
}

/** Stands for a callback: says what calling it becomes. Failing is always `throw`. */
export interface Sink {
  /** How many results are of interest. */
  wanted: number;
  /** A `throw` reaches this sink only from code with the same guard. */
  guard: object;
  /** Its results go to variables, which keep their values when it gets none. */
  stores?: boolean;
  /** It is seen from inside a `try` that would catch its failures. */
  onlySucceeds?: boolean;
  /** It settles once however often it is called. */
  isForgiving?: boolean;
  /** Any failure, thrown or passed, fails the test. */
  isTest?: boolean;
  resolve(values: readonly Code[], at: ts.Node | undefined): Statement[];
  settle(promised: Promised, at: ts.Node | undefined): Statement[];
}

/** Something that can be started and that completes a sink. */
export interface Operation {
  contract: Contract;
  /** Results that come beside an error are found on the error, under these keys. */
  errorKeys?: readonly string[];
  run(sink: Sink, context: Context): Statement[];
}

/** A call that passes a callback to functions of the package. */
export interface Use {
  node: ts.Node;
  callee: ts.Expression;
  receiver?: ts.Expression;
  args: readonly ts.Expression[];
  index: number;
  wanted: number;
  definitions: FunctionNode[];
  /** The caller reads an array of results, however many there are. */
  needsArray?: boolean;
}

export type Effect =
  | { kind: "step"; call: ts.Node; callee: ts.Expression; evidence: EvidenceKind }
  | { kind: "use"; use: Use }
  /** The function's body has become part of the host. */
  | { kind: "merged"; node: FunctionNode; inLoop: boolean; keepsFrame?: boolean }
  | { kind: "replace"; node: ts.Node; code: Code }
  | { kind: "remove"; node: ts.Statement | ts.VariableDeclaration }
  /** A local function is rewritten where it is declared. */
  | { kind: "redeclare"; node: FunctionNode; code: Code; isPlain: boolean; keepsError: boolean }
  | { kind: "alias"; from: Binding; to: Binding }
  | { kind: "annotate"; variable: Binding; type: string }
  | { kind: "needs"; transform: TransformName }
  /** An edit outside the host, which several hosts may ask for. */
  | { kind: "beside"; node: ts.Node; text: (original: Code) => Code; declares?: string };

/** How a call reaches the async form of functions of the package, when it can. */
export type Reach = (use: Use, record: (effect: Effect) => void) => Promised | undefined;

export interface Lowering {
  program: Program;
  file: File;
  /** The code that is being replaced. */
  root: ts.Node;
  effects: Effect[];
  reach: Reach;
  /** Functions that must stay able to finish at once, with the code that relies on it. */
  synchronous: ReadonlyMap<ts.Node, ts.Node>;
  /** No later transform will make more functions async, so a wrapper around one may be hoisted for good. */
  isLastRun: boolean;
  /** Bounds the work spent on alternatives. */
  fuel: number;
}

export interface Context {
  lowering: Lowering;
  facts: Facts;
  sinks: ReadonlyMap<Binding, Sink>;
  /** Local functions that are being turned into loops, with what calling them again becomes. */
  loops: ReadonlyMap<Binding, { guard: object; again(args: readonly Code[], at: ts.Node | undefined): Statement[] }>;
  guard: object;
  inLoop: boolean;
  /** The callback that every path has to complete. Without one, a path may simply end. */
  owed?: Binding;
}

export function record({ lowering }: Context, effect: Effect): void {
  lowering.effects.push(effect);
}

export function effectsOf<Kind extends Effect["kind"]>(
  effects: readonly Effect[],
  kind: Kind,
): Extract<Effect, { kind: Kind }>[] {
  return effects.filter((effect): effect is Extract<Effect, { kind: Kind }> => effect.kind === kind);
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
