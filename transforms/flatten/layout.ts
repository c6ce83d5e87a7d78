// Divides a function between its callback face, which runs at once, and the logic that becomes async.
import type { Callback, Preparation } from "../../src/analysis/callbacks/callbacks.js";
import { throwsToCatcher } from "../../src/analysis/hazards/throws.js";
import { identifiersIn, isThisAt, mentions, within } from "../../src/syntax/file.js";
import { Memo } from "../../src/syntax/memo.js";
import {
  collect,
  contains,
  type FunctionNode,
  isDirective,
  isFunction,
  isIdentifier,
  isInert,
  isMember,
  K,
  parametersOf,
  some,
  statementsIn,
  ts,
} from "../../src/syntax/nodes.js";
import { type Binding, bindingOf } from "../../src/syntax/scopes.js";

export interface Layout {
  /** How many statements at the top have to run before the logic starts. */
  prologue: number;
  /** What a face with a twin keeps, in order. */
  face: Preparation[];
  /** What the twin gets. Empty for an arrow function without a block. */
  logic: ts.Statement[];
  /** The face does more than shuffle arguments, so callers cannot go round it. */
  isOpaque: boolean;
  /** The logic needs the face's variables, so it has to stay inside it. */
  sharesScope: boolean;
  /** `return this`, which stays with the face. */
  chained?: ts.ReturnStatement;
}

const layouts = new Memo<FunctionNode, Layout[]>();

export function layoutOf(node: FunctionNode, callback: Callback, keepsThrows: boolean): Layout {
  return (layouts.of(node, () => [])[Number(keepsThrows)] ??= divide(node, callback, keepsThrows));
}

function divide(node: FunctionNode, callback: Callback, keepsThrows: boolean): Layout {
  const all = [...(statementsIn(node.body!) ?? [])];
  const chained = chainedReturn(node, all);
  const statements = all.filter((statement) => statement !== chained);
  const isThrowKept = (statement: ts.Statement): boolean => keepsThrows && throwsToCatcher(statement);
  const end =
    statements.findLastIndex((statement) => callback.handling.includes(statement) || isThrowKept(statement)) + 1;
  const holdsDefault = (statement: ts.Statement): boolean =>
    isDirective(statement) || callback.defaults.some((item) => contains(statement, item));
  const prologue = Math.max(end, statements.findLastIndex(holdsDefault) + 1);

  const staying: ts.Statement[] = [];
  for (const statement of statements.slice(0, end).reverse()) {
    const isDefault = callback.defaults.includes(statement);
    if (!isDefault && (callback.handling.includes(statement) || !commutes(statement, staying, callback)))
      staying.unshift(statement);
  }
  const defaults = callback.defaults.filter((item) => !staying.some((statement) => contains(statement, item)));
  const face = [...staying, ...defaults].sort((a, b) => a.pos - b.pos);
  const logic = statements.filter((statement) => !face.includes(statement));
  const fixed = staying.filter((statement) => !callback.handling.includes(statement));
  const inFace = (name: ts.Node): boolean => face.some((item) => contains(item, name));
  const crosses = (binding: Binding): boolean =>
    binding !== callback.binding &&
    binding.kind !== "parameter" &&
    new Set([...binding.declarations, ...binding.references].map(inFace)).size > 1;
  const locals = face
    .flatMap(identifiersIn)
    .flatMap((name) => bindingOf(name) ?? [])
    .filter((binding) => binding.scope.node === node && binding.kind !== "own-name");
  const sharesScope =
    locals.some(crosses) ||
    fixed.some((statement) => mentions(statement, callback.binding)) ||
    statements.some(isDirective) ||
    staying.some((statement) => some(statement, (each) => isFunction(each) && each.body!.getText().length > 4)) ||
    parametersOf(node).some(
      (each) =>
        !isIdentifier(each.name) ||
        each.dotDotDotToken ||
        (each.initializer && each !== callback.parameter && !isInert(each.initializer)),
    );
  return { prologue, face, logic, isOpaque: fixed.length > 0 || callback.isWrapped, sharesScope, chained };
}

function chainedReturn(node: FunctionNode, statements: ts.Statement[]): ts.ReturnStatement | undefined {
  const last = statements.findLast((each) => !ts.isFunctionDeclaration(each));
  const value = last && ts.isReturnStatement(last) ? last.expression : undefined;
  const outer = bindingOf(value);
  if (!value || !(isThisAt(value) || (outer && outer.scope.node !== node && outer.writes.length === 0)))
    return undefined;
  return collect(node.body!, ts.isReturnStatement).every((each) => each.expression?.getText() === value.getText())
    ? (last as ts.ReturnStatement)
    : undefined;
}

/** Whether the statement may run after the later ones, which stay in the face, instead of before them. */
function commutes(statement: ts.Statement, later: readonly ts.Statement[], callback: Callback): boolean {
  const declared = identifiersIn(statement)
    .filter((name) => bindingOf(name)?.declarations.includes(name))
    .map((name) => bindingOf(name)!);
  if (declared.some((binding) => binding !== callback.binding && later.some((each) => mentions(each, binding))))
    return false;
  if (ts.isFunctionDeclaration(statement)) return true;
  if (ts.isVariableStatement(statement)) {
    return statement.declarationList.declarations.every((declaration) => {
      if (callback.defaults.includes(declaration) || !declaration.initializer) return true;
      const isChanged = identifiersIn(declaration.initializer).some(
        (name) => bindingOf(name) && later.some((each) => within(bindingOf(name)!.writes, each).length > 0),
      );
      const readsState =
        some(declaration.initializer, isMember) && later.some((each) => !callback.handling.includes(each));
      return isInert(declaration.initializer) && !isChanged && !readsState;
    });
  }
  // `if (!options) options = {}` beside a test for a function in its place.
  const [, name] =
    /^(?:if ?\(!(\w+)\) ?\{?\s*\1 = |(\w+) = \2 \|\| )\{\};?\s*\}?$/.exec(statement.getText())?.filter(Boolean) ?? [];
  const binding = bindingOf(identifiersIn(statement).find((each) => each.text === name));
  const isHarmless = ({ parent }: ts.Identifier): boolean =>
    parent.kind === K.TypeOfExpression
      ? /function/.test(parent.parent.getText())
      : new RegExp(`^(${name} = \\{\\}|${callback.binding.name} = ${name})$`).test(parent.getText());
  return (
    binding !== undefined &&
    later.every((each) => callback.handling.includes(each) && within(binding.references, each).every(isHarmless))
  );
}
