// A local function that calls itself in tail position is a loop.
import { takesErrorFirst } from "../../src/analysis/callbacks/callbacks.js";
import { completionAt } from "../../src/analysis/contracts/outcomes.js";
import { type Context, type Operation, record } from "../../src/lower/context.js";
import { takeLocal } from "../../src/lower/local-functions.js";
import { lower, mattersIn } from "../../src/lower/lower.js";
import { merge } from "../../src/lower/merge.js";
import { usedParameters } from "../../src/lower/paths.js";
import { readBody } from "../../src/lower/read.js";
import { reassign } from "../../src/lower/rounds.js";
import { applyRules } from "../../src/lower/rules.js";
import { isCaptured } from "../../src/lower/scopes.js";
import { evaluated } from "../../src/lower/sinks.js";
import { functionNamedBy, identifiersIn, usesOfLocal } from "../../src/syntax/file.js";
import { contains, type FunctionNode, isCall, isOperator, K, some, ts } from "../../src/syntax/nodes.js";
import { type Binding, bindingOf } from "../../src/syntax/scopes.js";
import type { Code } from "../../src/tree/code.js";
import { effectsOf } from "../../src/tree/effects.js";
import { refuse } from "../../src/tree/refusal.js";
import type { Label, Statement } from "../../src/tree/tree.js";

export function lowerAsLoop(
  node: FunctionNode,
  entry: ts.Expression,
  args: readonly ts.Expression[],
  at: ts.Node | undefined,
  context: Context,
): Statement[] | undefined {
  const uses = usesOfLocal(node);
  const isInside = (use: ts.Node): boolean => use !== node && (contains(node, use) || isInHelperOf(node, use));
  const rounds = uses.filter(isInside);
  const isDeclared = effectsOf(context.lowering.effects, "redeclare").some((each) => each.node === node);
  if (
    isDeclared ||
    rounds.length !== uses.length - 1 ||
    (!contains(entry, node) && isInside(entry)) ||
    takesErrorFirst(node) ||
    !rounds.every((use) => completionAt(use))
  )
    return undefined;

  const parameters = usedParameters(node);
  const label: Label = { name: bindingOf(rounds[0])!.name };
  const counterIndex = parameters.findIndex(
    (parameter, index) =>
      parameter &&
      args[index] !== undefined &&
      ts.isNumericLiteral(args[index]) &&
      parameter.writes.every((write) => rounds.some((use) => contains(use.parent, write))) &&
      rounds.every((use) => isIncrement(completionAt(use)!.args[index], parameter)) &&
      rounds.every((use) => completionAt(use)!.args.length === 1 || parameter.writes.length === 0),
  );
  const again = (values: readonly Code[], where: ts.Node | undefined): Statement[] => [
    ...reassign(parameters, values, counterIndex, where),
    { kind: "jump", label, how: "continue", at: where },
  ];
  const inner: Context = { ...context, inLoop: true };
  const loops = new Map(context.loops);
  for (const use of rounds) loops.set(bindingOf(use)!, { guard: context.guard, again });
  merge({ node }, inner);
  takeLocal(node, context);
  record(context, { kind: "needs", transform: "control-flow" });
  const body = lower(readBody(node, mattersIn(context)), { ...inner, loops });
  const { effects } = context.lowering;
  if (effectsOf(effects, "redeclare").some((each) => each.node === node))
    refuse("unsupported-syntax", node, "it is also called from a nested function");
  const captured = parameters.find((parameter) => parameter && isCaptured(parameter, effects));
  if (captured) refuse("unsupported-syntax", node, `a closure keeps each round's \`${captured.name}\``);

  const start = parameters.flatMap((parameter, index): Statement[] => {
    const value = args[index];
    if (index === counterIndex) return [];
    return parameter ? [{ kind: "declare", variables: [parameter], value, at }] : evaluated(value ? [value] : [], at);
  });
  const counter = counterIndex >= 0 ? { variable: parameters[counterIndex]!, start: args[counterIndex] } : undefined;
  return [
    ...start,
    ...evaluated(args.slice(parameters.length), at),
    { kind: "loop", label, declares: counter ? [counter.variable] : [], counter, body, at },
  ];
}

/** `items.next(function loop(err, item) { …; items.next(loop); })` makes the same step in every round. */
export function lowerAsRepeatedStep(
  entry: ts.CallExpression,
  node: FunctionNode,
  operation: Operation,
  at: ts.Node | undefined,
  context: Context,
): Statement[] | undefined {
  const rounds = usesOfLocal(node).filter((use) => use !== node && contains(node, use));
  const start = (call: ts.CallExpression): readonly ts.Expression[] => [
    call.expression,
    ...call.arguments.slice(0, -1),
  ];
  const isSame = (part: ts.Expression, original: ts.Expression | undefined): boolean =>
    part.getText() === original?.getText() &&
    !some(part, (each) => each.kind === K.ThisKeyword) &&
    identifiersIn(part).every((name, index) => bindingOf(name) === bindingOf(identifiersIn(original)[index]));
  const isRepeat = ({ parent }: ts.Node): boolean =>
    isCall(parent) &&
    parent.arguments.length === entry.arguments.length &&
    start(parent).every((part, index) => isSame(part, start(entry)[index]));
  const isDeclared = effectsOf(context.lowering.effects, "redeclare").some((each) => each.node === node);
  if (isDeclared || rounds.length !== usesOfLocal(node).length - 1 || !rounds.every(isRepeat) || contains(node, entry))
    return undefined;

  const label: Label = { name: bindingOf(rounds[0])!.name };
  const loops = new Map(context.loops);
  for (const use of rounds) {
    loops.set(bindingOf(use)!, {
      guard: context.guard,
      again: (_, where) => [{ kind: "jump", label, how: "continue", at: where }],
    });
    record(context, {
      kind: "step",
      call: use.parent,
      callee: (use.parent as ts.CallExpression).expression,
      evidence: "shape",
    });
  }
  const inner: Context = { ...context, inLoop: true, loops };
  merge({ node }, inner);
  takeLocal(node, context);
  record(context, { kind: "needs", transform: "control-flow" });
  const body = applyRules(inner, "continuation", operation, node, undefined, inner)!;
  if (effectsOf(context.lowering.effects, "redeclare").some((each) => each.node === node))
    refuse("unsupported-syntax", node, "it is also used from a nested function");
  // The later rounds call the same function as the first, whose rewrite covers them.
  const step = effectsOf(context.lowering.effects, "use").findLast((each) => each.step.site.node === entry)?.step;
  for (const { parent } of step ? rounds : [])
    record(context, { kind: "use", step: { ...step!, site: { ...step!.site, node: parent } } });
  return [{ kind: "loop", label, declares: [], body, at }];
}

/** Whether the use stands in a function that only the loop uses, and that will be inlined into it. */
function isInHelperOf(node: FunctionNode, use: ts.Node, depth = 0): boolean {
  if (depth > 4) return false;
  return identifiersIn(node).some((identifier) => {
    const helper = functionNamedBy(identifier);
    const isOwn =
      helper !== undefined &&
      helper !== node &&
      !contains(node, helper) &&
      !contains(helper, node) &&
      usesOfLocal(helper).length === 1;
    return isOwn && (contains(helper, use) || isInHelperOf(helper, use, depth + 1));
  });
}

function isIncrement(argument: ts.Expression | undefined, parameter: Binding): boolean {
  if (!argument) return false;
  if (ts.isPrefixUnaryExpression(argument))
    return argument.operator === K.PlusPlusToken && bindingOf(argument.operand) === parameter;
  return (
    isOperator(argument, K.PlusToken) && bindingOf(argument.left) === parameter && argument.right.getText() === "1"
  );
}
