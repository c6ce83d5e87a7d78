// What merging functions into one does to their `var`s and to aliases of `this`.
import { alwaysLeaves } from "../analysis/facts/conditions.js";
import { NO_FACTS } from "../analysis/facts/facts.js";
import { fileOf, identifiersIn, initializerOf, thisOwnerOf } from "../syntax/file.js";
import { mayRunBefore } from "../syntax/hoisting.js";
import { contains, enclosingFunction, type FunctionNode, isRepeatedIn, K, ts } from "../syntax/nodes.js";
import { type Binding, bindingOf } from "../syntax/scopes.js";
import { slice } from "../tree/code.js";
import { type Effect, effectsOf } from "../tree/effects.js";
import { refuse } from "../tree/refusal.js";
import type { Lowering } from "./context.js";

function inlined(effects: readonly Effect[]): Set<ts.Node> {
  return new Set(effectsOf(effects, "merged").flatMap(({ node, keepsFrame }) => (keepsFrame ? [] : [node])));
}

/** Whether a function that stays a function refers to the variable. */
export function isCaptured(binding: Binding, effects: readonly Effect[]): boolean {
  const merged = inlined(effects);
  const closures = new Set(
    effectsOf(effects, "merged").flatMap(({ node, inLoop }) => (inLoop ? [] : [node as ts.Node])),
  );
  return binding.references.some((reference) => {
    for (
      let owner = enclosingFunction(reference);
      owner && owner !== binding.scope.node;
      owner = enclosingFunction(owner)
    ) {
      if (!merged.has(owner) || closures.has(owner)) return true;
    }
    return false;
  });
}

/** Each call of a function has its own `var`s. They get block scope where a loop's rounds, or namesakes, would share them. */
export function scopeMergedVars({ effects, file, root }: Lowering): void {
  const merged = effectsOf(effects, "merged").filter(({ keepsFrame }) => !keepsFrame);
  const variablesOf = (node: ts.Node): Binding[] => [...(file.scopes.of.get(node)?.bindings.values() ?? [])];
  const all = [root, ...merged.map(({ node }) => node)].flatMap(variablesOf);
  for (const { node, inLoop } of merged) {
    const hoisted = inLoop ? variablesOf(node).find(isUsedOutsideItsBlock) : undefined;
    if (hoisted) refuseShared(hoisted);
    const variables = variablesOf(node).filter(({ kind }) => kind === "var");
    const needsOwn = (each: Binding): boolean => inLoop && (isCaptured(each, effects) || !isAlwaysAssigned(each));
    const hasNamesake = (each: Binding): boolean =>
      all.some((other) => other !== each && other.name === each.name && other.kind === "var");
    const listsOf = (each: Binding): ts.VariableDeclarationList[] =>
      each.declarations.map((name) => ts.findAncestor(name, ts.isVariableDeclarationList)!);
    for (const list of new Set(variables.filter((each) => needsOwn(each) || hasNamesake(each)).flatMap(listsOf))) {
      const declared = declaredBy(list);
      const loose = declared.find((each) => !fitsBlock(each, list, effects));
      if (loose && variables.some((each) => needsOwn(each) && listsOf(each).includes(list))) refuseShared(loose);
      if (loose) continue;
      const isFixed =
        declared.every((each) => each.writes.length === 0) &&
        (isItemLoop(list.parent) || list.declarations.every((each) => each.initializer));
      effects.push({
        kind: "replace",
        node: list,
        code: [isFixed ? "const" : "let", slice(list, list.getStart() + "var".length, list.end)],
      });
    }
  }
}

function refuseShared({ name, declarations }: Binding): never {
  refuse("loop-variable", declarations[0], `each round needs its own \`${name}\`, which cannot be given block scope`);
}

/** Sloppy code hoists a function out of its block, as it does a `var`. */
function isUsedOutsideItsBlock({ kind, declarations, references }: Binding): boolean {
  return kind === "function" && !references.every((use) => contains(declarations[0].parent.parent, use));
}

function declaredBy({ declarations }: ts.VariableDeclarationList): Binding[] {
  const names = declarations.flatMap(({ name }) => identifiersIn(name));
  return names.filter((name) => bindingOf(name)?.declarations.includes(name)).map((name) => bindingOf(name)!);
}

function isItemLoop(node: ts.Node): node is ts.ForInOrOfStatement {
  return ts.isForInStatement(node) || ts.isForOfStatement(node);
}

function blockOf(list: ts.VariableDeclarationList): ts.Node {
  return ts.isVariableStatement(list.parent) ? list.parent.parent : list.parent;
}

function fitsBlock(binding: Binding, list: ts.VariableDeclarationList, effects: readonly Effect[]): boolean {
  const block = blockOf(list);
  const isInUserLoop = isRepeatedIn(binding.scope.node, list);
  const isAfter = (reference: ts.Node): boolean =>
    contains(isItemLoop(block) ? block.statement : block, reference) &&
    reference.pos >= binding.declarations[0].parent.end &&
    !mayRunBefore(reference, list.end, block);
  const isFreshEachTime = !isInUserLoop || (isAlwaysAssigned(binding) && !isCaptured(binding, effects));
  return (
    binding.declarations.length === 1 &&
    (ts.isBlock(block) || ts.isForStatement(block) || isItemLoop(block)) &&
    isFreshEachTime &&
    binding.references.every(isAfter)
  );
}

/** Whether no read can see what an earlier round left in the variable. */
export function isAlwaysAssigned(binding: Binding): boolean {
  const declaration = ts.findAncestor(binding.declarations[0], ts.isVariableDeclaration)!;
  const list = declaration.parent as ts.VariableDeclarationList;
  let block = blockOf(list);
  const { parent } = block;
  if (
    ts.isTryStatement(parent) &&
    parent.tryBlock === block &&
    (!parent.catchClause || alwaysLeaves(parent.catchClause.block, NO_FACTS))
  )
    block = parent.parent;
  const isAssigned = declaration.initializer !== undefined || isItemLoop(list.parent);
  // A `catch` or a `finally` also runs when the declaration did not.
  const skipped =
    ts.isTryStatement(parent) && parent.tryBlock === blockOf(list)
      ? { pos: parent.tryBlock.end, end: parent.end }
      : undefined;
  const isAfter = (reference: ts.Node): boolean =>
    contains(block, reference) &&
    reference.pos >= declaration.end &&
    !(skipped && contains(skipped, reference)) &&
    !mayRunBefore(reference, declaration.end, block);
  const isOnlyBranch = ts.isVariableStatement(list.parent) && ts.isIfStatement(list.parent.parent);
  return isAssigned && !isOnlyBranch && binding.references.every(isAfter);
}

/** `var self = this` goes once every use of `self` stands where `this` means the same. */
export function dropThisAliases(host: FunctionNode, range: ts.TextRange, { effects }: Lowering): void {
  const merged = inlined(effects);
  const isDirect = (reference: ts.Node, home: ts.Node): boolean => {
    let owner = thisOwnerOf(reference);
    while (merged.has(owner)) owner = thisOwnerOf(owner);
    return owner === home && contains(range, reference) && reference.parent.kind !== K.ShorthandPropertyAssignment;
  };
  for (const binding of fileOf(host).scopes.of.get(host)!.bindings.values()) {
    const value = initializerOf(binding);
    const declaration = binding.declarations[0].parent as ts.VariableDeclaration;
    if (
      value?.kind !== K.ThisKeyword ||
      declaration.parent.parent.parent !== host.body ||
      !contains(range, declaration)
    )
      continue;
    const home = thisOwnerOf(value);
    const isNeededByMerged = binding.references.some((reference) => thisOwnerOf(reference) !== home);
    const isReplacement = effects.some(
      (effect) =>
        (effect.kind === "replace" && effect.code === binding) || (effect.kind === "alias" && effect.to === binding),
    );
    if (!isNeededByMerged || isReplacement || !binding.references.every((reference) => isDirect(reference, home)))
      continue;
    for (const reference of binding.references) effects.push({ kind: "replace", node: reference, code: "this" });
    effects.push({ kind: "remove", node: declaration });
  }
}
