// A function that hands its callback back to itself keeps nothing in memory, so it becomes a loop or is left.
import { callbackOf } from "../../src/analysis/callbacks/callbacks.js";
import { onlyFunctionOf } from "../../src/analysis/flow/query.js";
import { tailRecursionsIn } from "../../src/analysis/hazards/recursion.js";
import { assume, type Context, record } from "../../src/lower/context.js";
import { reassign } from "../../src/lower/rounds.js";
import { isAlwaysAssigned, isCaptured } from "../../src/lower/scopes.js";
import { shapeOf } from "../../src/syntax/call-shape.js";
import { fileOf, functionNamedBy, isSomeThis, isThisAt, thisUsesOf } from "../../src/syntax/file.js";
import {
  enclosingFunction,
  type FunctionNode,
  isIdentifier,
  isOperator,
  isPath,
  K,
  parametersOf,
  receiverOf,
  ts,
} from "../../src/syntax/nodes.js";
import { type Binding, bindingOf } from "../../src/syntax/scopes.js";
import type { Code } from "../../src/tree/code.js";
import { effectsOf } from "../../src/tree/effects.js";
import { quote, refuse } from "../../src/tree/refusal.js";
import { isHoisted, type Label, type Statement } from "../../src/tree/tree.js";

export function lowerRecursion(
  statements: readonly Statement[],
  node: FunctionNode,
  context: Context,
  lowerBody: (context: Context) => Statement[],
): Statement[] {
  const calls = tailRecursionsIn(node);
  const [endless] = calls.length > 0 ? tailRecursionsIn(node, true) : [];
  if (!endless) {
    const lowered = lowerBody(context);
    if (calls.length > 0) assume(context, "bounded-recursion", node);
    return lowered;
  }
  const { index, handling } = callbackOf(node)!;
  const parameters = parametersOf(node)
    .slice(0, index)
    .map(({ name }) => bindingOf(name));
  const isSelfCall = (call: ts.CallExpression): boolean => {
    const { callee, receiver, args } = shapeOf(call);
    const owner = receiverOf(callee);
    const keepsThis = thisUsesOf(node).length === 0 || (owner !== undefined && isSelf(owner));
    return (
      onlyFunctionOf(callee) === node &&
      isSameClosure(callee, node) &&
      !receiver &&
      args.length === index + 1 &&
      !args.some(ts.isSpreadElement) &&
      keepsThis
    );
  };
  const isLoop =
    calls.every(isSelfCall) &&
    handling.length === 0 &&
    index === parametersOf(node).length - 1 &&
    parametersOf(node).every((each) => isIdentifier(each.name) && !each.initializer);
  const cause = `${quote(endless.expression)} leads back here with the same callback`;
  if (!isLoop || statements.some(isHoisted)) refuse("unbounded-recursion", endless, cause);

  const label: Label = { name: "rounds" };
  const again = (values: readonly Code[], at: ts.Node | undefined): Statement[] => [
    ...reassign(parameters, values, -1, at),
    { kind: "jump", label, how: "continue", at },
  ];
  const body = lowerBody({ ...context, inLoop: true, loops: new Map([[node, { guard: context.guard, again }]]) });
  const { effects } = context.lowering;
  const isStepLeft = effectsOf(effects, "step").some(({ call }) => calls.includes(call as ts.CallExpression));
  const locals = [...fileOf(node).scopes.of.get(node)!.bindings.values()].filter(
    (each) => each !== callbackOf(node)!.binding && each.kind !== "own-name",
  );
  const isShared = (binding: Binding): boolean =>
    /^(var|parameter)$/.test(binding.kind) &&
    (isCaptured(binding, effects) || (binding.kind === "var" && !isAlwaysAssigned(binding)));
  if (isStepLeft || locals.some(isShared)) refuse("unbounded-recursion", endless, cause);
  for (const call of calls) record(context, { kind: "absorbed", call });
  record(context, { kind: "needs", transform: "control-flow" });
  return [{ kind: "loop", label, declares: [], body }];
}

function isSelf(owner: ts.Expression): boolean {
  return isThisAt(owner) || isSomeThis(owner);
}

/** A function inside another is made many times, and `fallback.load` is then another one, with variables of its own. */
function isSameClosure(callee: ts.Expression, node: FunctionNode): boolean {
  const isMadeOnce = !enclosingFunction(node) && !ts.isPropertyDeclaration(node.parent);
  const owner = receiverOf(callee);
  const isOwnPlace = isOperator(node.parent, K.EqualsToken) && node.parent.left.getText() === callee.getText();
  return (
    isPath(callee) &&
    (isMadeOnce || isOwnPlace || functionNamedBy(callee) === node || (owner !== undefined && isSelf(owner)))
  );
}
