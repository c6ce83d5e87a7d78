// The methods that change their receiver.
import { lastName, receiverOf, type ts } from "./nodes.js";
import { isWritten } from "./scopes.js";

const RESIZES = /^(push|pop|shift|unshift|splice)$/;
const REWRITES = /^(sort|reverse|fill|copyWithin)$/;
/** Of a buffer, a date or an iterator. */
const ADVANCES = /^(next|write\w*|set[A-Z]\w*)$/;

export function resizesList(method: string): boolean {
  return RESIZES.test(method);
}

/** It keeps the length, and puts other items in the places. */
export function rewritesList(method: string): boolean {
  return REWRITES.test(method);
}

/** Whether this use of a name calls such a method on it, or assigns to one of its members. */
export function changesInPlace(use: ts.Node): boolean {
  const { parent } = use;
  if (receiverOf(parent as ts.Expression) !== use) return false;
  const method = lastName(parent as ts.Expression) ?? "";
  return resizesList(method) || rewritesList(method) || ADVANCES.test(method) || isWritten(parent);
}
