// A `var` is hoisted out of code that never runs, and lowering drops such code.
import type { Lowering } from "../lower/context.js";
import { contains, type ts } from "../syntax/nodes.js";
import type { Binding } from "../syntax/scopes.js";
import { closuresIn } from "../tree/code.js";
import { effectsOf } from "../tree/effects.js";
import { rangesIn, referencesIn } from "../tree/references.js";
import { refuse } from "../tree/refusal.js";
import { codeOf, flatten } from "../tree/tree.js";
import type { Rewrite } from "./host.js";

export function checkDeclared(rewrites: readonly Rewrite[], { effects, file, root }: Lowering): void {
  const variables = [root, ...effectsOf(effects, "merged").map(({ node }) => node)]
    .flatMap((node) => [...(file.scopes.of.get(node)?.bindings.values() ?? [])])
    .filter(({ kind, references }) => kind === "var" && references.length > 0);
  if (variables.length === 0) return;
  const codes = [...rewrites, ...effectsOf(effects, "redeclare")].map(({ code }) => code);
  const statements = closuresIn(codes).flatMap(({ body }) => body);
  const kept = rangesIn([codes, flatten(statements, true).map(codeOf)]);
  const isDropped = (name: ts.Node, { scope }: Binding): boolean =>
    (scope.node !== root || rewrites.some((each) => contains(each, name))) &&
    !kept.some((range) => contains(range, name) && !contains(range, scope.node)) &&
    !effectsOf(effects, "remove").some(({ node }) => contains(node, name) && !contains(node, scope.node));
  const lost = variables.find(
    (each) =>
      each.declarations.every((name) => isDropped(name, each)) && referencesIn(statements, each, effects).length > 0,
  );
  if (lost)
    refuse(
      "unsupported-syntax",
      lost.declarations[0],
      `\`${lost.name}\` is declared only in code that cannot be reached`,
    );
}
