// The types that describe a function, and so have to change with it.
import { fileOf } from "../../syntax/file.js";
import { type FunctionNode, hasModifier, isCall, K, ts } from "../../syntax/nodes.js";
import { callableOf } from "../flow/query.js";
import { programOf } from "../program-of.js";

const checkerFor = (node: ts.Node): ts.TypeChecker => programOf(fileOf(node)).types.checkerFor(node);

/** Whether the member's type comes from these very functions, so that their twins are members of it too. */
export function isDeclaredBy(member: ts.PropertyAccessExpression, definitions: readonly FunctionNode[]): boolean {
  const declarations = checkerFor(member).getSymbolAtLocation(member.name)?.declarations ?? [];
  return declarations.every((each) =>
    definitions.some((node) => each === node || each === node.parent || each.parent === node.parent),
  );
}

/** Overloads, abstract methods and interface members that describe the function. */
export function declarationsOf(node: FunctionNode): ts.SignatureDeclaration[] {
  const checker = checkerFor(node);
  const holder = ts.isPropertyAssignment(node.parent) ? node.parent : node;
  const name = holder.name?.getText();
  const bases = ts.isClassLike(holder.parent)
    ? (holder.parent.heritageClauses ?? []).flatMap(({ types }) => types.map((each) => checker.getTypeAtLocation(each)))
    : [];
  const contextual = ts.isObjectLiteralExpression(holder.parent) ? checker.getContextualType(holder.parent) : undefined;
  const declared = [...bases, ...(contextual ? [contextual] : [])].flatMap(
    (type) => (name && type.getProperty(name)?.declarations) || [],
  );
  const overloads = (node.name && checker.getSymbolAtLocation(node.name)?.declarations) || [];
  const called = [...callableOf(node).uses].flatMap((use) =>
    isCall(use) && fileOf(use).isTypeScript ? (checker.getResolvedSignature(use)?.declaration ?? []) : [],
  );
  const signatures = [...declared, ...overloads, ...called].map((each) =>
    ts.isPropertySignature(each) && each.type ? each.type : each,
  );
  const isBodiless = (each: ts.Node): each is ts.SignatureDeclaration =>
    ts.isFunctionLike(each) && !(each as FunctionNode).body && each.parameters.length > 0;
  return [...new Set(signatures)]
    .filter(isBodiless)
    .filter(
      (each) => each.kind !== K.MethodDeclaration || hasModifier(each, K.AbstractKeyword) || overloads.includes(each),
    );
}
