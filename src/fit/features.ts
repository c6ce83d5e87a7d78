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
  isAt: (node: ts.Node) => boolean;
}

const member =
  (owner: string, name: string) =>
  (node: ts.Node): boolean =>
    isMember(node) && node.name.text === name && lastName(node.expression) === owner;
const identifier =
  (name: string) =>
  (node: ts.Node): boolean =>
    isIdentifier(node) && node.text === name;
const specifier =
  (pattern: RegExp) =>
  (node: ts.Node): boolean =>
    pattern.test(stringValue(node) ?? "");
const kind =
  (wanted: ts.SyntaxKind) =>
  (node: ts.Node): boolean =>
    node.kind === wanted;

const isTopLevelAwait = (node: ts.Node): boolean => ts.isAwaitExpression(node) && !ts.findAncestor(node, isFunction);
const isBareCatch = (node: ts.Node): boolean => ts.isCatchClause(node) && !node.variableDeclaration;
const isTypedCatch = (node: ts.Node): boolean => ts.isCatchClause(node) && node.variableDeclaration?.type !== undefined;
const isNullish = (node: ts.Node): boolean => isOperator(node, K.QuestionQuestionToken);
const isVariadic = (node: ts.Node): boolean => ts.isRestTypeNode(node) && !ts.isArrayTypeNode(node.type);
const isTypeImport = (node: ts.Node): boolean => ts.isImportClause(node) && node.phaseModifier === K.TypeKeyword;
const isInlineTypeImport = (node: ts.Node): boolean => ts.isImportSpecifier(node) && node.isTypeOnly;

export const FEATURES: readonly Feature[] = [
  { name: "arrow functions", node: "4.0.0", ecmaVersion: 2015, isAt: kind(K.ArrowFunction) },
  { name: "async functions", node: "7.6.0", ecmaVersion: 2017, typescript: "2.1.0", isAt: kind(K.AsyncKeyword) },
  { name: "object spread", node: "8.3.0", ecmaVersion: 2018, typescript: "2.1.0", isAt: kind(K.SpreadAssignment) },
  { name: "`catch` without a variable", node: "10.0.0", ecmaVersion: 2019, typescript: "2.5.0", isAt: isBareCatch },
  { name: "`?.`", node: "14.0.0", ecmaVersion: 2020, typescript: "3.7.0", isAt: kind(K.QuestionDotToken) },
  { name: "`??`", node: "14.0.0", ecmaVersion: 2020, typescript: "3.7.0", isAt: isNullish },
  { name: "top-level `await`", node: "14.8.0", ecmaVersion: 2022, typescript: "3.8.0", isAt: isTopLevelAwait },

  { name: "`util.promisify`", node: "8.0.0", isAt: identifier("promisify") },
  { name: "`util.callbackify`", node: "8.2.0", isAt: identifier("callbackify") },
  { name: "`.finally()`", node: "10.0.0", isAt: (node) => isMember(node) && node.name.text === "finally" },
  { name: "`fs.promises`", node: "10.1.0", isAt: member("fs", "promises") },
  { name: "`dns.promises`", node: "10.6.0", isAt: member("dns", "promises") },
  { name: "`queueMicrotask`", node: "11.0.0", isAt: identifier("queueMicrotask") },
  { name: "`events.once`", node: "11.13.0", isAt: member("events", "once") },
  { name: "`Object.fromEntries`", node: "12.0.0", isAt: member("Object", "fromEntries") },
  { name: "`Promise.allSettled`", node: "12.9.0", isAt: member("Promise", "allSettled") },
  { name: "`fs/promises`", node: "14.0.0", isAt: specifier(/^(node:)?fs\/promises$/) },
  { name: "`node:` imports", node: "14.18.0", isAt: specifier(/^node:\w/) },
  { name: "`dns/promises`", node: "15.0.0", isAt: specifier(/^(node:)?dns\/promises$/) },
  { name: "`stream/promises`", node: "15.0.0", isAt: specifier(/^(node:)?stream\/promises$/) },
  { name: "`stream.promises`", node: "15.0.0", isAt: member("stream", "promises") },
  { name: "`timers/promises`", node: "15.0.0", isAt: specifier(/^(node:)?timers\/promises$/) },
  { name: "`readline/promises`", node: "17.0.0", isAt: specifier(/^(node:)?readline\/promises$/) },

  { name: "conditional types", typescript: "2.8.0", isAt: kind(K.ConditionalType) },
  { name: "`unknown`", typescript: "3.0.0", isAt: kind(K.UnknownKeyword) },
  { name: "`import type`", typescript: "3.8.0", isAt: isTypeImport },
  { name: "labelled tuples", typescript: "4.0.0", isAt: kind(K.NamedTupleMember) },
  { name: "variadic tuples", typescript: "4.0.0", isAt: isVariadic },
  { name: "a type on a `catch` variable", typescript: "4.0.0", isAt: isTypedCatch },
  { name: "`Awaited`", typescript: "4.5.0", isAt: identifier("Awaited") },
  { name: "`type` on an imported name", typescript: "4.5.0", isAt: isInlineTypeImport },
  { name: "`satisfies`", typescript: "4.9.0", isAt: kind(K.SatisfiesExpression) },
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
