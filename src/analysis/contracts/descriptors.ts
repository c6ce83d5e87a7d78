// Whether the code shows an argument to be a file descriptor, which `fs.promises` refuses.
import { shapeOf } from "../../syntax/call-shape.js";
import { fileOf } from "../../syntax/file.js";
import { isCall, isFunction, isMember, isOperator, K, lastName, parametersOf, ts, unwrap } from "../../syntax/nodes.js";
import { bindingOf } from "../../syntax/scopes.js";
import { callableOf, mayBeFrom, valuesOf } from "../flow/query.js";
import type { Types } from "../types/types.js";

export function mayBeDescriptor(argument: ts.Expression | undefined, types: Types): boolean {
  if (!argument) return false;
  const node = unwrap(argument);
  const isNumber = mayBeNumeral(node, 0) || /^(\w*[fF]d|\w*[dD]escriptor)\d*$/.test(lastName(node) ?? "");
  const isTested = bindingOf(node)?.references.some(
    ({ parent }) => ts.isTypeOfExpression(parent) && /number/.test(parent.parent.getText()),
  );
  return (
    isNumber ||
    Boolean(isTested) ||
    mayComeFromOpen(node) ||
    valuesOf(node).includes("descriptor") ||
    (node.pos >= 0 && types.mayBeNumber(node))
  );
}

const NAMES_A_PATH = /file|path|name|dir|dest|src|source|target|^(p|f|to|from)$/i;

/** A descriptor is lost from sight in a promise or a named task, so a file that opens one may pass it to any parameter. */
function mayComeFromOpen(node: ts.Expression): boolean {
  const binding = bindingOf(node);
  if (!binding || node.pos < 0 || NAMES_A_PATH.test(binding.name) || !valuesOf(node).includes("unknown")) return false;
  const { calls, takenMembers } = fileOf(node).scopes;
  const opens = (callee: ts.Expression): boolean => lastName(callee) === "open" && mayBeFrom(callee, /fs/);
  return takenMembers.some(opens) || calls.some(({ expression }) => opens(expression));
}

function mayBeNumeral(expression: ts.Expression | undefined, depth: number): boolean {
  const node = expression && unwrap(expression);
  if (!node || depth > 4) return false;
  const follows = (part: ts.Expression | undefined): boolean => mayBeNumeral(part, depth + 1);
  if (ts.isConditionalExpression(node)) return follows(node.whenTrue) || follows(node.whenFalse);
  if (isOperator(node, K.BarBarToken, K.QuestionQuestionToken)) return follows(node.left) || follows(node.right);
  const binding = bindingOf(node);
  const declaration = binding?.declarations[0]?.parent as ts.ParameterDeclaration | undefined;
  if (!declaration) return ts.isNumericLiteral(node) || (isMember(node) && node.name.text === "fd");
  const owner = ts.isParameter(declaration) && isFunction(declaration.parent) ? declaration.parent : undefined;
  const given = owner
    ? [...callableOf(owner).uses]
        .filter(isCall)
        .map((use) => shapeOf(use).args[parametersOf(owner).indexOf(declaration)])
    : [];
  return [
    declaration.initializer,
    ...given,
    ...binding!.writes.map(({ parent }) => (parent as ts.BinaryExpression).right),
  ].some(follows);
}
