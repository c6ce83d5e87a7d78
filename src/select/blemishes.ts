// What in a shaped host no maintainer would write, each with the reason to give if the host is left for it.
import { receivingCall, takesErrorFirst } from "../analysis/callbacks/callbacks.js";
import { continuationArgument, isWrapper } from "../analysis/contracts/continuations.js";
import { handlerOf } from "../analysis/hazards/frameworks.js";
import { codeOfHost, type Host } from "../hosts/host.js";
import { Memo } from "../syntax/memo.js";
import { collect, contains, enclosingFunction, type FunctionNode, isCall, isFunction, ts } from "../syntax/nodes.js";
import { closuresIn, expressionsIn, type Started } from "../tree/code.js";
import { countAwaits } from "../tree/control.js";
import { effectsOf } from "../tree/effects.js";
import { quote, Refused } from "../tree/refusal.js";
import { findDeep, flatten } from "../tree/tree.js";

/** Selection asks in every round, and only what other hosts cover changes between them. */
const known = new Memo<Host, { covered: ReadonlySet<ts.Node>; blemishes: Refused[] }>();

export function blemishesOf(host: Host, covered: ReadonlySet<ts.Node>): Refused[] {
  if (known.get(host)?.covered !== covered) {
    const noted = effectsOf(host.effects, "blemish").map(({ refusal }) => refusal);
    const blemishes = [...noted, ...errorVariablesIn(host), ...leftoversIn(host, covered), ...islandsIn(host)];
    known.set(host, { covered, blemishes });
  }
  return known.get(host)!.blemishes;
}

function errorVariablesIn(host: Host): Refused[] {
  const statements = closuresIn(codeOfHost(host)).flatMap(({ body }) => flatten(body, true));
  return statements.flatMap((each) => (each.kind === "try" ? (each.keepsError ?? []) : []));
}

/** Continuations that would stay inside the async code. */
function leftoversIn({ root, rewrites, effects }: Host, covered: ReadonlySet<ts.Node>): Refused[] {
  const refusals = effectsOf(effects, "left");
  const isRewritten = (node: ts.Node): boolean => rewrites.some((each) => !each.node && contains(each, node));
  return continuationsIn(root)
    .filter((node) => !covered.has(node) && isRewritten(node))
    .map(
      (node) =>
        refusals.find(({ call }) => contains(call, node))?.refusal ??
        new Refused(
          "would-leave-callbacks",
          node,
          `the callback of ${quote(receivingCall(node)?.call.expression ?? node)} is not awaited by it`,
        ),
    );
}

const continuations = new Memo<ts.Node, FunctionNode[]>();

function continuationsIn(root: ts.Node): FunctionNode[] {
  const isContinuation = (node: ts.Node): node is FunctionNode => {
    if (node === root || !isFunction(node) || !takesErrorFirst(node) || handlerOf(node)) return false;
    const call = receivingCall(node)?.call;
    const isListener = call !== undefined && isCall(call) && continuationArgument(call) === undefined;
    return !isListener && !ts.findAncestor(node, (each) => (each === root ? "quit" : isWrapper(each)));
  };
  return continuations.of(root, () => collect(root, isContinuation, true));
}

/** An async function that is called on the spot is for a file's top level, or for a pyramid. */
function islandsIn(host: Host): Refused[] {
  const owner = enclosingFunction(host.root);
  const isAtTop = (started: Started): boolean =>
    !owner &&
    host.rewrites.some(
      ({ code }) => expressionsIn(code, "started")[0] === started && closuresIn(code)[0] === started.work,
    );
  const isPyramid = ({ work: { body } }: Started): boolean =>
    countAwaits(body) > 1 || flatten(body).some(({ kind }) => kind === "loop");
  const isInContinuation = owner !== undefined && takesErrorFirst(owner) && !isFunction(host.root);
  return findDeep(codeOfHost(host), "started")
    .filter((started) => !isAtTop(started) && (!isPyramid(started) || isInContinuation))
    .map(
      ({ work }) =>
        new Refused(
          "cannot-be-async",
          work.body[0]?.at ?? host.root,
          "one step would need an async function of its own",
        ),
    );
}
