// Whether a list may change while it is worked through.
import { receivingCall } from "../../src/analysis/callbacks/callbacks.js";
import { valuesOf } from "../../src/analysis/flow/query.js";
import { isThing, type Thing } from "../../src/analysis/flow/values.js";
import { type File, fileOf } from "../../src/syntax/file.js";
import { Memo } from "../../src/syntax/memo.js";
import { resizesList, rewritesList } from "../../src/syntax/mutations.js";
import { collect, contains, enclosingFunction, isCall, isMember, lastName, ts } from "../../src/syntax/nodes.js";
import { bindingOf, isWritten } from "../../src/syntax/scopes.js";
import { quoteWithPlace, refuse } from "../../src/tree/refusal.js";

export function mayGrow(collection: ts.Expression): boolean {
  const isAppliedTo = (use: ts.Node): boolean =>
    isCall(use.parent) &&
    use.parent.arguments[0] === use &&
    /\bpush\.(apply|call)$/.test(use.parent.expression.getText());
  const grows = (change: ts.AccessExpression): boolean =>
    ts.isElementAccessExpression(change) ? isAtEnd(change) : lastName(change) === "push";
  const later = bindingOf(collection)?.references.filter((use) => use.pos > collection.pos) ?? [];
  return later.some(isAppliedTo) || changesTo(collection).some(grows);
}

function isAtEnd({ argumentExpression }: ts.ElementAccessExpression): boolean {
  return lastName(argumentExpression) === "length";
}

function reorders({ name }: ts.PropertyAccessExpression): boolean {
  return rewritesList(name.text);
}

/** For where either the library or the new code works on a copy, which would keep an item that is replaced. */
export function checkNotReplaced(collection: ts.Expression): void {
  const change = changesTo(collection).find((each) =>
    ts.isElementAccessExpression(each) ? !isAtEnd(each) : reorders(each),
  );
  if (change) refuse("unsupported-combinator", change, `${quoteWithPlace(change)} may replace an item before its turn`);
}

/** The library would go on to the old length, with items that are no longer there. */
export function checkNotShortened(collection: ts.Expression, task: ts.Node): void {
  const isOwn = (change: ts.AccessExpression): boolean =>
    contains(task, change) && fileOf(change) === fileOf(task) && bindingOf(change.expression) !== undefined;
  const change = changesTo(collection).find(
    (each) => !ts.isElementAccessExpression(each) && !reorders(each) && (isOwn(each) || each.name.text !== "push"),
  );
  if (change)
    refuse("unsupported-combinator", change, `${quoteWithPlace(change)} may change the list while it is iterated`);
}

/** Changes to a list of the same name in its file, and to the same arrays in the files that make them. */
function changesTo(collection: ts.Expression): ts.AccessExpression[] {
  const root = bindingOf(collection);
  const name = lastName(collection);
  const arrays = valuesOf(collection)
    .filter(isThing)
    .filter(({ kind }) => kind === "array");
  const isLater = (change: ts.Node): boolean =>
    change.pos > collection.pos || enclosingFunction(change) !== root!.scope.node;
  const isNamesake = (change: ts.AccessExpression): boolean =>
    name !== undefined &&
    lastName(change.expression) === name &&
    (root ? bindingOf(change.expression) === root && isLater(change) : isMember(change.expression));
  const isOfSameArray = (change: ts.AccessExpression): boolean =>
    (!root || bindingOf(change.expression) !== root) &&
    arrays.some((array) => valuesOf(change.expression).includes(array) && !isFilledFirst(array, change));
  const makers = new Set(arrays.map(({ node }) => fileOf(node)));
  return [...changesIn(fileOf(collection)).filter(isNamesake), ...[...makers].flatMap(changesIn).filter(isOfSameArray)];
}

const changes = new Memo<File, ts.AccessExpression[]>();

/** `list.push`, `list.splice` and their like, `list.length = …` and `list[index] = …`. */
function changesIn(file: File): ts.AccessExpression[] {
  const isChange = (node: ts.Node): node is ts.AccessExpression => {
    if (ts.isElementAccessExpression(node)) return isWritten(node);
    return (
      isMember(node) && (node.name.text === "length" ? isWritten(node) : resizesList(node.name.text) || reorders(node))
    );
  };
  return changes.of(file, ({ tree }) => collect(tree, isChange, true));
}

/** Whether the change comes before the array is first handed to anything, in the function that makes it. */
function isFilledFirst(array: Thing, change: ts.AccessExpression): boolean {
  const holder = ts.isVariableDeclaration(array.node.parent) ? bindingOf(array.node.parent.name) : undefined;
  if (!holder || bindingOf(change.expression) !== holder) return false;
  const isLocal = holder.scope.parent !== undefined || !enclosingFunction(change);
  return isLocal && !holder.references.some((each) => each.pos < change.pos && receivingCall(each));
}
