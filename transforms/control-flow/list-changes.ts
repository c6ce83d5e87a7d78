// Whether a list may change while it is worked through.
import { receivingCall } from "../../src/analysis/callbacks/callbacks.js";
import { functionsOf, mayBeFrom, valuesOf } from "../../src/analysis/flow/query.js";
import { isThing, type Thing } from "../../src/analysis/flow/values.js";
import { programOf } from "../../src/analysis/program-of.js";
import { type File, fileOf, identifiersIn, initializerOf } from "../../src/syntax/file.js";
import { changesList, resizesList } from "../../src/syntax/list-methods.js";
import { Memo } from "../../src/syntax/memo.js";
import {
  contains,
  enclosingFunction,
  isCall,
  isFunction,
  isMember,
  lastName,
  parametersOf,
  ts,
} from "../../src/syntax/nodes.js";
import { bindingOf, isWritten } from "../../src/syntax/scopes.js";
import { quoteWithPlace, refuse } from "../../src/tree/refusal.js";

interface Change {
  node: ts.Node;
  list: ts.Expression;
  /** "resizes" may also take items out. */
  effect: "grows" | "resizes" | "replaces";
}

const TAKES_OUT = /^(remove|pull(All|AllBy|AllWith|At)?)$/;

export function mayGrow(collection: ts.Expression): boolean {
  return changesTo(collection).some(({ effect }) => effect === "grows");
}

/** For where either the library or the new code works on a copy, which would keep an item that is replaced. */
export function checkNotReplaced(collection: ts.Expression): void {
  const node = changesTo(collection).find(({ effect }) => effect === "replaces")?.node;
  if (node) refuse("unsupported-combinator", node, `${quoteWithPlace(node)} may replace an item before its turn`);
}

/** The library would go on to the old length, with items that are no longer there. */
export function checkNotShortened(collection: ts.Expression, task: ts.Node): void {
  const isOwnPush = ({ node, list, effect }: Change): boolean =>
    effect === "grows" && isMember(node) && fileOf(node) === fileOf(task) && contains(task, node) && !!bindingOf(list);
  const node = changesTo(collection).find((each) => each.effect === "resizes" || isOwnPush(each))?.node;
  if (node) refuse("unsupported-combinator", node, `${quoteWithPlace(node)} may change the list while it is iterated`);
}

/** Where all tasks start at once, only what they do themselves comes in time to matter. */
export function checkNotShortenedBy(task: ts.Node, collection: ts.Expression): void {
  const isOwn = (node: ts.Node): boolean => fileOf(node) === fileOf(task) && ts.findAncestor(node, isFunction) === task;
  const found = isFunction(task) && mentionsName(task, collection) ? changesTo(collection) : [];
  const node = found.find(({ node, effect }) => effect === "resizes" && isOwn(node))?.node;
  if (node) refuse("unsupported-combinator", node, `${quoteWithPlace(node)} may change the list while it is iterated`);
}

function mentionsName(task: ts.Node, collection: ts.Expression): boolean {
  return identifiersIn(task).some(({ text }) => text === lastName(collection));
}

/** `drop(list)`, where the callee changes that parameter. */
function changesThrough(list: ts.Identifier): Change[] {
  const call = list.parent;
  const index = isCall(call) ? call.arguments.indexOf(list) : -1;
  const parameters =
    index < 0 ? [] : functionsOf((call as ts.CallExpression).expression).map((each) => parametersOf(each)[index]);
  return parameters
    .flatMap((parameter) => bindingOf(parameter?.name)?.references ?? [])
    .flatMap((use) => [changeAt(use.parent) ?? []].flat().filter((change) => change.list === use))
    .map(({ effect }) => ({ node: call, list, effect }));
}

/** Changes to a list of the same name in its file, or to an alias of it, and to the same arrays anywhere. */
function changesTo(collection: ts.Expression): Change[] {
  const root = bindingOf(collection);
  const name = lastName(collection);
  const arrays = valuesOf(collection)
    .filter(isThing)
    .filter(({ kind }) => kind === "array");
  const isLater = (node: ts.Node): boolean => node.pos > collection.pos || enclosingFunction(node) !== root!.scope.node;
  const isSame = (list: ts.Expression | undefined): boolean =>
    list !== undefined &&
    name !== undefined &&
    lastName(list) === name &&
    (root ? bindingOf(list) === root : isMember(list));
  const isNamesake = ({ node, list }: Change): boolean =>
    (isSame(list) || isSame(initializerOf(bindingOf(list)))) && (!root || isLater(node));
  const isOfSameArray = (change: Change): boolean =>
    (!root || bindingOf(change.list) !== root) &&
    arrays.some((array) => valuesOf(change.list).includes(array) && !isFilledFirst(array, change));
  const files = arrays.length > 0 ? programOf(fileOf(collection)).files : [];
  const nearby = [...changesIn(fileOf(collection)), ...(root?.references.flatMap(changesThrough) ?? [])];
  return [...nearby.filter(isNamesake), ...files.flatMap(changesIn).filter(isOfSameArray)];
}

const changes = new Memo<File, Change[]>();

function changesIn(file: File): Change[] {
  return changes.of(file, ({ scopes }) =>
    [...scopes.listAccesses, ...scopes.calls]
      .flatMap((node) => changeAt(node) ?? [])
      .sort((a, b) => a.node.pos - b.node.pos || b.node.end - a.node.end),
  );
}

/** `list.splice` and its like, `list.length = …`, `list[index] = …`, `delete list[index]` and `_.pull(list, …)`. */
function changeAt(node: ts.Node): Change | undefined {
  if (ts.isElementAccessExpression(node)) {
    if (!isWritten(node) && !ts.isDeleteExpression(node.parent)) return undefined;
    const isAtEnd = lastName(node.argumentExpression) === "length";
    return { node, list: node.expression, effect: isAtEnd ? "grows" : "replaces" };
  }
  if (isMember(node)) {
    const [list, name] = [node.expression, node.name.text];
    if (name === "push") return { node, list, effect: "grows" };
    if (name === "length" ? isWritten(node) : resizesList(name)) return { node, list, effect: "resizes" };
    return changesList(name) ? { node, list, effect: "replaces" } : undefined;
  }
  if (!isCall(node) || node.arguments.length === 0) return undefined;
  const [callee, list] = [node.expression, node.arguments[0]];
  const name = lastName(callee) ?? "";
  if (TAKES_OUT.test(name) && mayBeFrom(callee, /^lodash\b/)) return { node, list, effect: "resizes" };
  const borrowed = isMember(callee) && (name === "apply" || name === "call") ? changeAt(callee.expression) : undefined;
  return borrowed && { node, list, effect: borrowed.effect };
}

/** Whether the change comes before the array is first handed to anything, in the function that makes it. */
function isFilledFirst(array: Thing, { node, list }: Change): boolean {
  const holder = ts.isVariableDeclaration(array.node.parent) ? bindingOf(array.node.parent.name) : undefined;
  if (!holder || bindingOf(list) !== holder) return false;
  const isLocal = holder.scope.parent !== undefined || !enclosingFunction(node);
  return isLocal && !holder.references.some((each) => each.pos < node.pos && receivingCall(each));
}
