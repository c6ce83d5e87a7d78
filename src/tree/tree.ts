// The statements of the direct-style tree that callback code is read into and async code is printed from.
import type { Test } from "../analysis/facts/facts.js";
import { ts } from "../syntax/nodes.js";
import type { Binding } from "../syntax/scopes.js";
import {
  type Closure,
  closuresIn,
  type Code,
  type Expression,
  type ExpressionOf,
  expressionsIn,
  hasOpenClosure,
  isExpression,
  isNode,
  mapCode,
  slice,
  type Slice,
} from "./code.js";
import type { Refused } from "./refusal.js";

export interface Label {
  name: string;
}

/** Where results go: `x`, `[x, y]`, or `{ key: x }`. */
export interface Pattern {
  form: "first" | "array" | readonly string[];
  targets: readonly (Binding | undefined)[];
  /** For a parameter in TypeScript. */
  type?: string;
}

export interface Body {
  /** The block, clause or statement of the original that these statements replace. */
  node: ts.Node;
  statements: Statement[];
}

export type Statement = {
  /** The source that the statement stands for; comments and blank lines follow it. */
  at?: ts.Node;
  /** A comment for a line whose purpose a reader could not guess. */
  remark?: string;
} & (
  | { kind: "source"; node: ts.Statement }
  | { kind: "expression"; expression: ts.Expression; isReturned?: boolean }
  /** The original function returns here. */
  | { kind: "exit" }
  | { kind: "code"; code: Code; isBare?: boolean; isReturned?: boolean; declares?: Binding[]; unpacks?: Unpacking }
  | { kind: "declare"; variables: Binding[]; value?: Code }
  | { kind: "assign"; pattern: Pattern; value: Code; isAwaited: boolean; keyword?: "const" | "let" }
  | { kind: "return"; value?: Code; isPromise?: boolean; isAwaited?: boolean }
  | { kind: "throw"; value: Code }
  | { kind: "if"; test: Test | { code: Code }; whenTrue: Statement[]; otherwise: Statement[] }
  /** A `switch`, `try`, loop, label or block of the original, with its bodies opened. */
  | { kind: "compound"; node: ts.Statement; bodies: Body[] }
  | {
      kind: "try";
      body: Statement[];
      error?: Binding;
      handler?: Statement[];
      finalizer?: Statement[];
      /** Its handler only keeps the error in a variable, which is a reason to leave the code. */
      keepsError?: Refused;
    }
  | {
      kind: "loop";
      label: Label;
      head?: Code;
      declares: Binding[];
      body: Statement[];
      condition?: Code;
      testsLast?: boolean;
      counter?: Counter;
    }
  | { kind: "block"; label: Label; body: Statement[] }
  | { kind: "jump"; label: Label; how: "break" | "continue" }
);

/** `const { a } = variable`, where `head` is all before the variable. */
export interface Unpacking {
  head: Code;
  variable: Binding;
}

export interface Counter {
  variable: Binding;
  start: Code;
}

export type StatementOf<Kind extends Statement["kind"]> = Extract<Statement, { kind: Kind }>;

export function awaiting(value: Code, at?: ts.Node): Statement {
  return { kind: "assign", pattern: { form: "first", targets: [] }, value, isAwaited: true, at };
}

export function assigning(
  target: Binding | undefined,
  value: Code,
  keyword?: "const" | "let",
  at?: ts.Node,
): StatementOf<"assign"> {
  return { kind: "assign", pattern: { form: "first", targets: [target] }, value, isAwaited: false, keyword, at };
}

export function targetsIn({ targets }: Pattern): Binding[] {
  return targets.filter((target) => target !== undefined);
}

export function testCode(test: StatementOf<"if">["test"]): Code {
  if (isNode(test as Test)) return test as ts.Node;
  if ("code" in test) return test.code;
  return "not" in test
    ? testCode(test.not)
    : [testCode((test as { left: Test }).left), testCode((test as { right: Test }).right)];
}

/** The statement's own code, without its nested statements. */
export function codeOf(statement: Statement): Code {
  switch (statement.kind) {
    case "source":
      return statement.node;
    case "expression":
      return statement.expression;
    case "code":
      return statement.code;
    case "declare":
    case "return":
    case "throw":
      return statement.value ?? [];
    case "assign":
      return [targetsIn(statement.pattern), statement.value];
    case "if":
      return testCode(statement.test);
    case "compound":
      return framesOf(statement);
    case "loop":
      return [statement.head ?? [], statement.condition ?? [], statement.counter?.start ?? []];
    default:
      return [];
  }
}

/** The text of a compound statement around its bodies. */
export function framesOf({ node, bodies }: StatementOf<"compound">): Slice[] {
  const starts = bodies.map((body) =>
    ts.isCaseOrDefaultClause(body.node) ? body.node.statements.pos : body.node.getStart(),
  );
  const ends = [node.getStart(), ...bodies.map((body) => body.node.end)];
  return [...starts, node.end].map((end, index) => slice(node, ends[index], end));
}

export function listsOf(statement: Statement): Statement[][] {
  switch (statement.kind) {
    case "if":
      return [statement.whenTrue, statement.otherwise];
    case "compound":
      return statement.bodies.map((body) => body.statements);
    case "try":
      return [statement.body, statement.handler ?? [], statement.finalizer ?? []];
    case "loop":
    case "block":
      return [statement.body];
    default:
      return [];
  }
}

export function mapLists(statement: Statement, change: (list: Statement[]) => Statement[]): Statement {
  switch (statement.kind) {
    case "if":
      return { ...statement, whenTrue: change(statement.whenTrue), otherwise: change(statement.otherwise) };
    case "compound":
      return {
        ...statement,
        bodies: statement.bodies.map((body) => ({ ...body, statements: change(body.statements) })),
      };
    case "try":
      return {
        ...statement,
        body: change(statement.body),
        handler: statement.handler && change(statement.handler),
        finalizer: statement.finalizer && change(statement.finalizer),
      };
    case "loop":
    case "block":
      return { ...statement, body: change(statement.body) };
    default:
      return statement;
  }
}

function isOriginal({ kind }: Statement): boolean {
  return kind === "source" || kind === "expression" || kind === "compound";
}

function closuresOf(statement: Statement): Closure[] {
  return isOriginal(statement) ? [] : closuresIn(codeOf(statement));
}

/** Every statement, in the order in which it is printed. */
export function flatten(list: readonly Statement[], intoClosures = false, into: Statement[] = []): Statement[] {
  for (const statement of list) {
    into.push(statement);
    if (intoClosures) for (const closure of closuresOf(statement)) flatten(closure.body, true, into);
    for (const inner of listsOf(statement)) flatten(inner, intoClosures, into);
  }
  return into;
}

export function isHoisted(statement: Statement): boolean {
  return statement.kind === "source"
    ? ts.isFunctionDeclaration(statement.node)
    : statement.kind === "code" && statement.isBare === true;
}

/** The statement with `change` applied to its own code. Code of the original that does not change keeps its kind. */
export function mapOwnCode(statement: Statement, change: (code: Code) => Code): Statement {
  const optional = (code: Code | undefined): Code | undefined => (code === undefined ? undefined : change(code));
  switch (statement.kind) {
    case "code":
      return { ...statement, code: change(statement.code) };
    case "declare":
    case "return":
      return { ...statement, value: optional(statement.value) };
    case "assign":
    case "throw":
      return { ...statement, value: change(statement.value) };
    case "loop":
      return { ...statement, head: optional(statement.head), condition: optional(statement.condition) };
    default:
      return statement;
  }
}

/** Applies `change` to every list of statements, innermost first, without entering closures. */
export function mapDeep(list: readonly Statement[], change: (list: Statement[]) => Statement[]): Statement[] {
  return change(list.map((statement) => mapLists(statement, (inner) => mapDeep(inner, change))));
}

function holdsOpenClosure(list: readonly Statement[]): boolean {
  return list.some(
    (statement) =>
      (!isOriginal(statement) && hasOpenClosure(codeOf(statement))) || listsOf(statement).some(holdsOpenClosure),
  );
}

/** Applies `change` to every closure in the code, innermost first. */
export function mapClosures(code: Code, change: (closure: Closure) => Closure): Code {
  const inList = (list: Statement[]): Statement[] =>
    list.map((each) => mapOwnCode(each, (own) => mapClosures(own, change)));
  // Most code holds none, and looking is far cheaper than copying.
  if (!hasOpenClosure(code)) return code;
  return mapCode(code, (part) =>
    isExpression(part, "closure") && !part.isFinal
      ? change(holdsOpenClosure(part.body) ? { ...part, body: mapDeep(part.body, inList) } : part)
      : part,
  );
}

/** Every expression of the kind, in closures too. */
export function findDeep<Kind extends Expression["kind"]>(code: Code, kind: Kind): ExpressionOf<Kind>[] {
  const inner = closuresIn(code).flatMap((closure) => flatten(closure.body, true).map(codeOf));
  return expressionsIn([code, inner], kind);
}

/** The promise, when waiting for it is all that the statements do. */
export function onlyPromise([only, ...rest]: readonly Statement[]): Code | undefined {
  if (!only || rest.length > 0) return undefined;
  if (only.kind === "return") return only.isPromise ? only.value : undefined;
  return only.kind === "assign" && only.isAwaited && !only.pattern.targets.some(Boolean) ? only.value : undefined;
}
