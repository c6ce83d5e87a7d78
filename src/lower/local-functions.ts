// Local functions that complete the host's callback: inlined when used once, else kept as async functions.
import { takesErrorFirst } from "../analysis/callbacks/callbacks.js";
import { isListening, timerOf } from "../analysis/contracts/callees.js";
import type { continuationIn } from "../analysis/contracts/continuations.js";
import { hasResultBesideError } from "../analysis/contracts/contract.js";
import { errorFactOf } from "../analysis/contracts/delivered.js";
import { assuming, factOf, type Facts } from "../analysis/facts/facts.js";
import { variableAssigned } from "../syntax/assigned-functions.js";
import { shapeOf } from "../syntax/call-shape.js";
import {
  functionNamedBy,
  functionOf,
  identifiersIn,
  isConstant,
  isThisAt,
  thisOwnerOf,
  usesOfLocal,
} from "../syntax/file.js";
import {
  contains,
  enclosingFunction,
  type FunctionNode,
  isCall,
  isFunctionLiteral,
  isIdentifier,
  K,
  some,
  statementOf,
  statementsIn,
  ts,
  withBinding,
} from "../syntax/nodes.js";
import { type Binding, bindingOf } from "../syntax/scopes.js";
import { type Code, variable } from "../tree/code.js";
import { effectsOf } from "../tree/effects.js";
import { referencesIn } from "../tree/references.js";
import { quote, refuse, Refused } from "../tree/refusal.js";
import { assigning, type Statement } from "../tree/tree.js";
import { asAsyncFunction } from "./async-locals.js";
import { catching } from "./catching.js";
import { complete } from "./completions.js";
import { attempt, carriers, type Context, insideTry, type Operation, record, type Sink } from "./context.js";
import { checkFree } from "./leftovers.js";
import { lower, mattersIn } from "./lower.js";
import { merge } from "./merge.js";
import { usedParameters } from "./paths.js";
import { readBody, specialise } from "./read.js";
import { applyRules } from "./rules.js";
import { evaluated, storing } from "./sinks.js";

export function isLocalCarrier(binding: Binding | undefined, { sinks }: Context): boolean {
  return (
    binding !== undefined &&
    !sinks.has(binding) &&
    [...sinks.keys()].some((callback) => carriers(callback).includes(binding))
  );
}

export function declarationOf(node: FunctionNode): ts.FunctionDeclaration | ts.VariableDeclaration | undefined {
  const { parent } = withBinding(node);
  const assigned = variableAssigned(node)?.declarations[0].parent as ts.VariableDeclaration | undefined;
  return ts.isFunctionDeclaration(node) ? node : ts.isVariableDeclaration(parent) ? parent : assigned;
}

/** The function's body moves to its only use, so its declaration goes. */
export function takeLocal(node: FunctionNode, context: Context): void {
  const declaration = declarationOf(node);
  if (!declaration) return;
  const { root, effects } = context.lowering;
  const home = enclosingFunction(declaration);
  const isNear =
    contains(root, declaration) ||
    home === enclosingFunction(root) ||
    effectsOf(effects, "merged").some((each) => each.node === home);
  const inlined = new Set<ts.Node>(effectsOf(effects, "merged").flatMap((each) => (each.keepsFrame ? [] : each.node)));
  const frameOf = (place: ts.Node): ts.Node =>
    inlined.has(thisOwnerOf(place)) ? frameOf(thisOwnerOf(place)) : thisOwnerOf(place);
  const isLexical =
    (ts.isArrowFunction(node) || withBinding(node) !== node) &&
    some(
      node.body!,
      (each) =>
        each.kind === K.ThisKeyword || each.kind === K.SuperKeyword || (each as ts.Identifier).text === "arguments",
      true,
    );
  const list = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
  if (
    !isNear ||
    !(list.parent as ts.Block).statements ||
    (isLexical && usesOfLocal(node).some((use) => !contains(node, use) && frameOf(use) !== frameOf(declaration)))
  ) {
    refuse(
      "unsupported-syntax",
      node,
      `${quote(declaration.name!)} is declared too far from its use to be moved there`,
    );
  }
  record(context, { kind: "remove", node: declaration });
  if (variableAssigned(node)) record(context, { kind: "remove", node: statementOf(node)! });
}

/** `function done(err) { cb(err); }`, which only ever continues steps, is short enough to stand after each of them. */
export function repeatableIn(argument: ts.Expression, { sinks }: Context): ReturnType<typeof continuationIn> {
  const node = functionNamedBy(argument);
  const [only, more] = node && enclosingFunction(node) ? (statementsIn(node.body!) ?? [node.body!]) : [];
  const call = only && (ts.isExpressionStatement(only) || ts.isReturnStatement(only)) ? only.expression : only;
  const isCompletion =
    !more && call && isCall(call) && sinks.has(bindingOf(call.expression)!) && call.arguments.every(isIdentifier);
  const isLastArgument = (use: ts.Node): boolean =>
    isCall(use.parent) &&
    use.parent.arguments.at(-1) === use &&
    !timerOf(use.parent.expression) &&
    !isListening(use.parent.expression);
  return isCompletion && takesErrorFirst(node!) && usesOfLocal(node!).every(isLastArgument)
    ? { node: node! }
    : undefined;
}

export function lowerLocalCall(call: ts.CallExpression, at: ts.Node | undefined, context: Context): Statement[] {
  const { callee, receiver, args } = shapeOf(call);
  const binding = bindingOf(callee);
  const node = isFunctionLiteral(callee) ? callee : functionOf(binding!)!;
  for (const argument of args) checkFree(argument, context);
  if (args.some(ts.isSpreadElement) || (receiver && !isThisAt(receiver)))
    refuse("unsupported-syntax", call, `${quote(callee)} is called with spread arguments or another receiver`);
  return lowerCallOf(node, callee, args, at, context, receiver);
}

/** `reference` is the name, or the function itself, that is called here. */
export function lowerCallOf(
  node: FunctionNode,
  reference: ts.Expression,
  args: readonly ts.Expression[],
  at: ts.Node | undefined,
  context: Context,
  receiver?: ts.Expression,
): Statement[] {
  const round = context.loops.get(bindingOf(reference)!);
  if (round && round.guard === context.guard) return round.again(args, at);
  const uses = usesOfLocal(node);
  if (uses.length === 1) {
    merge({ node, boundTo: receiver }, context);
    takeLocal(node, context);
    return inline(node, args, at, context);
  }
  const loop = receiver
    ? undefined
    : attempt(context, () => applyRules(context, "entry", node, reference, args, at, context));
  if (loop && !(loop instanceof Refused)) return loop;
  const { sink, dropsError, invoke, declaration } = asAsyncFunction(node, context);
  if (!dropsError) return [...declaration, ...sink.settle(invoke(args), at)];
  const forward: Sink = { ...sink, wanted: Infinity, resolve: (values) => sink.settle(invoke(values), at) };
  return [...declaration, ...complete(forward, args, at, context)];
}

/** Binds the parameters to the arguments and lowers the body in place. */
function inline(
  node: FunctionNode,
  args: readonly ts.Expression[],
  at: ts.Node | undefined,
  context: Context,
): Statement[] {
  const parameters = usedParameters(node);
  let facts: Facts = context.facts;
  parameters.forEach((parameter, index) => {
    const fact = !args[index]
      ? "undefined"
      : index === 0 && takesErrorFirst(node)
        ? errorFactOf(args[0], context.facts)
        : factOf(args[index], context.facts);
    if (fact) facts = assuming(facts, [parameter], fact === "function" ? "truthy" : fact);
  });
  const body = lower(specialise(readBody(node, mattersIn(context, parameters[0])), facts), { ...context, facts });
  const start = Array.from({ length: Math.max(parameters.length, args.length) }, (_, index): Statement[] => {
    const parameter = parameters[index];
    const argument = args[index];
    if (!parameter || referencesIn(body, parameter, context.lowering.effects).length === 0)
      return evaluated(argument ? [argument] : [], at);

    if (!argument) return [{ kind: "declare", variables: [parameter], at }];
    const source = argument.pos >= 0 ? bindingOf(argument) : undefined;
    const isShadowed =
      source !== undefined &&
      identifiersIn(node).some(
        (each) => each.text === source.name && bindingOf(each) !== source && bindingOf(each) !== parameter,
      );
    if (
      !source ||
      !isConstant(source) ||
      source.declarations[0].pos > argument.pos ||
      source.kind === "import" ||
      !isConstant(parameter) ||
      isShadowed ||
      context.inLoop
    )
      return [assigning(parameter, argument, parameter.writes.length > 0 ? "let" : "const", at)];
    record(context, { kind: "alias", from: parameter, to: source });
    return [];
  });
  return [...start.flat(), ...body];
}

/** The callee's outcome goes to a local function that is used in several places. */
export function lowerIntoLocal(
  binding: Binding,
  operation: Operation,
  at: ts.Node | undefined,
  context: Context,
): Statement[] {
  const node = functionOf(binding)!;
  const { sink, dropsError, invoke, declaration } = asAsyncFunction(node, context);
  const [error, ...wanted] = usedParameters(node);
  if (!dropsError && wanted.some(Boolean) && hasResultBesideError(operation.contract)) {
    refuse(
      "result-beside-error",
      node,
      `\`${binding.name}\` gets results beside the error, and the callee may deliver them`,
    );
  }
  const results = wanted.slice(0, wanted.findLastIndex(Boolean) + 1).map((each) => each && variable(each.name));
  const values = results.map((each): Code => each ?? "undefined");
  const inner = dropsError ? context : insideTry(context);
  const stored = storing(results, inner.guard, at, (target) => operation.run(target, inner));
  if (dropsError)
    return [...declaration, ...stored.declaration, stored.block, ...sink.settle(invoke(values), undefined)];
  record(context, { kind: "needs", transform: "try-catch" });
  const caught = variable(error?.name ?? "err");
  const attemptStep = catching([stored.block], caught, sink.settle(invoke([caught]), undefined), at, context);
  return [...declaration, ...stored.declaration, attemptStep, ...sink.settle(invoke(["null", ...values]), undefined)];
}
