// Which variables a piece of the tree refers to, once its replacements are made.
import { fileOf, within } from "../syntax/file.js";
import { contains, type ts } from "../syntax/nodes.js";
import { type Binding, bindingOf } from "../syntax/scopes.js";
import { closuresIn, type Code, isNode, isVariable, piecesOf, type Slice } from "./code.js";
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
  const variables: Binding[] = [];
  for (const piece of piecesOf(code)) {
    const variable = isNode(piece) ? piece.pos < 0 && bindingOf(piece) : isVariable(piece) && piece;
    if (variable) variables.push(variable);
  }
  return variables;
}

export function identifiersOf(range: ts.Node | Slice): ts.Identifier[] {
  return within(fileOf(isNode(range) ? range : range.from).scopes.identifiers, range);
}

export function referencesIn(list: readonly Statement[], binding: Binding, effects: readonly Effect[]): Reference[] {
  const found: Reference[] = [];
  const edits = effects.filter(
    (effect): effect is Extract<Effect, { kind: "replace" | "redeclare" }> =>
      effect.kind === "redeclare" || (effect.kind === "replace" && variablesIn(effect.code).includes(binding)),
  );
  const visit = (code: Code): void => {
    const ranges = rangesIn(code);
    for (const variable of variablesIn(code)) if (variable === binding) found.push(binding);
    for (const range of ranges)
      for (const reference of within(binding.references, range))
        if (!isGone(reference, range, effects)) found.push(reference);
    for (const edit of edits) {
      if (!ranges.some((range) => contains(range, edit.node))) continue;
      if (edit.kind === "replace") found.push(binding);
      else for (const { body } of closuresIn(edit.code)) flatten(body, true).forEach((each) => visit(codeOf(each)));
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
