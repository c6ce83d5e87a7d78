// Whether a conversion is worth having. The unit is one callback removed.
import { isCallee, receivingCall, takesErrorFirst } from "../analysis/callbacks/callbacks.js";
import { thingOf } from "../analysis/flow/query.js";
import { isIgnored } from "../analysis/hazards/ignored.js";
import { codeOfHost, type Host, type Way } from "../hosts/host.js";
import { chainOf } from "../syntax/chains.js";
import { fileOf, within } from "../syntax/file.js";
import { Memo } from "../syntax/memo.js";
import { type FunctionNode, K, literalIn, statementsIn, type ts } from "../syntax/nodes.js";
import { closuresIn, type Site } from "../tree/code.js";
import { terminates } from "../tree/control.js";
import { effectsOf } from "../tree/effects.js";
import { quote, Refused } from "../tree/refusal.js";
import { codeOf, findDeep, flatten, type Statement } from "../tree/tree.js";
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
  /** On top of that, where all that a pyramid gets is bridges, each in a `try` inside another. */
  nestedBridge: -0.4,
  /** `report(err, value)`, written once for the failure and again for the success, in code that nobody can await. */
  repeatedReport: -0.5,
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

/** What a shaped host is in itself, whatever becomes of its neighbours. */
interface Tally {
  removed: number;
  links: number;
  /** The callees that it reaches through a bridge. */
  bridged: ts.Expression[];
  tries: number;
  nestedBridges: number;
  repeats: number;
  revived: number;
  /** Awaiting what was only started, with an empty callback, gains nothing. */
  isIdle: boolean;
  hasLabel: boolean;
  /** A bound helper that has not lost its callback, and so cannot be called. */
  unserved?: Site;
}

const tallies = new Memo<Host, Tally>();

/** The reason to leave the code, when the shaped host would not be better than it. */
export function objectionTo(
  { way, root }: Choice,
  host: Host,
  { callers, callees, exits, covered, isWholeRun }: Neighbours,
): Refused | undefined {
  const marked = way === "face" ? exits.find(isIgnored) : undefined;
  if (marked) return new Refused("ignored", marked, "a use that would need its face is marked `uncallback-ignore`");

  const blemishes = blemishesOf(host, covered);
  const { removed, links, bridged, tries, nestedBridges, repeats, revived, isIdle, hasLabel, unserved } = tallies.of(
    host,
    () => tallyOf(host, way),
  );
  if (unserved)
    return new Refused(
      "callback-escapes",
      unserved.node,
      `${quote(unserved.callee)} keeps the callback that is bound to it`,
    );
  if (hasLabel && tries > 1 && host.transform === "promise-chains")
    return new Refused("unsupported-syntax", root, "it would need a labelled block and more than one `try`");
  const faces = way === "face" ? Math.max(1, exits.length) : Number(way === "twin");
  // In TypeScript a face is written out, under one signature for each style.
  const isWrittenOut = way === "inline" || (way === "face" && fileOf(root).isTypeScript);
  // A typed method may need both signatures to fit a type that changes.
  const mayBeUnwanted = way === "inline" || (isWrittenOut && root.kind === K.FunctionDeclaration);
  const isUnwanted =
    mayBeUnwanted && isWholeRun && callers === 0 && !thingOf(root as FunctionNode).exposure && !receivingCall(root);
  const isAwaitable =
    way === "test" ||
    way.startsWith("wrap") ||
    (host.awaitable !== undefined && (!receivingCall(root) || host.awaitable.isInPlace));
  const isOnlyNesting = removed > 1 && nestedBridges === removed;
  const worth =
    (removed + links) * WORTH.callbackRemoved +
    Number(isAwaitable) * WORTH.awaitable +
    Number(isUnwanted) * WORTH.unwantedFace +
    callers * WORTH.callerServed +
    (callees > 0 ? WORTH.calleeServed + (callees - 1) * WORTH.callerServed : 0) +
    revived * WORTH.revived +
    bridged.length * WORTH.bridge +
    faces * WORTH.face +
    (way === "face" ? exits.filter(isCallee).length : 0) * WORTH.faceAtCall +
    Number(isWrittenOut) * WORTH.inlineFace +
    tries * WORTH.tryStatement +
    (isOnlyNesting ? nestedBridges : 0) * WORTH.nestedBridge +
    (isAwaitable ? 0 : repeats) * WORTH.repeatedReport +
    blemishes.length * WORTH.blemish;
  if (worth > 0 && !isIdle) return undefined;
  const cause =
    bridged.length > 0
      ? `${quote(bridged[0])} has no promise form, so bridges would replace what little there is to remove`
      : "it has too little to remove for the face that it needs";
  return blemishes[0] ?? new Refused("adapter-only", root, cause);
}

function tallyOf(host: Host, way: Way): Tally {
  const code = codeOfHost(host);
  const merged = effectsOf(host.effects, "merged");
  const callbacks = merged.filter(
    ({ node, keepsFrame, isTask }) => takesErrorFirst(node) || isTask || !(keepsFrame || isEmpty(node)),
  );
  const removed = callbacks.length - Number(way.startsWith("wrap"));
  const isNamedLink = ({ call }: { call: ts.Node }): boolean =>
    chainOf(call as ts.Expression)?.links.at(-1)!.call === call && !literalIn((call as ts.CallExpression).arguments[0]);
  const statements = closuresIn(code).flatMap(({ body }) => flatten(body, true));
  const steps = findDeep(code, "step");
  const mayHoldChains = way === "chains" || way === "chain" || way === "plain";
  return {
    removed,
    links: mayHoldChains ? effectsOf(host.effects, "step").filter(isNamedLink).length : 0,
    unserved: steps.find(({ site, spelling }) => site.continues && spelling!.how !== "direct")?.site,
    bridged: steps.flatMap(({ spelling, site }) => (spelling!.how === "bridged" ? [site.callee] : [])),
    tries: statements.filter(({ kind }) => kind === "try").length,
    nestedBridges: statements.flatMap((each) => (each.kind === "try" ? each.body : [])).filter(triesBridge).length,
    repeats: statements.filter((each) => repeatsReport(each, statements)).length,
    hasLabel: statements.some(({ kind }) => kind === "block"),
    revived: effectsOf(host.effects, "revives").length,
    isIdle: way === "plain" && removed === 0 && merged.length > 0 && merged.every(({ node }) => isEmpty(node)),
  };
}

/** `try { await fromCallback(…); } catch (err) { log(err); }`, where the callback took one line to do the same. */
function triesBridge(statement: Statement): boolean {
  const goesOn = statement.kind === "try" && !terminates(statement.handler ?? []);
  const steps = goesOn ? statement.body.flatMap((each) => findDeep(codeOf(each), "step")) : [];
  return steps.some(({ spelling }) => spelling!.how === "bridged");
}

function repeatsReport(statement: Statement, all: readonly Statement[]): boolean {
  if (statement.kind !== "try" || !statement.error) return false;
  const { error, handler = [] } = statement;
  const at = handler[0]?.at;
  const passesError = at !== undefined && within(error.references, at).some((use) => receivingCall(use));
  return passesError && all.some((other) => other.at === at && !handler.includes(other));
}

function isEmpty({ body }: FunctionNode): boolean {
  return statementsIn(body!)?.length === 0;
}
