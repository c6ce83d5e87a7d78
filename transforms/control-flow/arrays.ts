// What the code shows about a collection: whether it is an array, and whether it has holes.
import { conditionsAt } from "../../src/analysis/facts/conditions.js";
import { valuesOf } from "../../src/analysis/flow/query.js";
import { isThing } from "../../src/analysis/flow/values.js";
import type { Context } from "../../src/lower/context.js";
import { initializerOf } from "../../src/syntax/file.js";
import { isCall, isMember, isOperator, K, ts, unwrap } from "../../src/syntax/nodes.js";
import { bindingOf } from "../../src/syntax/scopes.js";

const MAKES_ARRAY =
  /^(split|keys|values|entries|from|readdirSync|getOwnPropertyNames|toArray|pluck|uniq|compact|flatten)$/;
const KEEPS_ARRAY = /^(map|filter|sort|reverse|flat|flatMap|splice)$/;

export function isArray(expression: ts.Expression, context: Context, depth = 0): boolean {
  const node = unwrap(expression);
  const values = valuesOf(node);
  if (values.every((value) => isThing(value) && value.kind === "array") || context.lowering.program.types.isArray(node))
    return true;
  if (depth > 4) return false;
  if (isOperator(node, K.BarBarToken))
    return isArray(node.left, context, depth + 1) && isArray(node.right, context, depth + 1);
  if (isCall(node) && isMember(node.expression)) {
    const { name, expression: owner } = node.expression;
    const isStatic = /^(Object|Array|_|fs)$/.test(owner.getText());
    if (MAKES_ARRAY.test(name.text) && (isStatic || name.text === "split")) return true;
    return KEEPS_ARRAY.test(name.text)
      ? node.arguments.length <= 2
      : /^(slice|concat)$/.test(name.text) && isArray(owner, context, depth + 1);
  }
  const binding = bindingOf(node);
  if (!binding) return false;
  const isTested = [...conditionsAt(node, binding.scope.node)].some(
    ([test, outcome]) =>
      test.getText().replace(/^(!?)(Array|_|util)\./, "$1") === `${outcome ? "" : "!"}isArray(${binding.name})`,
  );
  const assigned = binding.writes.map(({ parent }) => (isOperator(parent, K.EqualsToken) ? parent.right : undefined));
  if (!assigned.every((value) => value && isArray(value, context, depth + 1))) return false;
  const declaration = binding.declarations[0].parent;
  if (
    isTested ||
    (ts.isVariableDeclaration(declaration) &&
      declaration.initializer &&
      isArray(declaration.initializer, context, depth + 1))
  )
    return true;
  const step =
    ts.isParameter(declaration) && declaration.parent.parameters[1] === declaration
      ? declaration.parent.parent
      : undefined;
  return (
    step !== undefined &&
    isCall(step) &&
    /(^|\.)(readdir|glob|map|mapSeries|mapLimit|times)$/.test(step.expression.getText()) &&
    (!/map/.test(step.expression.getText()) || isArray(step.arguments[0], context, depth + 1))
  );
}

export function mayBeOtherObject(expression: ts.Expression): boolean {
  return valuesOf(expression).some((value) => isThing(value) && value.kind !== "array");
}

/** An array that is made with a length or filled by index. `map` would skip its holes, which `async` visits. */
export function mayHaveHoles(expression: ts.Expression): boolean {
  const binding = bindingOf(unwrap(expression));
  const isSetByIndex = ({ parent }: ts.Identifier): boolean =>
    ts.isElementAccessExpression(parent) &&
    (ts.isDeleteExpression(parent.parent) ||
      (isOperator(parent.parent, K.EqualsToken) && parent.parent.left === parent));
  return (
    /^(new )?Array\([^,]*\)$/.test((initializerOf(binding) ?? expression).getText()) ||
    (binding?.references.some(isSetByIndex) ?? false)
  );
}
