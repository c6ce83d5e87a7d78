// Takes the body of an inner function into its host.
import { thingOf } from "../analysis/flow/query.js";
import { isIgnored } from "../analysis/hazards/ignored.js";
import { argumentsUsesOf, fileOf, functionOf, initializerOf, isThisAt, thisUsesOf } from "../syntax/file.js";
import {
  collect,
  contains,
  type FunctionNode,
  isAsync,
  isIdentifier,
  isRepeatedIn,
  literalIn,
  parametersOf,
  ts,
  unwrap,
  withBinding,
} from "../syntax/nodes.js";
import { type Binding, bindingOf, lookUp } from "../syntax/scopes.js";
import { slice } from "../tree/code.js";
import { effectsOf } from "../tree/effects.js";
import { quote, quoteWithPlace, refuse } from "../tree/refusal.js";
import { type Context, record } from "./context.js";

/** Checks that a function's body means the same inside its host, and records that it goes there. */
export function merge(
  { node, boundTo: given }: { node: FunctionNode; boundTo?: ts.Expression },
  context: Context,
  { keepsFrame = false, allowsPattern = false, allowsAsync = false, isTask = false, isRelay = false } = {},
): void {
  if ((isAsync(node) && !allowsAsync) || node.asteriskToken)
    refuse("unsupported-syntax", node, "the callback is an async function or a generator");
  if (isIgnored(node)) refuse("ignored", node, "the callback is marked `uncallback-ignore`");
  const odd = parametersOf(node).find(
    (each) => (!isIdentifier(each.name) && !allowsPattern) || each.initializer || each.dotDotDotToken,
  );
  if (odd) refuse("unsupported-syntax", odd, `the parameter ${quote(odd)} is not a plain name`);
  const boundTo = literalIn(withBinding(node) as ts.Expression)?.boundTo ?? given;
  const redeclared = keepsFrame
    ? undefined
    : parametersOf(node).find(({ name }) => (bindingOf(name)?.declarations.length ?? 0) > 1);
  if (redeclared) refuse("unsupported-syntax", redeclared, `the parameter ${quote(redeclared.name)} is declared again`);
  declareRedeclared(node, context);
  const shadowing = [...(fileOf(node).scopes.of.get(node)?.bindings.values() ?? [])].find(
    (binding) =>
      showsItsName(binding) &&
      (lookUp(binding.scope.parent, binding.name) ?? fileOf(node).scopes.unbound.has(binding.name)),
  );
  if (shadowing && !keepsFrame)
    refuse("unsupported-syntax", node, `\`${shadowing.name}\` would have to be renamed, which shows in its \`name\``);
  const [usesArguments] = isRelay ? [] : argumentsUsesOf(node);
  if (usesArguments) refuse("callback-this", usesArguments, "the callback reads its `arguments`");
  if (!isRelay) replaceThis(node, boundTo, context);
  const [first] = ts.isBlock(node.body!) ? node.body.statements : [];
  if (first && ts.isExpressionStatement(first) && ts.isStringLiteral(first.expression))
    refuse("unsupported-syntax", first, "the callback has a directive of its own");

  const label = sharedLabelOf(node, context.lowering.root);
  if (label && !keepsFrame)
    refuse("unsupported-syntax", label, `the label ${quote(label)} is used outside the callback too`);
  const witness = context.lowering.synchronous.get(node);
  if (witness)
    refuse("relies-on-sync", node, `${quoteWithPlace(witness)} needs the outcome as soon as the call returns`);
  record(context, {
    kind: "merged",
    node,
    inLoop: !keepsFrame && (context.inLoop || isRepeatedIn(context.lowering.root, node.parent)),
    keepsFrame,
    isTask,
  });
}

function showsItsName(binding: Binding): boolean {
  const node = functionOf(binding);
  return binding.kind === "class" || (node !== undefined && thingOf(node)?.isNameRead === true);
}

function replaceThis(node: FunctionNode, boundTo: ts.Expression | undefined, context: Context): void {
  const uses = thisUsesOf(node);
  if (uses.length === 0) return;
  if (!boundTo) refuse("callback-this", uses[0], "the callback reads the `this` that its callee gives it");
  const variable = bindingOf(unwrap(boundTo));
  // The `this` that it is bound to may be that of an outer callback, which is bound to something else.
  const receiver = initializerOf(variable) ?? unwrap(boundTo);
  const outer = effectsOf(context.lowering.effects, "replace").find((effect) => effect.node === receiver);
  if (isThisAt(boundTo) && !outer) return;
  const code = variable ? variable.writes.length === 0 && variable : isThisAt(boundTo) && outer?.code;
  if (!code) refuse("callback-this", uses[0], `the callback is bound to ${quote(boundTo)}`);
  for (const use of uses) record(context, { kind: "replace", node: use, code });
}

/** A `var` that only reused a parameter's name gets a declaration of its own. */
export function declareRedeclared(node: FunctionNode, context: Context, onlyInBlocks = false): void {
  for (const { declarations, writes } of parametersOf(node).flatMap(({ name }) => bindingOf(name)?.redeclared ?? [])) {
    const list = declarations[0].parent.parent;
    if (onlyInBlocks && list.parent.parent === node.body) continue;
    record(context, {
      kind: "replace",
      node: list,
      code: [writes.length > 0 ? "let" : "const", slice(list, list.getStart() + "var".length, list.end)],
    });
  }
}

function sharedLabelOf(node: FunctionNode, root: ts.Node): ts.Node | undefined {
  const own = collect(node.body!, ts.isLabeledStatement).map(({ label }) => label);
  const all = own.length > 0 ? collect(root, ts.isLabeledStatement, true) : [];
  return own.find(({ text }) => all.some((other) => other.label.text === text && !contains(node, other)));
}
