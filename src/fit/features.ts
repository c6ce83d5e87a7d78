// What migrated code may use that an old runtime, linter or compiler does not know.
import {
  forEachChild,
  isFunction,
  isIdentifier,
  isMember,
  isOperator,
  K,
  lastName,
  stringValue,
  ts,
} from "../syntax/nodes.js";

export interface Feature {
  name: string;
  /** The first Node that runs it. */
  node?: string;
  /** For syntax: the edition of the language that has it. */
  ecmaVersion?: number;
  /** The first TypeScript that reads it. */
  typescript?: string;
  /** What the text of any file that uses it matches. Other files need not be parsed. */
  trace: RegExp;
  isAt: (node: ts.Node) => boolean;
}

type Sign = Pick<Feature, "trace" | "isAt">;

const syntax = (trace: RegExp, isAt: Feature["isAt"]): Sign => ({ trace, isAt });
const kind = (trace: RegExp, wanted: ts.SyntaxKind): Sign => syntax(trace, (node) => node.kind === wanted);
const identifier = (name: string): Sign => syntax(new RegExp(name), (node) => isIdentifier(node) && node.text === name);
const member = (owner: string | undefined, name: string): Sign =>
  syntax(
    new RegExp(name),
    (node) => isMember(node) && node.name.text === name && (!owner || lastName(node.expression) === owner),
  );
const specifier = (pattern: RegExp): Sign =>
  syntax(/\/promises|node:/, (node) => pattern.test(stringValue(node) ?? ""));

/** A file that calls `require`, and neither imports nor exports, is CommonJS. */
const MAY_BE_MODULE = /\b(import|export)\b|^(?![^]*\brequire\(|[^]*\bexports\b)/;

const isTopLevelAwait = (node: ts.Node): boolean => ts.isAwaitExpression(node) && !ts.findAncestor(node, isFunction);
const isBareCatch = (node: ts.Node): boolean => ts.isCatchClause(node) && !node.variableDeclaration;
const isTypedCatch = (node: ts.Node): boolean => ts.isCatchClause(node) && node.variableDeclaration?.type !== undefined;
const isNullish = (node: ts.Node): boolean => isOperator(node, K.QuestionQuestionToken);
const isVariadic = (node: ts.Node): boolean => ts.isRestTypeNode(node) && !ts.isArrayTypeNode(node.type);
const isTypeImport = (node: ts.Node): boolean => ts.isImportClause(node) && node.phaseModifier === K.TypeKeyword;
const isInlineTypeImport = (node: ts.Node): boolean => ts.isImportSpecifier(node) && node.isTypeOnly;

export const FEATURES: readonly Feature[] = [
  { name: "arrow functions", node: "4.0.0", ecmaVersion: 2015, ...kind(/=>/, K.ArrowFunction) },
  {
    name: "async functions",
    node: "7.6.0",
    ecmaVersion: 2017,
    typescript: "2.1.0",
    ...kind(/\basync(?!\.|\s*=[^>]|["'])/, K.AsyncKeyword),
  },
  {
    name: "object spread",
    node: "8.3.0",
    ecmaVersion: 2018,
    typescript: "2.1.0",
    ...kind(/\.\.\./, K.SpreadAssignment),
  },
  {
    name: "`catch` without a variable",
    node: "10.0.0",
    ecmaVersion: 2019,
    typescript: "2.5.0",
    ...syntax(/catch\s*[{/]/, isBareCatch),
  },
  { name: "`?.`", node: "14.0.0", ecmaVersion: 2020, typescript: "3.7.0", ...kind(/\?\./, K.QuestionDotToken) },
  { name: "`??`", node: "14.0.0", ecmaVersion: 2020, typescript: "3.7.0", ...syntax(/\?\?/, isNullish) },
  {
    name: "top-level `await`",
    node: "14.8.0",
    ecmaVersion: 2022,
    typescript: "3.8.0",
    ...syntax(MAY_BE_MODULE, isTopLevelAwait),
  },

  { name: "`util.promisify`", node: "8.0.0", ...identifier("promisify") },
  { name: "`util.callbackify`", node: "8.2.0", ...identifier("callbackify") },
  { name: "`.finally()`", node: "10.0.0", ...member(undefined, "finally") },
  { name: "`fs.promises`", node: "10.1.0", ...member("fs", "promises") },
  { name: "`dns.promises`", node: "10.6.0", ...member("dns", "promises") },
  { name: "`queueMicrotask`", node: "11.0.0", ...identifier("queueMicrotask") },
  { name: "`events.once`", node: "11.13.0", ...member("events", "once") },
  { name: "`Object.fromEntries`", node: "12.0.0", ...member("Object", "fromEntries") },
  { name: "`Promise.allSettled`", node: "12.9.0", ...member("Promise", "allSettled") },
  { name: "`fs/promises`", node: "14.0.0", ...specifier(/^(node:)?fs\/promises$/) },
  { name: "`node:` imports", node: "14.18.0", ...specifier(/^node:\w/) },
  { name: "`dns/promises`", node: "15.0.0", ...specifier(/^(node:)?dns\/promises$/) },
  { name: "`stream/promises`", node: "15.0.0", ...specifier(/^(node:)?stream\/promises$/) },
  { name: "`stream.promises`", node: "15.0.0", ...member("stream", "promises") },
  { name: "`timers/promises`", node: "15.0.0", ...specifier(/^(node:)?timers\/promises$/) },
  { name: "`readline/promises`", node: "17.0.0", ...specifier(/^(node:)?readline\/promises$/) },

  { name: "conditional types", typescript: "2.8.0", ...kind(/extends/, K.ConditionalType) },
  { name: "`unknown`", typescript: "3.0.0", ...kind(/unknown/, K.UnknownKeyword) },
  { name: "`import type`", typescript: "3.8.0", ...syntax(/import/, isTypeImport) },
  { name: "labelled tuples", typescript: "4.0.0", ...kind(/\[/, K.NamedTupleMember) },
  { name: "variadic tuples", typescript: "4.0.0", ...syntax(/\.\.\./, isVariadic) },
  { name: "a type on a `catch` variable", typescript: "4.0.0", ...syntax(/catch/, isTypedCatch) },
  { name: "`Awaited`", typescript: "4.5.0", ...identifier("Awaited") },
  { name: "`type` on an imported name", typescript: "4.5.0", ...syntax(/import/, isInlineTypeImport) },
  { name: "`satisfies`", typescript: "4.9.0", ...kind(/satisfies/, K.SatisfiesExpression) },
];

export function featuresIn(tree: ts.SourceFile, among: readonly Feature[]): Feature[] {
  const found = new Set<Feature>();
  const visit = (node: ts.Node): void => {
    for (const feature of among) if (feature.isAt(node)) found.add(feature);
    forEachChild(node, visit);
  };
  visit(tree);
  return among.filter((feature) => found.has(feature));
}
