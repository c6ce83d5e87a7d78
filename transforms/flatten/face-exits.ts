// Whether a function can stay plain in its module, and be wrapped at each place where it leaves.
import { isCallee, receivingCall } from "../../src/analysis/callbacks/callbacks.js";
import { placeOfTask } from "../../src/analysis/contracts/combinators.js";
import { functionsOf, valuesOf } from "../../src/analysis/flow/query.js";
import { isThing, PUBLIC } from "../../src/analysis/flow/values.js";
import { importedFiles } from "../../src/analysis/packages/import-graph.js";
import { programOf } from "../../src/analysis/program-of.js";
import { type File, fileOf } from "../../src/syntax/file.js";
import {
  enclosingFunction,
  isFunction,
  isIdentifier,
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

/** Node finds the names that an ES module can import from `module.exports = { a, b }` by reading up to the first call. */
function hidesNamedExports({ parent: property }: ts.Node): boolean {
  const literal = property.parent;
  const assignment = literal.parent;
  if (!ts.isObjectLiteralExpression(literal) || !isOperator(assignment, K.EqualsToken)) return false;
  const isPlain = (each: ts.Node): boolean =>
    ts.isShorthandPropertyAssignment(each) ||
    ts.isSpreadAssignment(each) ||
    (ts.isPropertyAssignment(each) && isIdentifier(each.initializer));
  const isRead = literal.properties.every((each) => each.pos > property.pos || isPlain(each));
  return (
    assignment.left.getText() === "module.exports" && literal.properties.length > 1 && isRead && mayBeImported(literal)
  );
}

function mayBeImported(exports: ts.Expression): boolean {
  const file = fileOf(exports);
  const program = programOf(file);
  const imports = (each: File): boolean => each.usesImports && importedFiles(program, each).includes(file);
  return valuesOf(exports).some((value) => isThing(value) && value.exposure & PUBLIC) || program.files.some(imports);
}
