// The uses of a name that change what it holds.
import { changesList } from "./list-methods.js";
import { lastName, receiverOf, type ts } from "./nodes.js";
import { isWritten } from "./scopes.js";

/** Methods of a buffer, a date or an iterator. */
const ADVANCES = /^(next|write\w*|set[A-Z]\w*)$/;

/** Whether this use of a name calls a method that changes it, or assigns to one of its members. */
export function changesInPlace(use: ts.Node): boolean {
  const { parent } = use;
  if (receiverOf(parent as ts.Expression) !== use) return false;
  const method = lastName(parent as ts.Expression) ?? "";
  return changesList(method) || ADVANCES.test(method) || isWritten(parent);
}
