// Callbacks that are put away for later rather than called. Names only ever refuse here.
import { shapeOf } from "../../syntax/call-shape.js";
import { type File, fileOf } from "../../syntax/file.js";
import { Memo } from "../../syntax/memo.js";
import {
  collect,
  enclosingFunction,
  isCall,
  isMember,
  isOperator,
  K,
  lastName,
  receiverOf,
  ts,
  unwrap,
} from "../../syntax/nodes.js";
import { bindingOf } from "../../syntax/scopes.js";
import { functionsOf, thingOf } from "../flow/query.js";
import { programOf } from "../program-of.js";

/** `waiting.push(cb)` or `byKey.set(key, cb)`, of a receiver whose source is not the package's. */
export function isStoringCall(call: ts.CallExpression): boolean {
  const { callee, args } = shapeOf(call);
  const name = isMember(callee) ? callee.name.text : "";
  const fits = /^(push|unshift|add|concat)$/.test(name)
    ? args.length === 1
    : name === "splice" || (name === "set" && args.length === 2);
  return fits && functionsOf(callee).length === 0;
}

/** A callback that goes into a list or a field from which nothing ever takes it is a subscription. */
export function isKeptForGood(reference: ts.Node): boolean {
  const { parent } = reference;
  const isAssigned = isOperator(parent, K.EqualsToken) && parent.right === reference;
  let holder = isAssigned
    ? parent.left
    : isCall(parent) && isStoringCall(parent)
      ? receiverOf(parent.expression)
      : undefined;
  if (!holder || (isAssigned && !ts.isElementAccessExpression(holder))) return false;
  while (ts.isElementAccessExpression(unwrap(holder))) holder = receiverOf(holder)!;
  const name = lastName(holder);
  if (name === undefined) return false;
  // The list is the caller's, who may call what is in it at any time.
  if (bindingOf(holder)?.kind === "parameter") return true;
  const host = bindingOf(reference)?.scope.node ?? enclosingFunction(reference)!;
  return !removalsIn(fileOf(reference)).some((node) => empties(node, name, host));
}

const EMPTIES = /^(shift|pop|splice|delete|clear)$/;
const removals = new Memo<File, ts.Node[]>();

/** The calls, deletions and assignments that may empty something. */
function removalsIn(file: File): ts.Node[] {
  const isRemoval = (node: ts.Node): node is ts.Node =>
    isCall(node)
      ? EMPTIES.test(lastName(node.expression) ?? "")
      : node.kind === K.DeleteExpression || isOperator(node, K.EqualsToken);
  return removals.of(file, ({ tree }) => collect(tree, isRemoval, true));
}

function empties(node: ts.Node, name: string, host: ts.Node): boolean {
  const isHolder = (part: ts.Expression | undefined): boolean =>
    part !== undefined &&
    (lastName(part) === name || (ts.isElementAccessExpression(part) && isHolder(part.expression)));
  if (isCall(node)) return isHolder(receiverOf(node.expression));
  if (ts.isDeleteExpression(node)) return isHolder(node.expression);
  if (!isOperator(node, K.EqualsToken)) return false;
  if (lastName(node.left) === "length") return isHolder(receiverOf(node.left));
  const owner = enclosingFunction(node);
  const isSetUp = !owner || owner === host || owner.kind === K.Constructor || thingOf(owner)?.instance !== undefined;
  return isHolder(node.left) && !isSetUp;
}

/** A queue runs its `drain` right after the last task's callback. */
export function drainAfter(callee: ts.Expression): ts.Node | undefined {
  const queue = isMember(callee) && /^(push|unshift)$/.test(callee.name.text) && lastName(callee.expression);
  if (!queue) return undefined;
  const isDrain = (node: ts.Node): node is ts.PropertyAccessExpression =>
    isMember(node) && node.name.text === "drain" && lastName(node.expression) === queue;
  const files = programOf(fileOf(callee))
    .filesMatching(/\.drain/)
    .filter(({ text }) => text.includes(`${queue}.drain`));
  return files.flatMap(({ tree }) => collect(tree, isDrain, true))[0];
}
