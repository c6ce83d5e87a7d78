// The expressions of the tree. What is not one of them is text: generated strings, nodes of the original, and variables.
import type { Callee } from "../analysis/contracts/callees.js";
import type { Test } from "../analysis/facts/facts.js";
import { type Face, helperFor } from "../syntax/helpers.js";
import { isInert, ts } from "../syntax/nodes.js";
import { type Binding, bindingOf } from "../syntax/scopes.js";
import type { Pattern, Statement } from "./tree.js";

export type Code = string | ts.Node | Binding | Expression | readonly Code[];
export type Expression = Slice | Closure | Need | Layout | Step | Await | Adapter | Started;
export type ExpressionOf<Kind extends Expression["kind"]> = Extract<Expression, { kind: Kind }>;

export interface Slice {
  kind: "slice";
  from: ts.Node;
  pos: number;
  end: number;
  /** Its lines are indented relative to the first line of `from`, not to its own. */
  isContinued?: boolean;
}

export interface Closure {
  kind: "closure";
  isAsync: boolean;
  /** What stands before the parameters, such as `function next`. An arrow function has none. */
  head?: Code;
  parameters: readonly (Binding | ts.ParameterDeclaration | Pattern)[];
  returnType?: string;
  /** Prints only the body: in braces, or as statements among others. */
  only?: "block" | "statements";
  keepsBraces?: boolean;
  /** It is written as it is made, so shaping need not enter it. */
  isFinal?: boolean;
  /** Nobody can tell it from a plain function that gives a promise, whose value is or is not of interest. */
  givesPromise?: "with value" | "without value";
  /** What it computes before its step may throw, and that has to be a rejection. */
  staysAsync?: boolean;
  /** The same, for a read that is assumed not to throw if the function goes. */
  assumesSafe?: ts.Node;
  body: Statement[];
}

/** Something that the file has to import or declare. */
export type Need =
  | { kind: "need"; module: string; member?: string }
  | { kind: "need"; helper: string }
  | { kind: "need"; promisified: ts.Expression }
  | { kind: "need"; quoted: string }
  | { kind: "need"; type: string; from: string };

/** Items on one line when they fit, else one to a line. */
export interface Layout {
  kind: "layout";
  brackets: "[]" | "{}" | "()";
  items: Code[];
  /** For an object whose values are all variables. */
  keys?: string[];
  /** The tasks that the items stand for, whose comments go with them. */
  tasks?: readonly ts.Node[];
}

/** A call without its callback. */
export interface Site {
  /** The use of the callee that this stands for. */
  node: ts.Node;
  callee: ts.Expression;
  /** Set for `callee.call(receiver, …)`. */
  receiver?: ts.Expression;
  args: readonly ts.Expression[];
  /** Where the callback goes. */
  index: number;
  /** The callback as written, when the call can be copied around it. */
  argument?: ts.Expression;
  /** The callee was bound as a continuation. These arguments fit it only once it has lost its callback and its error. */
  continues?: true;
}

/** A promise for the outcome of a call that took a callback. How it is spelled is decided after selection. */
export interface Step {
  kind: "step";
  site: Site;
  known: Callee;
  /** How many results are of interest, and the form in which the code around it takes them. */
  wanted: number;
  form: Pattern["form"];
  /** Its result is what the callback gets as `this`. */
  givesReceiver?: boolean;
  spelling?: Spelling;
}

export interface Spelling {
  how: "direct" | "native" | "hoisted" | "bridged";
  code: Code;
  form: Pattern["form"];
}

export interface Await {
  kind: "await";
  value: Code;
}

/** Async work that also takes a callback. */
export interface Adapter {
  kind: "adapter";
  face: Face;
  work: Code;
}

/** An async function that is called on the spot. */
export interface Started {
  kind: "started";
  work: Closure;
  /** What it could be called. */
  name?: string;
}

export function isNode(code: Code | Test): code is ts.Node {
  return typeof code === "object" && typeof (code as ts.Node).kind === "number";
}

export function isVariable(code: Code): code is Binding {
  return typeof code === "object" && "references" in code;
}

export function isExpression<Kind extends Expression["kind"]>(
  code: Code | undefined,
  kind: Kind,
): code is ExpressionOf<Kind> {
  return (code as Expression | undefined)?.kind === kind;
}

/** A variable that the original does not have. Naming makes its name unique. */
export function variable(name: string): Binding {
  return { name, kind: "let", scope: undefined as never, declarations: [], references: [], writes: [] };
}

/** A variable in the guise of a node, for code that reasons about arguments. */
export function placeholder(binding: Binding): ts.Identifier {
  return Object.assign(ts.factory.createIdentifier(binding.name), { resolvedTo: binding });
}

/** An empty value in the guise of a node. */
export function emptyValue(text: "null" | "undefined"): ts.Expression {
  return Object.assign(text === "null" ? ts.factory.createNull() : ts.factory.createIdentifier(text), {
    written: text,
  });
}

/** What a node that is no part of the original stands for. */
export function standsFor(node: ts.Node): Binding | string {
  return bindingOf(node) ?? (node as ts.Node & { written: string }).written;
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

export function awaited(value: Code): Await {
  return { kind: "await", value };
}

const PROMISE_OF_ALL = "Promise.all(";

/** `Promise.all` of a list that is written out. */
export function promiseOfAll(items: Code[], tasks?: Layout["tasks"]): Code {
  return [PROMISE_OF_ALL, { kind: "layout", brackets: "[]", items, tasks }, ")"];
}

export function listInPromiseOfAll(code: Code): Layout | undefined {
  const [open, list] = Array.isArray(code) && code.length === 3 ? (code as readonly Code[]) : [];
  return open === PROMISE_OF_ALL && isExpression(list, "layout") ? list : undefined;
}

export function helper(name: string): Need {
  return { kind: "need", helper: name };
}

/** What the code is made of. A closure's statements are no part of that. */
function partsOf(code: Code): readonly Code[] | undefined {
  if (typeof code === "string") return undefined;
  if (Array.isArray(code)) return code as readonly Code[];
  const part = code as Expression;
  if (typeof part.kind === "number") return undefined;
  switch (part.kind) {
    case "layout":
      return part.items;
    case "step":
      return part.spelling ? [part.spelling.code] : [part.site.callee, part.site.receiver ?? "", part.site.args];
    case "await":
      return [part.value];
    case "adapter":
      return [helper(helperFor(part.face)), part.work];
    case "started":
      return [part.work];
    default:
      return undefined;
  }
}

type Piece = string | ts.Node | Binding | Slice | Closure | Need;

export function piecesOf(code: Code, into: Piece[] = []): Piece[] {
  const parts = partsOf(code);
  if (parts) for (let index = 0; index < parts.length; index++) piecesOf(parts[index], into);
  else into.push(code as Piece);
  return into;
}

export function expressionsIn<Kind extends Expression["kind"]>(
  code: Code,
  kind: Kind,
  into: ExpressionOf<Kind>[] = [],
): ExpressionOf<Kind>[] {
  if (typeof code === "string") return into;
  if (!Array.isArray(code) && isExpression(code, kind)) into.push(code);
  const parts = partsOf(code);
  if (parts) for (let index = 0; index < parts.length; index++) expressionsIn(parts[index], kind, into);
  return into;
}

export function closuresIn(code: Code): Closure[] {
  return expressionsIn(code, "closure");
}

/** Whether `mapCode` would meet a closure that shaping has to enter. */
export function hasOpenClosure(code: Code): boolean {
  if (typeof code === "string") return false;
  if (Array.isArray(code)) return (code as readonly Code[]).some(hasOpenClosure);
  const part = code as Expression;
  if (part.kind === "closure") return !part.isFinal;
  return part.kind !== "step" && (partsOf(part)?.some(hasOpenClosure) ?? false);
}

/** Applies `change` to the code's parts, and then to the code. */
export function mapCode(code: Code, change: (code: Code) => Code): Code {
  const inner = (part: Code): Code => mapCode(part, change);
  if (Array.isArray(code)) return change((code as readonly Code[]).map(inner));
  const part = code as Expression;
  switch (part.kind) {
    case "layout":
      return change({ ...part, items: part.items.map(inner) });
    case "await":
      return change({ ...part, value: inner(part.value) });
    case "adapter":
      return change({ ...part, work: inner(part.work) });
    case "started":
      return change({ ...part, work: inner(part.work) as Closure });
    default:
      return change(code);
  }
}

export function isInertCode(code: Code): boolean {
  if (isExpression(code, "layout")) return code.items.every(isInertCode);
  if (Array.isArray(code)) return (code as readonly Code[]).every(isInertCode);
  return isNode(code) ? isInert(code) : typeof code === "string" ? !code.includes("(") : isVariable(code);
}
