// Removes the imports and type aliases that a migration has left unused.
import { isBuiltin } from "node:module";
import { ASYNC_LIBRARY } from "../analysis/flow/combinators.js";
import { commentsIn } from "../syntax/comments.js";
import type { File } from "../syntax/file.js";
import { helperOf } from "../syntax/helpers.js";
import { importOf } from "../syntax/imports.js";
import { contains, hasModifier, K, ts } from "../syntax/nodes.js";
import type { Binding } from "../syntax/scopes.js";
import { removalRanges } from "./removal.js";
import { keepsNeighboursApart } from "./statement-edges.js";

export function withoutUnused(before: File, after: File): string {
  const unused = [...after.scopes.top.bindings.values()].filter((binding) => {
    const isUnused =
      binding.declarations.length === 1 &&
      binding.references.every((reference) => contains(binding.declarations[0].parent, reference));
    return (
      isUnused && (before.scopes.top.bindings.get(binding.name)?.references.length ?? 0) > binding.references.length
    );
  });
  const nodes = unused.flatMap((binding) => removable(binding, unused) ?? []);
  const ranges = removalRanges(nodes, false)
    .filter((range) => commentsIn(after, range).length === 0)
    .sort((a, b) => b.pos - a.pos);
  let limit = Infinity;
  return ranges.reduce((text, { pos, end }) => {
    const kept = text.slice(0, pos) + text.slice(Math.min(end, limit));
    limit = pos;
    return kept;
  }, after.text);
}

function removable(binding: Binding, unused: Binding[]): ts.Node | undefined {
  const node = binding.declarations[0].parent;
  if (binding.kind === "type")
    return hasModifier(node, K.ExportKeyword) ||
      (!ts.isExternalModule(node.getSourceFile()) && node.getSourceFile().text.includes("declare "))
      ? undefined
      : node;
  const module = importOf(binding)?.module;
  // Importing anything else may have effects of its own.
  const isHarmless =
    module !== undefined && (isBuiltin(module) || helperOf(binding) !== undefined || ASYNC_LIBRARY.test(module));
  const statement = ts.findAncestor(node, ts.isStatement)!;
  if (hasModifier(statement, K.ExportKeyword) || statement.parent.kind !== K.SourceFile) return undefined;
  if (keepsNeighboursApart(statement)) return undefined;
  if (ts.isVariableDeclaration(node) || ts.isImportEqualsDeclaration(node)) return isHarmless ? node : undefined;
  const isUnused = (each: ts.Node): boolean => unused.some(({ declarations }) => declarations[0].parent === each);
  if (ts.isBindingElement(node) || ts.isImportSpecifier(node)) {
    if (module === undefined && !ts.isImportSpecifier(node)) return undefined;
    if (!(node.parent.elements as readonly ts.Node[]).every(isUnused)) return node;
    if (ts.isBindingElement(node)) return isHarmless ? node.parent.parent : undefined;
    if (node.parent.parent.name) return node.parent;
    return isHarmless || ts.isTypeOnlyImportDeclaration(node) ? statement : undefined;
  }
  const clause = ts.isImportDeclaration(statement) ? statement.importClause : undefined;
  return isHarmless && clause && !(clause.name && clause.namedBindings) ? statement : undefined;
}
