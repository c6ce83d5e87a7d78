// Nothing is offered unless it parses, keeps its comments, and every name means what it meant.
import { compileFunction } from "node:vm";
import { commentsOf } from "../syntax/comments.js";
import { type File, firstEndingAfter } from "../syntax/file.js";
import { enclosingFunction, isAsync, K, some } from "../syntax/nodes.js";
import { type Binding, bindingOf } from "../syntax/scopes.js";
import { BEFORE_STATEMENT, type Mark, VARIABLE } from "./marks.js";
import { looseStatementAfter } from "./statement-edges.js";

export interface Fault {
  message: string;
  /** In the new text. */
  position?: number;
  /** In the original. */
  original?: number;
}

const NEW_GLOBALS = new Set([
  "Promise",
  "Array",
  "setTimeout",
  "setImmediate",
  "require",
  "undefined",
  "Error",
  "NodeJS",
  "Buffer",
  "Object",
  "process",
  "queueMicrotask",
]);

/** `variables` are the original bindings, by the numbers in the marks. */
export function findFaults(
  before: File,
  after: File,
  marks: readonly Mark[],
  variables: readonly (Binding | undefined)[],
): Fault[] {
  if (after.problem)
    return [{ message: `the output does not parse: ${after.problem.message}`, position: after.problem.position }];
  const faults = [
    ...lostComments(before, after),
    ...reboundNames(before, after, marks, variables),
    ...misplacedSyntax(before, after),
    ...usedTooEarly(before, after),
    ...joinedStatements(after, marks),
  ];
  return faults.length > 0 ? faults : earlyErrors(before, after);
}

function lostComments(before: File, after: File): Fault[] {
  const key = (text: string): string => (text.startsWith("/**") ? "/**" : text.replace(/\s+/g, " "));
  const kept = new Map<string, number>();
  for (const { text } of commentsOf(after)) kept.set(key(text), (kept.get(key(text)) ?? 0) + 1);
  return commentsOf(before).flatMap(({ text, pos }) => {
    const count = kept.get(key(text)) ?? 0;
    kept.set(key(text), count - 1);
    return count > 0 ? [] : [{ message: "a comment would be lost", original: pos }];
  });
}

function reboundNames(
  before: File,
  after: File,
  marks: readonly Mark[],
  variables: readonly (Binding | undefined)[],
): Fault[] {
  const { identifiers, unbound } = after.scopes;
  const ids = new Map<unknown, number>();
  for (const { kind, id, offset } of marks) {
    // A parameter of an overload signature is marked too, but is no variable.
    const identifier = kind === VARIABLE ? identifiers[firstEndingAfter(identifiers, offset)] : undefined;
    if (identifier && identifier.pos <= offset) ids.set(identifier, id);
  }
  const faults: Fault[] = [];
  for (const identifier of identifiers) {
    const id = ids.get(identifier);
    const binding = bindingOf(identifier);
    const declared = binding ? binding.declarations.map((each) => ids.get(each)) : [0];
    const isType = !binding && after.isTypeScript && id === undefined;
    // A parameter that a `var` declares again always was one variable, though the analysis tells the two apart.
    const staysParameter = (each: number | undefined): boolean =>
      binding?.kind === "parameter" &&
      [id, each].every(
        (one) => one === declared[0] || variables[declared[0] ?? 0]?.redeclared?.includes(variables[one ?? 0]!),
      );
    const isRight =
      id === undefined
        ? binding !== undefined ||
          isType ||
          NEW_GLOBALS.has(identifier.text) ||
          before.scopes.unbound.has(identifier.text) ||
          !unbound.has(identifier.text)
        : declared.every((each) => each === id || staysParameter(each));
    const isRedeclared =
      binding !== undefined &&
      binding.declarations.length > 1 &&
      /^(let|const)$/.test(binding.kind) &&
      variables[id ?? 0]?.kind !== binding.kind;
    const isDoubled =
      id === undefined && binding !== undefined && binding.declarations.filter((each) => !ids.has(each)).length > 1;
    if (!isRight || isRedeclared || isDoubled)
      faults.push({ message: `\`${identifier.text}\` would refer to something else`, position: identifier.end - 1 });
  }
  return faults;
}

/** The parser accepts an `await` in a plain function, which no engine does. */
function misplacedSyntax(before: File, after: File): Fault[] {
  const faults: Fault[] = [];
  for (const owner of after.scopes.functions) {
    const body = owner.body!;
    if (isAsync(owner) || !after.text.slice(body.pos, body.end).includes("await")) continue;
    if (
      some(body, (node) => node.kind === K.AwaitExpression && enclosingFunction(node) === owner) &&
      !before.text.includes(body.getText())
    ) {
      faults.push({ message: "an `await` would stand outside an async function", position: body.getStart() });
    }
  }
  return faults;
}

/** An import or a constant that is new has to stand above the top-level code that uses it. */
function usedTooEarly(before: File, after: File): Fault[] {
  return [...after.scopes.top.bindings.values()].flatMap(({ name, kind, declarations, references }) => {
    const isNew = /^(var|let|const)$/.test(kind) && before.scopes.top.bindings.get(name)?.kind !== kind;
    const early = isNew
      ? references.find((use) => use.pos < declarations[0].pos && !enclosingFunction(use))
      : undefined;
    const isInExport = early?.parent.kind === K.ExportSpecifier;
    return early && !isInExport
      ? [{ message: `\`${name}\` would be used before it is set`, position: early.end - 1 }]
      : [];
  });
}

function joinedStatements(after: File, marks: readonly Mark[]): Fault[] {
  return marks
    .filter(({ kind, offset }) => kind === BEFORE_STATEMENT && !looseStatementAfter(after, offset))
    .map(({ offset }) => ({ message: "two statements would run into one", position: offset - 1 }));
}

/** The parser lets pass some of what Node rejects, such as a label inside its namesake. Compiling runs nothing. */
function earlyErrors(before: File, after: File): Fault[] {
  const errorIn = ({ text }: File): string | undefined => {
    try {
      return void compileFunction(text);
    } catch (error) {
      return (error as Error).message;
    }
  };
  const message = before.isTypeScript || before.usesImports ? undefined : errorIn(after);
  return message && !errorIn(before) ? [{ message: `Node would reject the output: ${message}` }] : [];
}
