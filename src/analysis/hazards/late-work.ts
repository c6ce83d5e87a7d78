// What a callee that keeps its callback for later does after it has fired it. Names only ever refuse here.
import { fileOf } from "../../syntax/file.js";
import {
  collect,
  enclosingFunction,
  type FunctionNode,
  isCall,
  isIdentifier,
  isMember,
  isOperator,
  K,
  lastName,
  receiverOf,
  some,
  statementsIn,
  stringValue,
  type ts,
} from "../../syntax/nodes.js";
import { callbackOf, receivingCall } from "../callbacks/callbacks.js";
import { isListening } from "../contracts/callees.js";
import { isStoringCall } from "../contracts/stored.js";
import { functionsOf } from "../flow/query.js";
import { programOf } from "../program-of.js";

/** A member that the continuation reads, and that is set again right after the callback was fired. */
export function resetAfter(callee: ts.Expression, continuation: FunctionNode): ts.Node | undefined {
  const keys = new Set(functionsOf(callee).flatMap(keysOfCallback));
  if (keys.size === 0) return undefined;
  const read = new Set(collect(continuation.body!, isMember).map(({ name }) => name.text));
  const namesKey = (node: ts.Node): boolean => isIdentifier(node) && keys.has(node.text);
  const fires = (node: ts.Node): boolean => {
    if (!isCall(node) || isStoringCall(node)) return false;
    const isEmit = lastName(node.expression) === "emit";
    return isEmit ? keys.has(`on ${stringValue(node.arguments[0])}`) : some(node.expression, namesKey);
  };
  const followsFiring = ({ parent: { parent: statement } }: ts.Node): boolean =>
    statementsIn(statement.parent)?.some((each) => each.end <= statement.pos && some(each, fires)) ?? false;
  return programOf(fileOf(callee))
    .files.flatMap(({ scopes }) => scopes.assignedMembers.filter(({ name }) => read.has(name.text)))
    .find(followsFiring);
}

/** The lists or fields in which the function puts its callback, and `on <event>` for each event at which it calls it. */
function keysOfCallback(node: FunctionNode): string[] {
  return (callbackOf(node)?.binding.references ?? []).flatMap((reference) => {
    const { parent } = reference;
    if (isOperator(parent, K.EqualsToken) && parent.right === reference) return lastName(parent.left) ?? [];
    const owner = enclosingFunction(reference)!;
    const call = (receivingCall(reference) ?? (owner === node ? undefined : receivingCall(owner)))?.call;
    if (!call || !isCall(call)) return [];
    if (isStoringCall(call)) return lastName(receiverOf(call.expression)!) ?? [];
    return isListening(call.expression) ? `on ${stringValue(call.arguments[0])}` : [];
  });
}
