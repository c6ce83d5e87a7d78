// Walks a file from the outside in, and takes for each function or call the best way that is still open.
import { receivingCall, takesErrorFirst } from "../analysis/callbacks/callbacks.js";
import { isSettlement } from "../analysis/contracts/callees.js";
import { placeOfTask } from "../analysis/contracts/combinators.js";
import { firingIn } from "../analysis/contracts/functions.js";
import { handlerOf } from "../analysis/hazards/frameworks.js";
import { programOf } from "../analysis/program-of.js";
import { isCalledOnlyAsHandler } from "../hosts/becoming-async.js";
import type { Host, Way } from "../hosts/host.js";
import type { PlanOptions } from "../model/engine-io.js";
import { type File, pathFrom } from "../syntax/file.js";
import { contains, enclosingFunction, type FunctionNode, type ts } from "../syntax/nodes.js";
import { faultAt, quote, Refused } from "../tree/refusal.js";
import { callbackOwnerOf, givesPromiseAlready, isErrorFirstFunction, type Owner, waysFor } from "./candidates.js";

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

export type Draft = (root: ts.Node, way: Way) => Host | Refused | undefined;

/** "skipped" when the way would work but is not wanted in this run. */
type Outcome = "chosen" | "skipped" | "failed";

export class FileChooser {
  readonly selection: FileSelection = { choices: [], left: new Map(), covered: new Set() };
  /** Code in a function that a host has absorbed belongs to that host's change. */
  private readonly inheritedIds = new Map<ts.Node | undefined, string>();
  /** What a skipped host would take in is left for it, so that a later run finds the pyramid whole. */
  private readonly deferred = new Set<ts.Node>();
  private readonly path: string;

  constructor(
    private readonly file: File,
    private readonly options: PlanOptions,
    private readonly restrictions: Restrictions,
    private readonly draft: Draft,
  ) {
    this.path = pathFrom(programOf(file).workspace.cwd, file);
  }

  choose(owner: Owner): void {
    const { node } = owner;
    try {
      if (node && this.isOpen(node)) this.chooseFunction(owner, node);
    } catch (error) {
      this.selection.left.set(node!, faultAt(node!, error));
    }
    const isFree = node !== undefined && this.isOpen(node) && !this.isChosen(node) && owner.wrappers.length === 1;
    for (const wrapper of owner.wrappers)
      if (this.isOpen(wrapper)) this.attempt(owner, wrapper, isFree ? "wrapping-function" : "wrapper");
    for (const call of owner.steps) if (!this.selection.covered.has(call)) this.chooseStep(owner, call);
    for (const call of owner.chains)
      if (this.isOpen(call) && !callbackOwnerOf(call)) this.attempt(owner, call, "chain");
    for (const call of owner.bridges) if (!this.selection.covered.has(call)) this.attempt(owner, call, "bridge");
  }

  private isOpen(node: ts.Node): boolean {
    return !this.selection.covered.has(node) && !this.deferred.has(node);
  }

  private isChosen(node: ts.Node): boolean {
    return this.selection.choices.at(-1)?.root === node;
  }

  private chooseFunction(owner: Owner, node: FunctionNode): void {
    const { left } = this.selection;
    const isHandler = handlerOf(node) !== undefined;
    const takesCallback = isErrorFirstFunction(node);
    // An async function that takes an error, or calls back for the function around it, would mix both styles.
    const isPlain = isHandler || (!takesCallback && !takesErrorFirst(node) && !callbackOwnerOf(node));
    const ways: Way[] = [
      ...(isPlain && (isHandler || owner.steps.length + owner.chains.length > 0) ? ["plain" as const] : []),
      ...(owner.chains.length > 0 && (isHandler || !takesCallback) ? ["chains" as const] : []),
    ];
    if (ways.some((way) => this.attempt(owner, node, way) !== "failed") || !takesCallback) return;
    const asHandler = left.get(node);
    if (isHandler && isCalledOnlyAsHandler(node)) return;
    if (waysFor(node, this.options).some((way) => this.attempt(owner, node, way) !== "failed")) return;
    const at = firingIn(node)?.missingReturnAt;
    if (at) left.set(node, new Refused("missing-return", at, `the code goes on after ${quote(at)}`));
    else if (givesPromiseAlready(node))
      left.set(node, new Refused("promise-already", node, "it gives a promise when it gets no callback"));
    else if (asHandler) left.set(node, asHandler);
  }

  /** A step that no function has taken in. */
  private chooseStep(owner: Owner, call: ts.CallExpression): void {
    const { left } = this.selection;
    const ofHandler = owner.node && handlerOf(owner.node) ? left.get(owner.node) : undefined;
    // What does not pay in the handler itself pays even less in a function of its own.
    const inherited = this.refusalAround(call) ?? (ofHandler?.code === "adapter-only" ? ofHandler : undefined);
    if (inherited) left.set(call, inherited);
    else if (!this.deferred.has(call) && !callbackOwnerOf(call) && this.attempt(owner, call, "region") === "chosen")
      return;

    const { transforms } = this.options;
    const goesStraightToAwaits = transforms.includes("flatten") && transforms.includes("try-catch");
    if (!transforms.includes("promisify") || goesStraightToAwaits || isSettlement(call)) return;
    this.attempt(owner, call, "settlement");
    if (this.restrictions.only) left.delete(call);
  }

  /** A function is converted whole or not at all, so the steps that complete it share its reason. */
  private refusalAround(call: ts.CallExpression): Refused | undefined {
    const { left, covered } = this.selection;
    let owner = callbackOwnerOf(call);
    while (owner && !left.has(owner) && !covered.has(owner)) {
      const place = placeOfTask(owner);
      if (place && left.has(place.call)) return left.get(place.call);
      owner = place ? (callbackOwnerOf(place.call) ?? enclosingFunction(place.call)) : undefined;
    }
    if (owner) return left.get(owner);
    const continued = enclosingFunction(call);
    const step =
      continued && takesErrorFirst(continued) && !covered.has(continued) ? receivingCall(continued)?.call : undefined;
    return left.get(call) ?? (step && left.get(step));
  }

  private attempt(owner: Owner, root: ts.Node, way: Way): Outcome {
    const { choices, left, covered } = this.selection;
    const { ruledOut, only } = this.restrictions;
    const host = ruledOut.get(root)?.has(way) ? ruledOut.get(root)!.get(way) : this.draft(root, way);
    // That the last resort is not worthwhile says less than why the better way failed.
    if (host instanceof Refused && !(way === "inline" && left.has(root) && host.code === "adapter-only"))
      left.set(root, host);
    if (!host || host instanceof Refused) return "failed";
    left.delete(root);

    const { file } = this;
    const place = owner.node ? owner.ordinal : `0.${file.tree.statements.findIndex((each) => contains(each, root))}`;
    const id = this.inheritedIds.get(owner.node) ?? `${this.path}#${place}`;
    const isChosen = isWanted(host, way, this.options) && (only?.has(id) ?? true);
    if (isChosen) choices.push({ id, file, owner, root, way, host });
    for (const effect of host.effects) {
      if (effect.kind === "merged") this.inheritedIds.set(effect.node, id);
      if (effect.kind === "left" && isChosen) left.set(effect.call, effect.refusal);
      const taken =
        effect.kind === "merged"
          ? effect.node
          : effect.kind === "step" || effect.kind === "absorbed"
            ? effect.call
            : undefined;
      if (taken) (isChosen ? covered : this.deferred).add(taken);
    }
    return isChosen ? "chosen" : "skipped";
  }
}

/** A transform also brings in the earlier steps that its code needs, and drops the bridges that it makes needless. */
function isWanted({ transform }: Host, way: Way, { transforms }: PlanOptions): boolean {
  if (transforms.includes(transform)) return true;
  return way === "bridge"
    ? transforms.some((name) => name !== "detect")
    : transform === "promisify" && transforms.includes("flatten");
}
