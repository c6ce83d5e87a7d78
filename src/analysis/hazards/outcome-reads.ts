// Code after a call that depends on what its callback has done.
import { shapeOf } from "../../syntax/call-shape.js";
import {
  fileOf,
  functionGivenAs,
  functionNamedBy,
  identifiersIn,
  initializerOf,
  isSomeThis,
} from "../../syntax/file.js";
import { resizesList } from "../../syntax/list-methods.js";
import {
  collect,
  contains,
  enclosingFunction,
  type FunctionNode,
  isCall,
  isFunction,
  isMember,
  K,
  lastName,
  receiverOf,
  some,
  statementsIn,
  ts,
} from "../../syntax/nodes.js";
import { append, type Binding, bindingOf, isWritten } from "../../syntax/scopes.js";
import { receivingCall, takesErrorFirst } from "../callbacks/callbacks.js";
import { isIterating } from "../contracts/callees.js";
import { callableOf, functionsOf, valuesOf } from "../flow/query.js";
import { isThing, type Thing } from "../flow/values.js";
import { endOfProcessAround } from "./exits.js";

/** The code that runs after the call returns and before its function does, with further rounds of any loop. */
export function codeAfter(call: ts.Node): ts.Node[] {
  const after: ts.Node[] = [];
  for (let node = call; node.parent; node = node.parent) {
    if (isFunction(node)) {
      const target = receivingCall(node);
      if (!target || !isIterating(target.call.expression)) break;
      after.push(node.body!);
    } else if (node.kind === K.ReturnStatement) {
      const owner = enclosingFunction(node);
      if (!owner) break;
      node = owner.body!;
    } else if (ts.isIterationStatement(node, false)) after.push(node);
    for (const sibling of statementsIn(node.parent) ?? []) {
      if (sibling.pos < node.end || isFunction(sibling)) continue;
      after.push(sibling);
      if (sibling.kind === K.ReturnStatement) return after;
    }
  }
  return after;
}

/** Where code that follows the call reads what the callback writes. */
export function outcomeReadAfter(
  call: ts.CallExpression,
  argument: ts.Expression,
  inCallersToo = false,
): ts.Node | undefined {
  const callback = functionGivenAs(argument);
  const spy =
    !callback && /spy|stub|mock|\.fn\b/i.test(initializerOf(bindingOf(argument))?.getText() ?? "")
      ? bindingOf(argument)
      : undefined;
  const owner = inCallersToo ? enclosingFunction(call) : undefined;
  const callers = owner ? [...callableOf(owner).uses].filter((use) => isCall(use) && !contains(owner, use)) : [];
  const after = callback || spy ? [call, ...callers].flatMap(codeAfter) : [];
  const ending = endOfProcessAround(call, callback, callers.length > 0 ? codeAfter(call) : after);
  if (ending || after.length === 0) return ending;
  const writes: Writes = { variables: new Set(spy ? [spy] : []), properties: new Map(), visited: new Set() };
  if (callback) noteWrites(callback, writes);
  for (const callee of inCallersToo ? functionsOf(shapeOf(call).callee) : []) {
    for (const inner of fileOf(callee).scopes.functions)
      if (inner !== callee && contains(callee, inner) && takesErrorFirst(inner)) noteWrites(inner, writes);
  }
  return firstReadIn(after, call, writes) ?? (inCallersToo && callback ? loopVariableIn(callback, call) : undefined);
}

/** What a callback changes outside itself. */
interface Writes {
  variables: Set<Binding>;
  /** Each member, with the objects of which it is changed. */
  properties: Map<string, ts.Expression[]>;
  visited: Set<FunctionNode>;
}

function noteWrites(root: FunctionNode, writes: Writes): void {
  if (writes.visited.has(root)) return;
  writes.visited.add(root);
  for (const identifier of identifiersIn(root.body!)) {
    const binding = bindingOf(identifier);
    if (!binding || contains(root, binding.declarations[0])) continue;
    if (isWritten(identifier) || isFilled(identifier)) writes.variables.add(binding);
    const helper = binding.scope.parent && functionNamedBy(identifier);
    if (helper) noteWrites(helper, writes);
  }
  for (const member of collect(root.body!, isMember, true))
    if (isWritten(member) || isFilled(member)) append(writes.properties, member.name.text, member.expression);
}

/** The `list` of `list.push(x)`, `list[key] = x`, `delete list.key` or `Object.assign(list, x)`. */
function isFilled(node: ts.Node): boolean {
  const { parent } = node;
  if (isCall(parent)) return parent.arguments[0] === node && lastName(parent.expression) === "assign";
  if (receiverOf(parent as ts.Expression) !== node) return false;
  if (ts.isDeleteExpression(parent.parent)) return true;
  return isMember(parent)
    ? resizesList(parent.name.text) || /^(set|add|delete)$/.test(parent.name.text)
    : isWritten(parent);
}

function firstReadIn(
  after: readonly ts.Node[],
  call: ts.CallExpression,
  { variables, properties }: Writes,
): ts.Node | undefined {
  if (variables.size + properties.size === 0) return undefined;
  let found: ts.Node | undefined;
  const isHit = (node: ts.Node): boolean =>
    variables.has(bindingOf(node)!) ||
    (isMember(node) && (properties.get(node.name.text) ?? []).some((owner) => mayBeSame(owner, node.expression)));
  const isReadBy = (helper: FunctionNode): boolean =>
    fileOf(helper) === fileOf(call) &&
    !contains(helper, call) &&
    some(helper.body!, (node) => variables.has(bindingOf(node)!) && !isWritten(node));
  const isRead = (node: ts.Node): boolean => {
    if (contains(call, node)) return false;
    if (isCall(node) && functionsOf(node.expression).some(isReadBy)) return Boolean((found = node));
    if (!isHit(node)) return false;
    // Code that sets something up after the call relies on the callback running later, unless it runs again in a loop.
    const isSetUp =
      (isWritten(node) && node.pos >= call.end) || bindingOf(node)?.declarations.includes(node as ts.Identifier);
    if (!isSetUp) found = node;
    else if (isMember(node)) properties.delete(node.name.text);
    else variables.delete(bindingOf(node)!);
    return found !== undefined;
  };
  after.some((node) => some(node, isRead));
  return found;
}

/** The `i` of `for (var i …)`, which has moved on by the time that a later callback reads it. */
function loopVariableIn(callback: FunctionNode, call: ts.CallExpression): ts.Node | undefined {
  const loop = ts.findAncestor(call, (each) => (isFunction(each) ? "quit" : ts.isIterationStatement(each, false)));
  const isShared = (name: ts.Identifier): boolean => {
    const binding = bindingOf(name);
    const isSetInLoop = (place: ts.Node): boolean => contains(loop!, place) && !contains(callback, place);
    return binding?.kind === "var" && [...binding.declarations, ...binding.writes].some(isSetInLoop);
  };
  return loop && contains(call, callback) ? identifiersIn(callback.body!).find(isShared) : undefined;
}

function mayBeSame(first: ts.Expression, second: ts.Expression): boolean {
  const things = valuesOf(first).filter(isThing);
  const isAlike = isSomeThis(first) ? isSomeThis(second) : lastName(first) === lastName(second);
  return (
    (isAlike && fileOf(first) === fileOf(second)) ||
    (things.length <= 3 && valuesOf(second).some((value) => things.includes(value as Thing)))
  );
}
