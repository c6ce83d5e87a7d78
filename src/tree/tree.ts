// The direct-style tree that callback code is read into and async code is printed from.
import { type Test } from "../analysis/facts/facts.js";
import type { HelperName } from "../syntax/imports.js";
import { isInert, ts } from "../syntax/nodes.js";
import type { Binding } from "../syntax/scopes.js";

/** Text to print: generated strings, nodes of the original, variables, and things that the printer provides. */
export type Code = string | ts.Node | Binding | Slice | Closure | Need | Layout | readonly Code[];

export interface Slice {
  kind: "slice";
  from: ts.Node;
  pos: number;
  end: number;
}

export interface Closure {
  kind: "closure";
  isAsync: boolean;
  /** What stands before the parameters, such as `function next`. An arrow function has none. */
  head?: Code;
  parameters: readonly (Binding | ts.ParameterDeclaration | Pattern)[];
  /** Prints only the body: in braces, or as statements among others. */
  only?: "block" | "statements";
  keepsBraces?: boolean;
  body: Statement[];
}

export type Need =
  | { kind: "need"; module: string; member?: string }
  | { kind: "need"; helper: HelperName }
  | { kind: "need"; promisified: ts.Expression; isBound: boolean }
  | { kind: "need"; quoted: string };

/** Items on one line when they fit, else one to a line. */
export interface Layout {
  kind: "layout";
  brackets: "[]" | "{}";
  items: Code[];
}

export interface Label {
  name: string;
}

/** Where results go: `x`, `[x, y]`, or `{ key: x }`. */
export interface Pattern {
  form: "first" | "array" | readonly string[];
  targets: readonly (Binding | undefined)[];
}

export interface Body {
  /** The block, clause or statement of the original that these statements replace. */
  node: ts.Node;
  statements: Statement[];
}

/** `at` is the source that the statement stands for; comments and blank lines follow it. */
export type Statement = { at?: ts.Node } & (
  | { kind: "source"; node: ts.Statement }
  | { kind: "expression"; expression: ts.Expression; isReturned?: boolean }
  /** The original function returns here. */
  | { kind: "exit" }
  | { kind: "code"; code: Code; isBare?: boolean; declares?: Binding[] }
  | { kind: "declare"; variables: Binding[]; value?: Code }
  | { kind: "assign"; pattern: Pattern; value: Code; isAwaited: boolean; keyword?: "const" | "let" }
  | { kind: "return"; value?: Code; isPromise?: boolean; isAwaited?: boolean }
  | { kind: "throw"; value: Code }
  | { kind: "if"; test: Test | { code: Code }; whenTrue: Statement[]; otherwise: Statement[] }
  /** A `switch`, `try`, loop, label or block of the original, with its bodies opened. */
  | { kind: "compound"; node: ts.Statement; bodies: Body[] }
  | { kind: "try"; body: Statement[]; error?: Binding; handler?: Statement[]; finalizer?: Statement[] }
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

export interface Counter {
  variable: Binding;
  start: Code;
}

export type StatementOf<Kind extends Statement["kind"]> = Extract<Statement, { kind: Kind }>;

export function isNode(code: Code | Test): code is ts.Node {
  return typeof code === "object" && typeof (code as ts.Node).kind === "number";
}

export function isVariable(code: Code): code is Binding {
  return typeof code === "object" && "references" in code;
}

/** A variable that the original does not have. Naming makes its name unique. */
export function variable(name: string): Binding {
  return { name, kind: "let", scope: undefined as never, declarations: [], references: [], writes: [] };
}

/** A variable in the guise of a node, for code that reasons about arguments. */
export function placeholder(binding: Binding): ts.Identifier {
  return Object.assign(ts.factory.createIdentifier(binding.name), { resolvedTo: binding });
}

export function joined(items: readonly Code[], separator = ", "): Code[] {
  return items.flatMap((item, index) => (index > 0 ? [separator, item] : [item]));
}

export function slice(from: ts.Node, pos: number, end: number): Slice {
  return { kind: "slice", from, pos, end };
}

export function arrow(parameters: Closure["parameters"], body: Statement[], isAsync = true): Closure {
  return { kind: "closure", isAsync, parameters, body };
}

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

type Piece = Exclude<Code, readonly Code[] | Layout>;

export function piecesOf(code: Code, into: Piece[] = []): Piece[] {
  const items = Array.isArray(code) ? code : (code as Layout).kind === "layout" ? (code as Layout).items : undefined;
  if (items) for (const item of items) piecesOf(item, into);
  else into.push(code as Piece);
  return into;
}

export function isInertCode(code: Code): boolean {
  return piecesOf(code).every((piece) =>
    isNode(piece) ? isInert(piece) : typeof piece === "string" ? !piece.includes("(") : isVariable(piece),
  );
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

function closuresOf(statement: Statement): Closure[] {
  return closuresIn(codeOf(statement));
}

export function closuresIn(code: Code): Closure[] {
  return piecesOf(code).filter((piece): piece is Closure => (piece as Closure).kind === "closure");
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
