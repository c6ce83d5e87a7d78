// What a callee that keeps its callback for later does after it has fired it. Names only ever refuse here.
import { fileOf, initializerOf } from "../../syntax/file.js";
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
import { bindingOf } from "../../syntax/scopes.js";
import { callbackOf, receivingCall } from "../callbacks/callbacks.js";
import { isListening } from "../contracts/callees.js";
import { isStoringCall } from "../contracts/stored.js";
import { functionsOf } from "../flow/query.js";
import { programOf } from "../program-of.js";

/** A member or a variable that the continuation reads, and that is set again right after the callback was fired. */
export function resetAfter(callee: ts.Expression, continuation: FunctionNode): ts.Node | undefined {
  const keys = new Set(functionsOf(callee).flatMap(keysOfCallback));
  if (keys.size === 0) return undefined;
  const parts = withMethodsCalledBy(continuation);
  const read = new Set(parts.flatMap((part) => collect(part, isMember)).map(({ name }) => name.text));
  const isKey = (node: ts.Node): boolean => isIdentifier(node) && keys.has(node.text);
  const namesKey = (node: ts.Node): boolean =>
    isIdentifier(node) && (isKey(node) || some(initializerOf(bindingOf(node)) ?? node, isKey));
  const fires = (node: ts.Node): boolean => {
    if (!isCall(node) || isStoringCall(node)) return false;
    const isEmit = lastName(node.expression) === "emit";
    return isEmit ? keys.has(`on ${stringValue(node.arguments[0])}`) : some(node.expression, namesKey);
  };
  const followsFiring = ({ parent: { parent: statement } }: ts.Node): boolean =>
    statementsIn(statement.parent)?.some((each) => each.end <= statement.pos && some(each, fires)) ?? false;
  const members = programOf(fileOf(callee)).files.flatMap(({ scopes }) =>
    scopes.assignedMembers.filter(({ name }) => read.has(name.text)),
  );
  const variables = parts
    .flatMap((part) => collect(part, isIdentifier))
    .flatMap((name) => (isKey(name) ? [] : (bindingOf(name)?.writes ?? [])));
  return [...members, ...variables].find(followsFiring);
}

/** Its body, and those of the getters such as `status()` that it calls. */
function withMethodsCalledBy({ body }: FunctionNode): ts.Node[] {
  const called = collect(body!, isCall).flatMap((call) =>
    call.arguments.length === 0 ? functionsOf(call.expression) : [],
  );
  return [body!, ...called.flatMap((each) => each.body ?? [])];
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
