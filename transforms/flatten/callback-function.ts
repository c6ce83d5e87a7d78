// A function that takes a callback loses it, because every caller changes with it or its framework takes a promise.
import { bindArguments } from "../../src/analysis/callbacks/arguments.js";
import { boundErrorOf } from "../../src/analysis/callbacks/bound-continuations.js";
import { callbackOf, takesCallbackLast } from "../../src/analysis/callbacks/callbacks.js";
import { demandOn } from "../../src/analysis/hazards/demand.js";
import { declarationsOf } from "../../src/analysis/types/declarations.js";
import { mayBeConstructor } from "../../src/hosts/becoming-async.js";
import { asyncBlock, finishHost, type Host, type Rewrite, rewriting } from "../../src/hosts/host.js";
import { asyncHead, holderOf, updateDocComment } from "../../src/hosts/signatures.js";
import { assume, type Lowering } from "../../src/lower/context.js";
import { fileOf } from "../../src/syntax/file.js";
import { type FunctionNode, isCall, isFunctionLiteral, parametersOf, ts } from "../../src/syntax/nodes.js";
import type { Site } from "../../src/tree/code.js";
import { quoteWithPlace, refuse } from "../../src/tree/refusal.js";
import { type Logic, lowerLogic } from "./logic.js";
import { optionalParametersOf } from "./optional-parameters.js";

export function convertInPlace(node: FunctionNode, way: "in-place" | "broken" | "test", lowering: Lowering): Host {
  const logic = lowerLogic(node, way, lowering);
  const { callback, results, returnType, body, context } = logic;
  const optional = optionalParametersOf(node);
  if (way === "broken" && mayBeConstructor(node))
    refuse("unsupported-syntax", node, "it may be a constructor, which cannot be async");
  if (way === "broken" && !optional)
    refuse("callback-optional", node, "its optional arguments cannot be written as default values");
  if (way === "broken" && logic.outcomes.failures.includes("value"))
    refuse("result-beside-error", node, "the callback can get a result beside an error");
  if (way === "broken" && optional!.doubtful) assume(context, "optional-argument", optional!.doubtful.name);
  const { subscribesAt } = demandOn(node);
  if (subscribesAt)
    refuse("missed-event", node, `a caller needs ${quoteWithPlace(subscribesAt)} to run as soon as it is called back`);

  const defaults = way === "broken" || !optional?.doubtful ? optional?.defaults : undefined;
  const written = new Map(
    [...(defaults ?? [])].filter(([parameter, text]) => text !== "undefined" && !parameter.questionToken),
  );
  const dropped = [callback.parameter, boundErrorOf(node) ?? []].flat();
  const head = asyncHead(node, {
    drop: dropped,
    defaults: written,
    returnType: way === "test" && !node.type ? undefined : returnType,
  });
  const rewrites = [
    rewriting(node, [
      head,
      asyncBlock(
        parametersOf(node).filter((each) => !dropped.includes(each)),
        body,
      ),
    ]),
    ...(isFunctionLiteral(node) && isCall(node.parent)
      ? []
      : updateDocComment(holderOf(node), callback.parameter.name.getText(), results > 0, dropped[1]?.name.getText())),
    ...(lowering.file.isTypeScript && way !== "test" ? redeclare(logic) : []),
  ];
  const summary = {
    "in-place": "becomes async",
    broken: "becomes async and no longer takes a callback",
    test: "becomes async, which its framework waits for",
  }[way];
  const hasDefaults =
    defaults !== undefined &&
    [...defaults].every(([parameter, text]) => text === "undefined" || written.has(parameter));
  const awaitable = { results, isInPlace: true, argumentsFor: (site: Site) => argumentsFor(node, site, hasDefaults) };
  return { ...finishHost(lowering, rewrites, "flatten", summary), awaitable: way === "test" ? undefined : awaitable };
}

/** Overloads, abstract methods and interface members change with the function. */
function redeclare({ node, results, returnType, context }: Logic): Rewrite[] {
  const { types } = context.lowering.program;
  const declarations = declarationsOf(node);
  if (declarations.some((each) => !fileOf(each)?.rewritable))
    refuse("type-check", node, "a type that describes it is in a file that may not be rewritten");
  return declarations.map((declaration) => {
    const drop = declaration.parameters.at(-1)!;
    const type = types.declaredResultOf(drop, results, returnType!.endsWith("| undefined>"));
    return {
      ...rewriting(declaration, asyncHead(declaration, { drop, returnType: `Promise<${type}>` })),
      node: declaration,
    };
  });
}

/** The arguments as the function's shuffling would have made them. `hasDefaults`: it fills in the missing ones itself. */
export function argumentsFor(
  node: FunctionNode,
  { args, index }: Site,
  hasDefaults: boolean,
): readonly (ts.Expression | undefined)[] | undefined {
  const callback = callbackOf(node)!;
  if (args.some(ts.isSpreadElement)) return takesCallbackLast(node) ? args : undefined;
  if (callback.handling.length === 0)
    return index === callback.index && (index === args.length || args.length < parametersOf(node).length)
      ? args
      : undefined;
  const bound = bindArguments(node, args, index);
  return bound && hasDefaults && args.every((each, position) => bound[position] === each) ? args : bound;
}
