// Recognises imports, and the bridges to promises, from syntax alone.
import { functionOf } from "./file.js";
import { isCall, isIdentifier, isMember, type Narrowed, propertyName, stringValue, ts, unwrap } from "./nodes.js";
import { type Binding, bindingOf } from "./scopes.js";

export const HELPER_FILE = "async-bridge";
const HELPER_NAMES = ["asCallback", "promisifyResults"] as const;
export type HelperName = (typeof HELPER_NAMES)[number];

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
  if (binding.writes.length > 0 || binding.declarations.length !== 1) return undefined;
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

/** Which of the helpers that this tool writes the expression names, if any. */
export function helperNamedBy(expression: ts.Expression): HelperName | undefined {
  const binding = bindingOf(expression);
  return binding && helperOf(binding);
}

export function helperOf(binding: Binding): HelperName | undefined {
  const name = HELPER_NAMES.find((each) => binding.name.replace(/\d+$/, "") === each);
  if (!name) return undefined;
  if (importOf(binding)?.module.includes(`/${HELPER_FILE}`)) return name;
  const local = functionOf(binding);
  const mark = name === "asCallback" ? "several results" : "resolve(results)";
  return local?.getText().includes(mark) ? name : undefined;
}

function isPromisify(expression: ts.Expression): boolean {
  const imported = importedBy(expression);
  return imported?.module === "util" && imported.member === "promisify";
}

/** A call with `.call` and an on-the-spot `promisify` looked through. */
export interface CallShape {
  callee: ts.Expression;
  /** Set for `callee.call(receiver, …)`. */
  receiver?: ts.Expression;
  args: readonly ts.Expression[];
  /** Set for `promisify(callee)(…)`, whose callback is implied. */
  bridge?: "promisify" | "promisifyResults";
}

export function shapeOf(call: ts.CallExpression): CallShape {
  let shape: CallShape = { callee: unwrap(call.expression), args: call.arguments };
  if (isMember(shape.callee) && shape.callee.name.text === "call" && call.arguments.length > 0) {
    const callee = unwrap(shape.callee.expression);
    // `client.call(name, cb)` is more often a method of that name, which the flow analysis tells apart.
    if (!ts.isSpreadElement(call.arguments[0]))
      shape = { callee, receiver: call.arguments[0], args: call.arguments.slice(1) };
  }
  const inner = shape.callee;
  if (!isCall(inner) || inner.arguments.length !== 1) return shape;
  const isResults = helperNamedBy(inner.expression) === "promisifyResults";
  if (!isResults && !isPromisify(inner.expression)) return shape;
  return { ...shape, callee: unwrap(inner.arguments[0]), bridge: isResults ? "promisifyResults" : "promisify" };
}
