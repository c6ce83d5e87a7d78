// Whether a conversion is worth having. The unit is one callback removed.
import { isCallee, receivingCall, takesErrorFirst } from "../analysis/callbacks/callbacks.js";
import { thingOf } from "../analysis/flow/query.js";
import { isIgnored } from "../analysis/hazards/ignored.js";
import { codeOfHost, type Host } from "../hosts/host.js";
import { chainOf } from "../syntax/chains.js";
import { type FunctionNode, literalIn, statementsIn, type ts } from "../syntax/nodes.js";
import { closuresIn } from "../tree/code.js";
import { effectsOf } from "../tree/effects.js";
import { quote, Refused } from "../tree/refusal.js";
import { findDeep, flatten } from "../tree/tree.js";
import { blemishesOf } from "./blemishes.js";
import type { Choice } from "./choices.js";

const WORTH = {
  callbackRemoved: 1,
  /** A function that can be awaited, which is what lets its callers flatten. */
  awaitable: 0.5,
  /** A bridge that a caller is spared. */
  callerServed: 0.3,
  /** A call that the installed library no longer accepted. */
  revived: 1,
  /** The first callee that is spared its face, and a wrapper at this call. Further ones count like callers. */
  calleeServed: 0.9,
  bridge: -0.45,
  face: -0.45,
  /** `withCallback(f)(…, cb)`, for a caller that stays as it is. */
  faceAtCall: -1.5,
  inlineFace: -0.7,
  /** An inline face on a function that nobody awaits, or ever could from outside. */
  unwantedFace: -1,
  tryStatement: -0.15,
  blemish: -3,
};

export interface Neighbours {
  /** Steps of other chosen hosts that call it directly. */
  callers: number;
  /** Functions that would need a face if this one stayed as it is. */
  callees: number;
  /** Places where its name needs a wrapper. */
  exits: readonly ts.Node[];
  /** No transform is held back, so no caller is waiting for a later run. */
  isWholeRun: boolean;
  /** Functions that some chosen host has taken in. */
  covered: ReadonlySet<ts.Node>;
}

/** The reason to leave the code, when the shaped host would not be better than it. */
export function objectionTo(
  { way, root }: Choice,
  host: Host,
  { callers, callees, exits, covered, isWholeRun }: Neighbours,
): Refused | undefined {
  const marked = way === "face" ? exits.find(isIgnored) : undefined;
  if (marked) return new Refused("ignored", marked, "a use that would need its face is marked `uncallback-ignore`");
  const code = codeOfHost(host);
  const blemishes = blemishesOf(host, covered);
  const removed =
    effectsOf(host.effects, "merged").filter(
      ({ node, keepsFrame, isTask }) => takesErrorFirst(node) || isTask || !(keepsFrame || isEmpty(node)),
    ).length - Number(way.startsWith("wrap"));
  const links =
    way === "chains" || way === "chain" || way === "plain"
      ? effectsOf(host.effects, "step").filter(
          ({ call }) =>
            chainOf(call as ts.Expression)?.links.at(-1)!.call === call &&
            !literalIn((call as ts.CallExpression).arguments[0]),
        ).length
      : 0;
  const bridges = findDeep(code, "step").filter(({ spelling }) => spelling!.how === "bridged").length;
  const tries = closuresIn(code)
    .flatMap(({ body }) => flatten(body, true))
    .filter(({ kind }) => kind === "try").length;
  const faces = way === "face" ? Math.max(1, exits.length) : Number(way === "twin");
  const isUnwanted =
    way === "inline" && isWholeRun && callers === 0 && !thingOf(root as FunctionNode).exposure && !receivingCall(root);
  const isAwaitable =
    way === "test" ||
    way.startsWith("wrap") ||
    (host.awaitable !== undefined && (!receivingCall(root) || host.awaitable.isInPlace));
  const worth =
    (removed + links) * WORTH.callbackRemoved +
    Number(isAwaitable) * WORTH.awaitable +
    Number(isUnwanted) * WORTH.unwantedFace +
    callers * WORTH.callerServed +
    (callees > 0 ? WORTH.calleeServed + (callees - 1) * WORTH.callerServed : 0) +
    effectsOf(host.effects, "revives").length * WORTH.revived +
    bridges * WORTH.bridge +
    faces * WORTH.face +
    (way === "face" ? exits.filter(isCallee).length : 0) * WORTH.faceAtCall +
    Number(way === "inline") * WORTH.inlineFace +
    tries * WORTH.tryStatement +
    blemishes.length * WORTH.blemish;
  // Awaiting what was only started, with an empty callback, gains nothing.
  const merged = effectsOf(host.effects, "merged");
  const isIdle = way === "plain" && removed === 0 && merged.length > 0 && merged.every(({ node }) => isEmpty(node));
  if (worth > 0 && !isIdle) return undefined;
  const blocker = findDeep(code, "step").find(({ spelling }) => spelling!.how === "bridged")?.site.callee;
  const cause = blocker
    ? `${quote(blocker)} has no promise form, so bridges would replace what little there is to remove`
    : "it has too little to remove for the face that it needs";
  return blemishes[0] ?? new Refused("adapter-only", root, cause);
}

function isEmpty({ body }: FunctionNode): boolean {
  return statementsIn(body!)?.length === 0;
}
