// Which variables a piece of the tree refers to, once its replacements are made.
import { fileOf, within } from "../syntax/file.js";
import { contains, type ts } from "../syntax/nodes.js";
import { type Binding, bindingOf } from "../syntax/scopes.js";
import { type Closure, type Code, isNode, isVariable, piecesOf, type Slice } from "./code.js";
import type { Effect } from "./effects.js";
import { codeOf, flatten, type Statement } from "./tree.js";

export type Reference = ts.Identifier | Binding;

export function rangesIn(code: Code): (ts.Node | Slice)[] {
  return piecesOf(code).filter((piece): piece is ts.Node | Slice =>
    isNode(piece) ? piece.pos >= 0 : (piece as Slice).kind === "slice",
  );
}

/** The variables that the code names outside the original's text. */
export function variablesIn(code: Code): Binding[] {
  return piecesOf(code).flatMap((piece) =>
    isVariable(piece) ? [piece] : isNode(piece) && piece.pos < 0 ? (bindingOf(piece) ?? []) : [],
  );
}

export function identifiersOf(range: ts.Node | Slice): ts.Identifier[] {
  return within(fileOf(isNode(range) ? range : range.from).scopes.identifiers, range);
}

export function referencesIn(list: readonly Statement[], binding: Binding, effects: readonly Effect[]): Reference[] {
  const found: Reference[] = [];
  const visit = (code: Code): void => {
    found.push(...variablesIn(code).filter((each) => each === binding));
    for (const range of rangesIn(code))
      found.push(...within(binding.references, range).filter((reference) => !isGone(reference, range, effects)));
    for (const effect of effects) {
      const isReplacement = effect.kind === "replace" && variablesIn(effect.code).includes(binding);
      if (isReplacement && rangesIn(code).some((range) => contains(range, effect.node))) found.push(binding);
      if (effect.kind !== "redeclare" || !rangesIn(code).some((range) => contains(range, effect.node))) continue;
      for (const closure of piecesOf(effect.code))
        if ((closure as Closure).kind === "closure")
          flatten((closure as Closure).body, true).forEach((each) => visit(codeOf(each)));
    }
  };
  for (const statement of flatten(list, true)) visit(codeOf(statement));
  return found;
}

function isGone(reference: ts.Identifier, range: ts.TextRange, effects: readonly Effect[]): boolean {
  return effects.some(
    (effect) =>
      (effect.kind === "remove" ||
        effect.kind === "redeclare" ||
        (effect.kind === "replace" && effect.node === reference)) &&
      contains(effect.node, reference) &&
      contains(range, effect.node),
  );
}
