// Node finds the names that an ES module can import from `module.exports = { a, b }` by reading up to the first member
// that is more than a name.
import { valuesOf } from "../analysis/flow/query.js";
import { isThing, PUBLIC } from "../analysis/flow/values.js";
import { importedFiles } from "../analysis/packages/import-graph.js";
import { programOf } from "../analysis/program-of.js";
import { type File, fileOf } from "../syntax/file.js";
import { isIdentifier, isOperator, K, ts } from "../syntax/nodes.js";

export function isReadForImports(property: ts.Node): boolean {
  const literal = property.parent;
  const assignment = literal.parent;
  if (!ts.isObjectLiteralExpression(literal) || !isOperator(assignment, K.EqualsToken)) return false;
  const isPlain = (each: ts.Node): boolean =>
    ts.isShorthandPropertyAssignment(each) ||
    ts.isSpreadAssignment(each) ||
    (ts.isPropertyAssignment(each) && isIdentifier(each.initializer));
  const isReached = literal.properties.every((each) => each.pos >= property.pos || isPlain(each));
  return assignment.left.getText() === "module.exports" && isReached && mayBeImported(literal);
}

function mayBeImported(exports: ts.Expression): boolean {
  const file = fileOf(exports);
  const program = programOf(file);
  const imports = (each: File): boolean => each.usesImports && importedFiles(program, each).includes(file);
  return valuesOf(exports).some((value) => isThing(value) && value.exposure & PUBLIC) || program.files.some(imports);
}
