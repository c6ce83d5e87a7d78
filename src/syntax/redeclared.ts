// `var err = …` in a function that has a parameter `err` often starts a new variable in all but name.
import { mayRunBefore } from "./hoisting.js";
import { contains, enclosingFunction, ts } from "./nodes.js";
import type { Binding } from "./scopes.js";

/** Gives such a declaration a binding of its own, where no reference can see both values. */
export function splitRedeclared(parameter: Binding): void {
  for (const name of parameter.declarations.slice(1).reverse()) {
    const declaration = name.parent;
    if (!ts.isVariableDeclaration(declaration) || !declaration.initializer) return;
    const statement = declaration.parent.parent;
    const block = statement.parent;
    if (!ts.isVariableStatement(statement) || !ts.isBlock(block)) return;
    // One of a list stays a `var`, since the others would change with it.
    const isAlone = statement.declarationList.declarations.length === 1;

    const isOwn = (reference: ts.Node): boolean => reference.pos >= name.pos && contains(block, reference);
    const last = block.statements.at(-1)!;
    const leaves = ts.isReturnStatement(last) || ts.isThrowStatement(last);
    const seesBoth = (reference: ts.Node): boolean =>
      isOwn(reference)
        ? contains(declaration, reference) || mayRunBefore(reference, declaration.end, block)
        : enclosingFunction(reference) !== parameter.scope.node || (reference.pos >= block.end && !leaves);
    const isRepeatedOrCaught = ts.findAncestor(block, (each) =>
      each === parameter.scope.node ? "quit" : ts.isIterationStatement(each, false) || ts.isTryStatement(each),
    );
    if (isRepeatedOrCaught || parameter.references.some(seesBoth)) return;

    const own: Binding = {
      ...parameter,
      kind: isAlone ? "let" : "var",
      declarations: [name],
      references: parameter.references.filter(isOwn),
      writes: parameter.writes.filter(isOwn),
      redeclared: undefined,
    };
    for (const each of [name, ...own.references]) Object.assign(each, { resolvedTo: own });
    parameter.declarations.pop();
    parameter.references = parameter.references.filter((each) => !isOwn(each));
    parameter.writes = parameter.writes.filter((each) => !isOwn(each));
    if (isAlone) parameter.redeclared = [own, ...(parameter.redeclared ?? [])];
  }
}
