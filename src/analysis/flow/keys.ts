// The name under which the analysis keeps a member.
import { initializerOf } from "../../syntax/file.js";
import { isCall, isIdentifier, lastName, ts } from "../../syntax/nodes.js";
import { bindingOf } from "../../syntax/scopes.js";

/** Undefined for a computed key, which may be any member, unless it is a symbol that the file declares. */
export function keyOf(access: ts.AccessExpression): string | undefined {
  const key = ts.isElementAccessExpression(access) ? bindingOf(access.argumentExpression) : undefined;
  const made = key?.kind === "const" ? initializerOf(key) : undefined;
  const isSymbol =
    made !== undefined &&
    isCall(made) &&
    isIdentifier(made.expression) &&
    made.expression.text === "Symbol" &&
    !bindingOf(made.expression);
  return isSymbol && key!.references.every(isPlainKey) ? `@${key!.name}` : lastName(access);
}

/** In `owner[key]`, or in the declaration of a field without a value. */
function isPlainKey({ parent }: ts.Node): boolean {
  const field = ts.isComputedPropertyName(parent) ? parent.parent : undefined;
  return (
    ts.isElementAccessExpression(parent) ||
    (field !== undefined && (ts.isPropertySignature(field) || (ts.isPropertyDeclaration(field) && !field.initializer)))
  );
}
