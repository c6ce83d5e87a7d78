// Walks a file from the outside in, and takes for each function or call the best way that is still open.
import { relative, sep } from "node:path";
import { expressRole } from "../../transforms/flatten/frameworks.js";
import { isSettlement } from "../analysis/contracts/callees.js";
import { firingIn } from "../analysis/contracts/functions.js";
import type { File } from "../syntax/file.js";
import { contains, type FunctionNode, type ts } from "../syntax/nodes.js";
import type { PlanOptions } from "../model/engine-io.js";
import { isErrorFirstFunction, modesFor, type Owner, type Way } from "./candidates.js";
import { faultAt, quote, Refused } from "../lower/context.js";
import type { Host } from "../lower/host.js";

export interface Choice {
  id: string;
  file: File;
  owner: Owner;
  root: ts.Node;
  way: Way;
  host: Host;
}

export interface FileSelection {
  choices: Choice[];
  /** Why a function keeps its callback as it is, or a call its continuation. */
  left: Map<ts.Node, Refused>;
  /** Calls that a chosen host awaits, and functions that it has absorbed. */
  covered: Set<ts.Node>;
}

/** What is decided while the ways of one plan are being settled. */
export interface Restrictions {
  only?: ReadonlySet<string>;
  /** Ways that have been ruled out for a root, with the reason to give if nothing else works. */
  ruledOut: Map<ts.Node, Map<Way, Refused | undefined>>;
}

/** "skipped" when the way would work but is not wanted in this run. */
type Outcome = "chosen" | "skipped" | "failed";

/** One small edit by hand converts the whole function, so nothing inside it is converted piecemeal first. */
const LEAVES_WHOLE = new Set<Refused["code"] | undefined>(["missing-return", "loop-variable"]);

export function chooseInFile(
  file: File,
  owners: readonly Owner[],
  options: PlanOptions,
  { only, ruledOut }: Restrictions,
  draft: (root: ts.Node, way: Way) => Host | Refused | undefined,
  cwd: string,
): FileSelection {
  const selection: FileSelection = { choices: [], left: new Map(), covered: new Set() };
  const { choices, left, covered } = selection;
  const path = relative(cwd, file.path).split(sep).join("/");
  /** Code in a function that a host has absorbed belongs to that host's change. */
  const inheritedIds = new Map<ts.Node | undefined, string>();
  /** What a skipped host would take in is left for it, so that a later run finds the pyramid whole. */
  const deferred = new Set<ts.Node>();
  let blocked: { node: FunctionNode; refusal: Refused } | undefined;

  const attempt = (owner: Owner, root: ts.Node, way: Way): Outcome => {
    const host = ruledOut.get(root)?.has(way) ? ruledOut.get(root)!.get(way) : draft(root, way);
    if (host instanceof Refused) left.set(root, host);
    if (!host || host instanceof Refused) return "failed";
    left.delete(root);
    const place = owner.node ? owner.ordinal : `0.${file.tree.statements.findIndex((each) => contains(each, root))}`;
    const id = inheritedIds.get(owner.node) ?? `${path}#${place}`;
    const isChosen = isWanted(host, way, options) && (only?.has(id) ?? true);
    if (isChosen) choices.push({ id, file, owner, root, way, host });
    for (const effect of host.effects) {
      if (effect.kind === "merged") inheritedIds.set(effect.node, id);
      if (effect.kind === "merged" || effect.kind === "step")
        (isChosen ? covered : deferred).add(effect.kind === "step" ? effect.call : effect.node);
    }
    return isChosen ? "chosen" : "skipped";
  };

  const chooseFunction = (owner: Owner, node: FunctionNode): void => {
    const ways: Way[] = [
      ...(owner.steps.length > 0 ? ["plain" as const] : []),
      ...(owner.chains.length > 0 ? ["chains" as const] : []),
    ];
    const takesCallback = isErrorFirstFunction(node);
    const isPlain = !takesCallback || (ways.length > 0 && expressRole(node) !== undefined);
    if ((isPlain && ways.some((way) => attempt(owner, node, way) !== "failed")) || !takesCallback) return;
    if (modesFor(node, options.public === "break").some((mode) => attempt(owner, node, mode) !== "failed")) return;
    const at = firingIn(node)?.missingReturnAt;
    if (at) left.set(node, new Refused("missing-return", at, `the code goes on after ${quote(at)}`));
    if (LEAVES_WHOLE.has(left.get(node)?.code)) blocked = { node, refusal: left.get(node)! };
  };

  for (const owner of owners) {
    const { node } = owner;
    const isInBlocked = (): boolean => node !== undefined && blocked !== undefined && contains(blocked.node, node);
    try {
      if (node && !covered.has(node) && !deferred.has(node) && !isInBlocked()) chooseFunction(owner, node);
    } catch (error) {
      left.set(node!, faultAt(node!, error));
    }
    if (isInBlocked()) {
      for (const call of owner.steps) left.set(call, blocked!.refusal);
      continue;
    }
    const isFree =
      node !== undefined && !covered.has(node) && choices.at(-1)?.root !== node && owner.wrappers.length === 1;
    for (const wrapper of owner.wrappers) attempt(owner, wrapper, isFree ? "wrapping-function" : "wrapper");
    for (const call of owner.steps) {
      if (covered.has(call) || (!deferred.has(call) && attempt(owner, call, "region") !== "skipped")) continue;
      attempt(owner, call, "then");
      // Another transform converts the call, so this one has no reason to give, unless `then` is what was asked for.
      if (isSettlement(call) || !options.transforms.includes("promisify") || only) left.delete(call);
    }
    for (const call of owner.chains) if (!covered.has(call) && !deferred.has(call)) attempt(owner, call, "chain");
    for (const call of owner.bridges) if (!covered.has(call)) attempt(owner, call, "bridge");
  }
  return selection;
}

/** A transform also brings in the caller edits that it forces, which are dropped again if nothing needs them. */
function isWanted({ transform }: Host, way: Way, { transforms }: PlanOptions): boolean {
  const isCallerEdit = way === "then" || way === "bridge";
  if (transforms.includes(transform)) return true;
  return isCallerEdit
    ? transforms.some((name) => name !== "detect")
    : transform === "promisify" && transforms.includes("flatten");
}
