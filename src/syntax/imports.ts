// Recognises imports from syntax alone.
import { isCall, isIdentifier, isMember, type Narrowed, propertyName, stringValue, ts, unwrap } from "./nodes.js";
import { type Binding, bindingOf } from "./scopes.js";

export interface Imported {
  /** Without a `node:` prefix. */
  module: string;
  /** Undefined for the module itself, a default import or a namespace. */
  member?: string;
}

export function isRequire(node: ts.Node): node is Narrowed<ts.CallExpression> {
  return (
    isCall(node) && isIdentifier(node.expression) && node.expression.text === "require" && node.arguments.length === 1
  );
}

export function importedBy(expression: ts.Expression): Imported | undefined {
  const node = unwrap(expression);
  if (isRequire(node)) return named(stringValue(node.arguments[0]));
  if (isMember(node)) {
    const owner = importedBy(node.expression);
    return owner && !owner.member ? { ...owner, member: node.name.text } : undefined;
  }
  const binding = bindingOf(node);
  return binding && importOf(binding);
}

export function importOf(binding: Binding): Imported | undefined {
  if (binding.kind === "parameter" || binding.writes.length > 0 || binding.declarations.length !== 1) return undefined;
  const node = binding.declarations[0].parent;
  if (ts.isVariableDeclaration(node)) {
    const value = node.initializer && unwrap(node.initializer);
    const root = value && isMember(value) ? unwrap(value.expression) : value;
    const source = bindingOf(root);
    // Following only earlier declarations rules out cycles.
    const isEarlier = source !== undefined && source.declarations[0].pos < node.pos;
    return value && (isRequire(root!) || isEarlier) ? importedBy(value) : undefined;
  }
  if (
    ts.isBindingElement(node) &&
    ts.isObjectBindingPattern(node.parent) &&
    !node.initializer &&
    !node.dotDotDotToken
  ) {
    const declaration = node.parent.parent;
    const value = ts.isVariableDeclaration(declaration) && declaration.initializer;
    const owner = value && bindingOf(unwrap(value)) !== binding ? importedBy(value) : undefined;
    return owner && !owner.member ? { ...owner, member: propertyName(node.propertyName ?? node.name) } : undefined;
  }
  if (ts.isImportEqualsDeclaration(node) && ts.isExternalModuleReference(node.moduleReference)) {
    return named(stringValue(node.moduleReference.expression));
  }
  const statement = binding.kind === "import" ? ts.findAncestor(node, ts.isImportDeclaration) : undefined;
  if (!statement || ts.isTypeOnlyImportDeclaration(node)) return undefined;
  const member = ts.isImportSpecifier(node) ? (node.propertyName ?? node.name).text : undefined;
  return named(stringValue(statement.moduleSpecifier), member);
}

function named(specifier: string | undefined, member?: string): Imported | undefined {
  return specifier === undefined ? undefined : { module: specifier.replace(/^node:/, ""), member };
}
