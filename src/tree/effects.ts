// What lowering decides besides building the tree. Kept as a list, so that an attempt can be dropped without a trace.
import type { AssumptionName } from "../model/assumptions.js";
import type { AcceptedDifference, EvidenceKind, TransformName } from "../model/verdicts.js";
import type { FunctionNode, ts } from "../syntax/nodes.js";
import type { Binding } from "../syntax/scopes.js";
import type { Code, Step } from "./code.js";
import type { Refused } from "./refusal.js";
import type { StatementOf } from "./tree.js";

export type Effect =
  | { kind: "step"; call: ts.Node; callee: ts.Expression; evidence: EvidenceKind }
  /** A call that passes a callback to functions of the package. */
  | { kind: "use"; step: Step }
  /** The call threw with the installed library, and works again. */
  | { kind: "revives"; call: ts.Node; note?: string }
  /** A call of the host by itself that has become the next round of a loop. */
  | { kind: "absorbed"; call: ts.Node }
  /** The function's body has become part of the host. */
  | { kind: "merged"; node: FunctionNode; inLoop: boolean; keepsFrame?: boolean; isTask?: boolean }
  | { kind: "replace"; node: ts.Node; code: Code }
  | { kind: "remove"; node: ts.Statement | ts.VariableDeclaration }
  /** A local function is rewritten where it is declared. */
  | { kind: "redeclare"; node: FunctionNode; code: Code; isPlain: boolean; keepsError: boolean }
  | { kind: "alias"; from: Binding; to: Binding }
  | { kind: "annotate"; variable: Binding; type: string }
  | { kind: "needs"; transform: TransformName }
  | { kind: "assume"; name: AssumptionName; about: ts.Node }
  | { kind: "differs"; difference: AcceptedDifference }
  /** Something that no maintainer would write, with the reason to give if the host is left because of it. */
  | { kind: "blemish"; refusal: Refused }
  /** A step that was tried and stays as it is. */
  | { kind: "left"; call: ts.Node; refusal: Refused }
  /** A line to add after a statement that the host is part of. */
  | { kind: "after"; node: ts.Node; statement: StatementOf<"code"> }
  /** An edit outside the host, which several hosts may ask for. */
  | { kind: "beside"; node: ts.Node; text: (original: Code) => Code; declares?: string };

export function effectsOf<Kind extends Effect["kind"]>(
  effects: readonly Effect[],
  kind: Kind,
): Extract<Effect, { kind: Kind }>[] {
  return effects.filter((effect): effect is Extract<Effect, { kind: Kind }> => effect.kind === kind);
}

/** The functions that ran as continuations: those that the host has taken in, and helpers that were bound as one. */
export function continuationsIn(effects: readonly Effect[]): FunctionNode[] {
  const helpers = effectsOf(effects, "use").flatMap(({ step }) => (step.site.continues ? step.known.definitions! : []));
  return [...effectsOf(effects, "merged").map(({ node }) => node), ...helpers];
}
