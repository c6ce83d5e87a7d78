// A function that takes a callback becomes async: in place, as a twin beside its face, or inside its face.
import { type Callback, callbackOf, isPreparation } from "../../src/analysis/callbacks/callbacks.js";
import { isAlwaysSync, mostResults, type Outcomes } from "../../src/analysis/contracts/contract.js";
import { assuming } from "../../src/analysis/facts/facts.js";
import { contractOf } from "../../src/analysis/contracts/functions.js";
import { outcomesOf } from "../../src/analysis/contracts/outcomes.js";
import { interestInReturn } from "../../src/analysis/hazards/results.js";
import { type Context, type Lowering, quote, refuse, withSink } from "../../src/lower/context.js";
import { finishHost, type Host, type Rewrite, rewriting, startLowering } from "../../src/lower/host.js";
import { checkGone } from "../../src/lower/leftovers.js";
import { mattersIn } from "../../src/lower/lower.js";
import { readBody, readList } from "../../src/lower/read.js";
import { dropThisAliases } from "../../src/lower/scopes.js";
import { returnSink } from "../../src/lower/sinks.js";
import { tidyFunction } from "../../src/shape/tidy.js";
import { arrow, type Closure, type Code, joined, mapLists, slice, type Statement } from "../../src/tree/tree.js";
import { argumentsUsesOf, fileOf, identifiersIn, isThisAt, within } from "../../src/syntax/file.js";
import {
  collect,
  contains,
  type FunctionNode,
  isAsync,
  isCall,
  isFunctionLiteral,
  isUndefined,
  K,
  parametersOf,
  statementsIn,
  ts,
  unwrap,
} from "../../src/syntax/nodes.js";
import { bindingOf } from "../../src/syntax/scopes.js";
import { asCallback, callbackFor, checkCrashes, checkEmptyValues, checkErrorFirst, deliveryOf } from "./delivery.js";
import { lowerBody } from "./finisher.js";
import { type Layout, layoutOf } from "./layout.js";
import { publicDefaults } from "./public-break.js";
import { asyncHead, holderOf, updateDocComment } from "./signatures.js";
import { twinOf } from "./twins.js";

/** "test" is in place too, for a caller that takes a promise instead of `done`; "broken" is in place although public. */
export type Mode = "in-place" | "broken" | "test" | "twin" | "inline";

export interface FunctionHost extends Host {
  mode: Mode;
  /** How many results the async form has: none, one, or an array of several. */
  results: number;
  isOpen: boolean;
  /** Callers can skip the face, once they have shuffled their arguments as it would. */
  isDirect: boolean;
}

export function faceModeOf(node: FunctionNode): Mode {
  const layout = layoutOf(node, callbackOf(node)!, true);
  const usesArguments = argumentsUsesOf(node).some((use) => !layout.face.some((item) => contains(item, use)));
  return twinOf(node) && !layout.sharesScope && !usesArguments ? "twin" : "inline";
}

export function convertCallbackFunction(node: FunctionNode, mode: Mode, lowering: Lowering): FunctionHost {
  const start = startLowering(lowering);
  const callback = callbackOf(node)!;
  const hasFace = mode === "twin" || mode === "inline";
  const layout = layoutOf(node, callback, hasFace);
  const all = statementsIn(node.body!) ?? [];
  const logic = mode === "inline" ? all.slice(layout.prologue).filter((each) => each !== layout.chained) : layout.logic;
  const parts: readonly ts.Node[] = ts.isBlock(node.body!) ? logic : [node.body!];
  checkFunction(node, callback, layout, parts, mode, lowering);

  const references = parts
    .flatMap((part) => within(callback.binding.references, part))
    .filter((each) => !isPreparation(each, callback));
  const outcomes = outcomesOf(references, node);
  const results = mode === "test" ? 0 : mostResults(outcomes);
  const { types } = lowering.program;
  const resultType = lowering.file.isTypeScript
    ? types.resultTypeOf(callback.parameter, results, outcomes, references)
    : undefined;
  const sink = { ...returnSink(results, start.guard, resultType && "undefined"), isTest: mode === "test" };
  const facts =
    callback.isPresent || mode === "test" ? assuming(start.facts, [callback.binding], "function") : start.facts;
  const context = withSink({ ...start, facts }, callback.binding, sink);
  if (mode !== "inline")
    for (const item of layout.face)
      if (ts.isVariableDeclaration(item)) lowering.effects.push({ kind: "remove", node: item });
  const lowered = lowerBody(readLogic(node, logic, layout, context), node, context);
  checkGone(callback.binding, lowered, lowering);
  if (mode !== "test") checkErrorFirst(outcomes);
  if (mode !== "test") checkCrashes(node, outcomes, lowering.effects);
  if (hasFace) checkEmptyValues(node, outcomes);
  if (mode !== "inline" || layout.prologue === 0) dropAliases(node, layout, lowering);
  const body = tidyFunction(lowered, lowering.effects);

  const parameters = parametersOf(node).filter((each) => each !== callback.parameter);
  const block: Closure = { kind: "closure", isAsync: true, only: "block", parameters, body };
  const returnType = resultType && `Promise<${resultType}>`;
  if (mode === "broken") deliveryOf(outcomes, node);
  const rewrites = hasFace
    ? withFace(node, mode, callback, layout, logic, outcomes, block, returnType)
    : inPlace(node, mode, callback, block, returnType, results, lowering);
  const summary = {
    "in-place": "becomes async",
    broken: "becomes async and no longer takes a callback",
    test: "becomes an async test",
    twin: `keeps its callback and gains ${twinOf(node)?.name}`,
    inline: "keeps its callback around async code",
  }[mode];
  return {
    ...finishHost(lowering, rewrites, "flatten", summary),
    declares: mode === "twin" ? twinOf(node)!.name : undefined,
    mode,
    results,
    isOpen: outcomes.isOpen,
    isDirect: !layout.isOpaque,
  };
}

function checkFunction(
  node: FunctionNode,
  callback: Callback,
  layout: Layout,
  parts: readonly ts.Node[],
  mode: Mode,
  { synchronous }: Lowering,
): void {
  if (isAsync(node) || node.asteriskToken || node.kind === K.Constructor || node.kind === K.SetAccessor)
    refuse("unsupported-syntax", node, "it is async already, a generator, a constructor or a setter");
  const witness = synchronous.get(node);
  if (witness) refuse("relies-on-sync", node, `${quote(witness)} needs the outcome as soon as the call returns`);
  const contract = contractOf(node)!;
  if (isAlwaysSync(contract) && mode !== "in-place")
    refuse("always-synchronous", node, `\`${callback.binding.name}\` is always called before it returns`);
  const uses = parts.flatMap((part) => within(argumentsUsesOf(node), part));
  if (uses.length > 0) refuse("callback-escapes", uses[0], "`arguments` holds the callback");
  if (mode !== "twin" && mode !== "inline" && (layout.isOpaque || (layout.sharesScope && layout.face.length > 0)))
    refuse("callback-escapes", node, "its argument handling cannot be moved to its callers");
  if (!parts.some((part) => within(callback.binding.references, part).length > 0)) {
    const last = statementsIn(node.body!)?.[layout.prologue - 1];
    if (last && !callback.handling.includes(last))
      refuse("synchronous-throw", last, "the statement that starts the work can also throw at once");
    refuse("callback-escapes", last ?? node, "the callback is passed on together with the argument handling");
  }
  const values = parts
    .flatMap((part) =>
      ts.isStatement(part)
        ? collect(part, ts.isReturnStatement).flatMap((each) => each.expression ?? [])
        : [part as ts.Expression],
    )
    .filter((each) => !isUndefined(each) && !ts.isVoidExpression(each));
  const interest = values.length > 0 && !layout.chained && mode !== "test" ? interestInReturn(node) : "none";
  const plain = values.find(
    (value) => !isCall(unwrap(value)) && !identifiersIn(value).some((name) => bindingOf(name) === callback.binding),
  );
  if (interest === "used" || (plain && interest !== "none"))
    refuse("return-value-used", plain ?? values[0], `callers may use the ${quote(plain ?? values[0])} that it returns`);
  if (mode === "inline") {
    const inLogic = (name: ts.Node): boolean => parts.some((part) => contains(part, name));
    const shared = parts
      .flatMap(identifiersIn)
      .find(
        (name) =>
          bindingOf(name)?.declarations.includes(name) &&
          ![...bindingOf(name)!.declarations, ...bindingOf(name)!.references].every(inLogic),
      );
    if (shared)
      refuse("unsupported-syntax", shared, `\`${shared.text}\` is declared after the argument handling and used in it`);
  }
}

function readLogic(
  node: FunctionNode,
  logic: readonly ts.Statement[],
  { chained }: Layout,
  context: Context,
): Statement[] {
  const matters = mattersIn(context);
  if (!ts.isBlock(node.body!)) return readBody(node, matters);
  const unchain = (list: Statement[]): Statement[] =>
    list.filter((each) => !(each.kind === "expression" && each.isReturned)).map((each) => mapLists(each, unchain));
  const statements = readList(logic, matters);
  return [...(chained ? unchain(statements) : statements), { kind: "exit" }];
}

function dropAliases(node: FunctionNode, { face, chained }: Layout, lowering: Lowering): void {
  const pos = Math.max(0, ...face.filter((item) => identifiersIn(item).some(isThisAt)).map((item) => item.end));
  if (!chained || chained.expression!.kind === K.ThisKeyword || isThisAt(chained.expression!))
    dropThisAliases(node, { pos, end: node.end }, lowering);
}

function inPlace(
  node: FunctionNode,
  mode: Mode,
  callback: Callback,
  block: Closure,
  returnType: string | undefined,
  results: number,
  lowering: Lowering,
): Rewrite[] {
  const extend = mode === "broken" ? publicDefaults(node) : undefined;
  const isUntypedTest = mode === "test" && !node.type;
  const head = asyncHead(node, {
    drop: callback.parameter,
    extend,
    returnType: isUntypedTest ? undefined : returnType,
  });
  const declarations = lowering.file.isTypeScript && mode !== "test" ? lowering.program.types.declarationsOf(node) : [];
  const fixed = declarations.find((each) => !fileOf(each)?.rewritable);
  if (fixed) refuse("type-check", node, "a type that describes it is in a file that may not be rewritten");
  return [
    rewriting(node, [head, block]),
    ...(isFunctionLiteral(node) && isCall(node.parent)
      ? []
      : updateDocComment(holderOf(node), callback.parameter.name.getText(), results > 0)),
    ...declarations.map((declaration): Rewrite => {
      const drop = declaration.parameters.at(-1)!;
      const type = lowering.program.types.declaredResultOf(drop, results, returnType!.endsWith("| undefined>"));
      return {
        ...rewriting(declaration, asyncHead(declaration, { drop, returnType: `Promise<${type}>` })),
        node: declaration,
      };
    }),
  ];
}

function withFace(
  node: FunctionNode,
  mode: Mode,
  callback: Callback,
  layout: Layout,
  logic: readonly ts.Statement[],
  outcomes: Outcomes,
  block: Closure,
  returnType: string | undefined,
): Rewrite[] {
  const delivery = deliveryOf(outcomes, node);
  const target = callbackFor(callback.binding, outcomes, callback.isPresent, node);
  if (mode === "inline") {
    const call = asCallback(arrow([], block.body), target, delivery);
    if (!ts.isBlock(node.body!))
      return [rewriting(node.body!, { ...block, parameters: [], body: [{ kind: "code", code: call }] })];
    const code: Closure = { ...block, only: "statements", parameters: [], body: [{ kind: "code", code: call }] };
    const chained = layout.chained && layout.chained.pos < logic.at(-1)!.pos ? layout.chained : undefined;
    if (chained) code.body.push({ kind: "source", node: chained, at: chained });
    return [{ pos: logic[0].getStart(), end: logic.at(-1)!.end, code }];
  }
  const twin = twinOf(node)!;
  const args = [
    ...(twin.needsReceiver ? ["this"] : []),
    ...block.parameters.map((each) => bindingOf((each as ts.ParameterDeclaration).name)!),
  ];
  const call = asCallback([twin.callee, twin.needsReceiver ? ".call(" : "(", joined(args), ")"], target, delivery);
  const returned = layout.chained?.expression;
  const face: Statement[] = [
    ...layout.face.map((item): Statement =>
      ts.isVariableDeclaration(item)
        ? {
            kind: "code",
            code: [item.parent.getFirstToken()!.getText(), " ", item.name, slice(item, item.name.end, item.end)],
          }
        : { kind: "source", node: item, at: item },
    ),
    { kind: "code", code: call },
    ...(returned
      ? [{ kind: "return" as const, value: isThisAt(returned) ? "this" : returned, at: layout.chained }]
      : []),
  ];
  const name = twin.isNamedInHead || node.name ? twin.name : undefined;
  const definition: Code = [asyncHead(node, { name, drop: callback.parameter, returnType }), block];
  const { after } = twin;
  const isProperty = ts.isObjectLiteralExpression(after.parent);
  const faceBlock: Closure = { ...block, parameters: parametersOf(node), body: face };
  const whole = [slice(after, after.getStart(), node.body!.getStart()), faceBlock, slice(after, node.end, after.end)];
  return [rewriting(after, [whole, isProperty ? "," : "", "\n\n", twin.declare(definition)])];
}
