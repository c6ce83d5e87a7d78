// Where the wrapper of an async function goes.
import { thingOf } from "../../src/analysis/flow/query.js";
import { isInImportCycle } from "../../src/analysis/packages/import-graph.js";
import { programOf } from "../../src/analysis/program-of.js";
import { asyncBlock, type Rewrite, rewriting } from "../../src/hosts/host.js";
import { asyncHead, parameterList, type SignatureChange } from "../../src/hosts/signatures.js";
import type { Lowering } from "../../src/lower/context.js";
import { declarationOf } from "../../src/lower/local-functions.js";
import { fileOf, functionNamedBy, functionOf, identifiersIn, mentions, thisUsesOf } from "../../src/syntax/file.js";
import type { Face } from "../../src/syntax/helpers.js";
import {
  contains,
  enclosingFunction,
  type FunctionNode,
  hasModifier,
  isFunctionLiteral,
  isIdentifier,
  isInert,
  isMember,
  isOperator,
  isPath,
  K,
  some,
  statementOf,
  statementsIn,
  ts,
} from "../../src/syntax/nodes.js";
import { type Binding, bindingOf } from "../../src/syntax/scopes.js";
import { type Adapter, type Closure, type Code, slice } from "../../src/tree/code.js";
import type { Statement } from "../../src/tree/tree.js";
import { canWrapEach } from "./face-exits.js";

interface Placed {
  rewrites: Rewrite[];
  /** A name that means the async function itself, so that other uses of it need the wrapper. */
  binding?: Binding;
  /** The definition shows no wrapper. */
  isPlain?: boolean;
}

type Wrap = (change: SignatureChange, block: Closure, face: Face, lowering: Lowering) => Placed;

/** Undefined when the function has no place for a wrapper. */
export function placeFace(node: FunctionNode): Wrap | undefined {
  const declaration = declarationOf(node);
  const declared =
    declaration && (declaration === node || node.parent === declaration) ? bindingOf(declaration.name) : undefined;
  const statement = declaration && statementOf(declaration.name ?? declaration);
  const isExported = hasModifier(ts.isFunctionDeclaration(node) ? node : (statement ?? node), K.ExportKeyword);
  const ownName = isFunctionLiteral(node) ? bindingOf(node.name) : undefined;
  if (ownName && !canWrapEach(ownName)) return undefined;

  if (declared && !isExported && !ownName?.references.length && functionOf(declared) === node && canWrapEach(declared))
    return (change, block) => ({
      rewrites: [rewriting(node, [asyncHead(node, change), block])],
      binding: declared,
      isPlain: true,
    });
  if (isFunctionLiteral(node))
    return (change, block, face) => ({
      rewrites: [rewriting(node, adapt(face, [asyncHead(node, change), block]))],
      binding: ownName,
    });
  if (ts.isFunctionDeclaration(node))
    return declared && !thingOf(node).isNameRead && canBeConstant(node, declared) ? asConstant(node) : undefined;
  if (!ts.isMethodDeclaration(node) || ts.isComputedPropertyName(node.name) || ts.isPrivateIdentifier(node.name))
    return undefined;
  return ts.isObjectLiteralExpression(node.parent) ? asProperty(node) : afterClass(node);
}

function adapt(face: Face, work: Code): Adapter {
  return { kind: "adapter", face, work };
}

/** A constant is not hoisted, so nothing may run before it that could call it. */
function canBeConstant(node: ts.FunctionDeclaration, binding: Binding): boolean {
  const file = fileOf(node);
  if (node.parent !== file.tree || functionOf(binding) !== node || hasModifier(node, K.DefaultKeyword)) return false;
  const leading = new Set([binding]);
  for (const { references } of leading)
    for (const reference of references) {
      const holder = file.tree.statements.find((each) => contains(each, reference));
      if (holder && ts.isFunctionDeclaration(holder) && holder.name) leading.add(bindingOf(holder.name)!);
    }
  const isQuiet = (statement: ts.Statement): boolean =>
    ts.isFunctionDeclaration(statement) ||
    ts.isImportDeclaration(statement) ||
    ts.isExportDeclaration(statement) ||
    (![...leading].some((each) => mentions(statement, each)) &&
      !identifiersIn(statement).some(
        (name) =>
          enclosingFunction(name) === undefined &&
          functionNamedBy(name) !== undefined &&
          name.parent.kind !== K.VariableDeclaration,
      ));
  return (
    !isInImportCycle(programOf(file), file) &&
    file.tree.statements.every((each) => each.pos >= node.pos || isQuiet(each))
  );
}

function asConstant(node: ts.FunctionDeclaration): Wrap {
  const start = node
    .getChildren()
    .find((child) => child.kind === K.FunctionKeyword)!
    .getStart();
  return (change, block, face) => {
    const work = ["async function ", parameterList(node, change), " ", block];
    const declaration: Statement = {
      kind: "code",
      code: [slice(node, node.getStart(), start), "const ", node.name!, " = ", adapt(face, work)],
    };
    return { rewrites: [rewriting(node, { ...asyncBlock([], [declaration]), only: "statements" })] };
  };
}

function asProperty(node: ts.MethodDeclaration): Wrap | undefined {
  if (thisUsesOf(node).some((use) => use.kind === K.SuperKeyword)) return undefined;
  return (change, block, face) => ({
    rewrites: [
      rewriting(node, [node.name, ": ", adapt(face, ["async function ", parameterList(node, change), " ", block])]),
    ],
  });
}

/** The method stays a method, and is replaced by its wrapper as soon as the class is there. */
function afterClass(node: ts.MethodDeclaration): Wrap | undefined {
  const holder = node.parent as ts.ClassLikeDeclaration;
  const { parent } = holder;
  const statement = ts.isClassDeclaration(holder) ? holder : statementOf(holder);
  const isAssigned = isOperator(parent, K.EqualsToken) && parent.parent === statement && isPath(parent.left);
  const name = ts.isClassDeclaration(holder)
    ? holder.name
    : ts.isVariableDeclaration(parent) && (parent.parent as ts.VariableDeclarationList).declarations.length === 1
      ? parent.name
      : isAssigned
        ? parent.left
        : undefined;
  const runsEarly = holder.members.some(
    (each) =>
      ts.isClassStaticBlockDeclaration(each) ||
      (ts.isPropertyDeclaration(each) &&
        hasModifier(each, K.StaticKeyword) &&
        each.initializer &&
        (!isInert(each.initializer) || some(each.initializer, isMember))),
  );
  if (!name || !statement || !statementsIn(statement.parent) || runsEarly || !isIdentifier(node.name)) return undefined;
  const member: Code = [
    bindingOf(name) ?? name,
    hasModifier(node, K.StaticKeyword) ? "." : ".prototype.",
    node.name.text,
  ];
  return (change, block, face, { effects }) => {
    effects.push({
      kind: "after",
      node: withSemicolon(statement),
      statement: { kind: "code", code: [member, " = ", adapt(face, member)] },
    });
    return { rewrites: [rewriting(node, [asyncHead(node, change), block])] };
  };
}

/** The `;` of `class A {};` is a statement of its own. */
function withSemicolon(statement: ts.Statement): ts.Statement {
  const siblings = statementsIn(statement.parent)!;
  const next = siblings[siblings.indexOf(statement) + 1];
  return next?.kind === K.EmptyStatement && next.getStart() === statement.end ? next : statement;
}
