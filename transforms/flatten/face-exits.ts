// Whether a function can stay plain in its module, and be wrapped at each place where it leaves.
import { isCallee, receivingCall } from "../../src/analysis/callbacks/callbacks.js";
import { placeOfTask } from "../../src/analysis/contracts/combinators.js";
import { functionsOf } from "../../src/analysis/flow/query.js";
import { isReadForImports } from "../../src/hosts/named-exports.js";
import {
  enclosingFunction,
  isFunction,
  isMember,
  isOperator,
  K,
  lastName,
  receiverOf,
  ts,
} from "../../src/syntax/nodes.js";
import type { Binding } from "../../src/syntax/scopes.js";

const COMPARES = /^(add|has|delete|set|includes|indexOf|(add|remove)EventListener)$/;

/** Each wrapper is a new function, so none may be compared with another or be given properties. */
export function canWrapEach({ references, scope }: Binding): boolean {
  const isCalled = (reference: ts.Node): boolean =>
    isCallee(reference) ||
    (isMember(reference.parent) && reference.parent.name.text === "bind") ||
    placeOfTask(reference) !== undefined;
  const isStored = ({ parent }: ts.Node): boolean =>
    ts.isPropertyAssignment(parent) ||
    ts.isShorthandPropertyAssignment(parent) ||
    ts.isExportAssignment(parent) ||
    (isOperator(parent, K.EqualsToken) && receiverOf(parent.left) !== undefined);
  const home = isFunction(scope.node) ? scope.node : enclosingFunction(scope.node);
  const mayShowCopies = (reference: ts.Node): boolean =>
    enclosingFunction(reference) !== home && mayBeCompared(reference);
  const values = references.filter((each) => !isCalled(each));
  if (values.some((each) => hidesNamedExports(each) || mayShowCopies(each))) return false;
  const isHandedOn = (value: ts.Node): boolean =>
    isStored(value) ||
    ts.isReturnStatement(value.parent) ||
    receivingCall(value) !== undefined ||
    ts.isArrayLiteralExpression(value.parent);
  return values.length <= 1 && values.every(isHandedOn);
}

/** Code that runs again makes another wrapper, which shows in what a getter returns or a set holds. */
function mayBeCompared(reference: ts.Node): boolean {
  const callee = receivingCall(reference)?.call.expression;
  if (!callee) return !isOperator(reference.parent, K.EqualsToken);
  return functionsOf(callee).length > 0 || COMPARES.test(lastName(callee) ?? "");
}

/** A call in the place of a name would hide the members from there on. */
function hidesNamedExports({ parent: property }: ts.Node): boolean {
  const isMember = ts.isShorthandPropertyAssignment(property) || ts.isPropertyAssignment(property);
  return isMember && property.parent.properties.length > 1 && isReadForImports(property);
}
