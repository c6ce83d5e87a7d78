// A function that someone out of reach may call with a callback serves both styles, under its old name.
import { type Callback, callbackOf } from "../../src/analysis/callbacks/callbacks.js";
import { tasksIn } from "../../src/analysis/contracts/combinator-calls.js";
import { callableOf, thingOf } from "../../src/analysis/flow/query.js";
import { isThing, lineage, type Thing } from "../../src/analysis/flow/values.js";
import { programOf } from "../../src/analysis/program-of.js";
import type { Program } from "../../src/analysis/program/program.js";
import { declarationsOf, isDeclaredBy } from "../../src/analysis/types/declarations.js";
import { isOrdinary } from "../../src/hosts/becoming-async.js";
import { asyncBlock, type Awaitable, type Host, type Rewrite, rewriting } from "../../src/hosts/host.js";
import { holderOf, signatureOf, updateDocComment } from "../../src/hosts/signatures.js";
import { assume, type Lowering } from "../../src/lower/context.js";
import { endOfLine } from "../../src/syntax/comments.js";
import { endOfParameters, fileOf, identifiersIn, mentions, within } from "../../src/syntax/file.js";
import { Memo } from "../../src/syntax/memo.js";
import {
  functionName,
  type FunctionNode,
  hasModifier,
  isCall,
  isIdentifier,
  isMember,
  isNull,
  isUndefined,
  K,
  lastName,
  parametersOf,
  requiredParametersOf,
  some,
  statementsIn,
  ts,
} from "../../src/syntax/nodes.js";
import { bindingOf } from "../../src/syntax/scopes.js";
import { type Adapter, arrow, type Code, type Site, slice } from "../../src/tree/code.js";
import type { Statement } from "../../src/tree/tree.js";
import { argumentsFor } from "./callback-function.js";
import { placeFace } from "./face-places.js";
import { argumentsGivenFor, mayBeFunction } from "./function-arguments.js";
import { layoutOf } from "./layout.js";
import { finishWithFace, type Logic, lowerLogic } from "./logic.js";
import { isTypeTest, type OptionalParameters, optionalParametersOf } from "./optional-parameters.js";

/** The async function is wrapped: where it is defined, after its class, or where it leaves its module. */
export function convertWithFace(node: FunctionNode, lowering: Lowering): Host | undefined {
  if (lowering.file.isTypeScript) return convertWithOverloads(node, lowering);
  const callback = callbackOf(node)!;
  const optional = optionalParametersOf(node);
  const wrap = optional && isWrappable(node, callback, optional) ? placeFace(node) : undefined;
  if (!wrap) return undefined;
  const logic = lowerLogic(node, "face", lowering);
  const { face, body, results, context } = logic;
  // Without a callback to find, the shuffling did not fill in the defaults.
  if (face!.delivery.startsWith("partial") || (face!.isOptional && optional!.changesUndefined)) return undefined;
  if (optional!.changesUndefined && argumentsGivenFor(optional!.doubtful!).some(isUndefined)) return undefined;
  const doubtful = optional!.doubtful ?? firstWithOwnDefault(node, optional!);
  if (doubtful) assume(context, "optional-argument", doubtful.name);

  const block = asyncBlock(
    parametersOf(node).filter((each) => each !== callback.parameter),
    body,
  );
  const { rewrites, binding, isPlain } = wrap(
    { drop: callback.parameter, defaults: optional!.defaults },
    block,
    face!,
    lowering,
  );
  const required = callback.index - optional!.defaults.size;
  const isComplete = ({ args, index }: Site): boolean =>
    index === args.length && index >= required && index <= callback.index;
  const docs = isPlain ? updateDocComment(holderOf(node), callback.parameter.name.getText(), results > 0) : [];
  return {
    ...finishWithFace(logic, [...rewrites, ...docs], "becomes async and still takes a callback"),
    awaitable: {
      results,
      isInPlace: false,
      argumentsFor: (site) => (isComplete(site) ? site.args : argumentsFor(node, site, true)),
      exits: binding,
    },
  };
}

/** The face takes a function in this place for the callback, which the original did not. */
function firstWithOwnDefault(
  node: FunctionNode,
  { defaults }: OptionalParameters,
): ts.ParameterDeclaration | undefined {
  return parametersOf(node)
    .slice(requiredParametersOf(node), -1)
    .find((each) => !defaults.has(each));
}

/** Such a default does not show what kind of value is meant. */
function hasEmptyDefault({ initializer }: ts.ParameterDeclaration): boolean {
  return initializer !== undefined && (isNull(initializer) || isUndefined(initializer));
}

/** Whether `withCallback` finds the callback just where the function did, and nothing has to run before the promise starts. */
function isWrappable(node: FunctionNode, callback: Callback, { defaults }: OptionalParameters): boolean {
  const layout = layoutOf(node, callback, true);
  const parameters = parametersOf(node);
  const optional = parameters
    .slice(0, -1)
    .filter((each, index) => defaults.has(each) || index >= requiredParametersOf(node));
  const keepsLength = !thingOf(node).isMeasured || (optional.length === 0 && !callback.parameter.initializer);
  // A wrapped function literal no longer takes its name from where it stands.
  const keepsName = !thingOf(node).isNameRead || (node.name !== undefined && !ts.isMethodDeclaration(node));
  const isShuffleOnly = (statement: ts.Statement): boolean =>
    !some(
      statement,
      (each) => ts.isThrowStatement(each) || (ts.isReturnStatement(each) && !isTypeTest(statement, node)),
    );
  const declares = layout.face.some(
    (item) => !callback.defaults.includes(item) && some(item, ts.isVariableDeclaration),
  );
  return (
    isOrdinary(node) &&
    (callback.parameter === parameters.at(-1) || isOnlyCalledInFull(node, callback)) &&
    callback.whenAbsent !== "other" &&
    !layout.isOpaque &&
    !layout.chained &&
    !declares &&
    keepsLength &&
    keepsName &&
    !hasParametersRead(node) &&
    callback.handling.every(isShuffleOnly) &&
    !optional.some((each) => mayBeFunction(each) || (!defaults.has(each) && hasEmptyDefault(each))) &&
    !hasModifier(node, K.Decorator)
  );
}

/** `async.autoInject` finds a task's inputs by the names in its source. */
function hasParametersRead(node: FunctionNode): boolean {
  return injected
    .of(programOf(fileOf(node)), ({ files }) =>
      files
        .flatMap(({ text, scopes }) => (text.includes("autoInject") ? scopes.calls : []))
        .flatMap((call) => (lastName(call.expression) === "autoInject" ? call.arguments.flatMap(tasksIn) : [])),
    )
    .includes(node);
}

const injected = new Memo<Program, FunctionNode[]>();

/** The callback of such a function can move to the end of each call that still passes one. */
function isOnlyCalledInFull(node: FunctionNode, { handling, index }: Callback): boolean {
  const isInFull = ({ parent }: ts.Node, position: number, all: readonly ts.Node[]): boolean =>
    isCall(parent) &&
    parent.expression === all[position] &&
    parent.arguments.length === node.parameters.length &&
    !parent.arguments.some(ts.isSpreadElement) &&
    isIdentifier(parent.arguments[index]);
  const references =
    ts.isFunctionDeclaration(node) && !node.modifiers && handling.length === 0
      ? bindingOf(node.name)?.references
      : undefined;
  return requiredParametersOf(node) === node.parameters.length && (references?.every(isInFull) ?? false);
}

/** The function keeps its own first lines, and the work after them is async. */
export function convertWithInlineFace(node: FunctionNode, lowering: Lowering): Host {
  const logic = lowerLogic(node, "inline", lowering);
  const isReturned = !lowering.file.isTypeScript && givesPromise(logic);
  const host = finishWithFace(logic, [inlineFace(logic, isReturned)], "keeps its callback around async code");
  return { ...host, awaitable: isReturned && canSkipCallback(logic) ? awaitableOf(logic) : undefined };
}

function givesPromise({ layout, face, node }: Logic): boolean {
  return !layout.chained && !face!.delivery.startsWith("partial") && isOrdinary(node);
}

/** Whether the first lines let a call without a callback through, and do the same with arguments that are already in place. */
function canSkipCallback({ node, callback, layout }: Logic): boolean {
  const { binding, handling, parameter } = callback;
  const isShuffledLater = (name: ts.Identifier): boolean =>
    handling.some((each) => each.pos >= name.end && within(bindingOf(name)?.writes ?? [], each).length > 0);
  const isInTheWay = (statement: ts.Statement): boolean =>
    !handling.includes(statement) && (mentions(statement, binding) || identifiersIn(statement).some(isShuffledLater));
  return (
    !callback.isPresent &&
    !callback.isWrapped &&
    callback.defaults.length === 0 &&
    parameter === parametersOf(node).at(-1) &&
    handling.every((each) => isTypeTest(each, node)) &&
    !statementsIn(node.body!)?.slice(0, layout.prologue).some(isInTheWay)
  );
}

function awaitableOf({ node, results }: Logic): Awaitable {
  return { results, isInPlace: false, argumentsFor: (site) => argumentsFor(node, site, false) };
}

function inlineFace(
  { node, callback, layout, statements, body, face, returnType }: Logic,
  isReturned: boolean,
): Rewrite {
  const adapter: Adapter = {
    kind: "adapter",
    face: callback.isPresent ? { ...face!, isOptional: false } : face!,
    work: { ...arrow([], body), returnType, keepsBraces: true },
  };
  const call = [adapter, "(", callback.binding, ")"];
  const lines: Statement[] = [isReturned ? { kind: "return", value: call } : { kind: "code", code: call }];
  if (!ts.isBlock(node.body!)) return rewriting(node.body!, asyncBlock([], lines));
  const { chained } = layout;
  if (chained && chained.pos < statements.at(-1)!.pos) lines.push({ kind: "source", node: chained, at: chained });
  return {
    pos: statements[0].getStart(),
    end: endOfLine(statements.at(-1)!),
    code: { ...asyncBlock([], lines), only: "statements" },
  };
}

/** A subclass's method with one signature would not fit a method with two. */
function isOverridden(node: FunctionNode): boolean {
  const name = functionName(node)!;
  const heirs = ts.isMethodDeclaration(node) ? callableOf(node).receiver.values.filter(isThing) : [];
  const overrides = (heir: Thing): boolean =>
    heir.node !== node.parent && heir.properties.has(name) && lineage(heir).some((each) => each.node === node.parent);
  return heirs.some(overrides);
}

/** In TypeScript, a declared function or a method gets one signature for each style. */
function convertWithOverloads(node: FunctionNode, lowering: Lowering): Host | undefined {
  const { parameter, handling } = callbackOf(node)!;
  // Calls through a namespace are not followed, so nothing would await it.
  const canOverload =
    (ts.isFunctionDeclaration(node) && !ts.isModuleBlock(node.parent)) ||
    (ts.isMethodDeclaration(node) && ts.isClassLike(node.parent));
  const isPlain =
    parametersOf(node).every((each) => !each.initializer && isIdentifier(each.name)) &&
    handling.length === 0 &&
    !hasModifier(node, K.Decorator);
  if (
    !canOverload ||
    !isPlain ||
    isOverridden(node) ||
    declarationsOf(node).some((each) => each.parent === node.parent)
  )
    return undefined;
  const logic = lowerLogic(node, "face", lowering);
  if (!givesPromise(logic) || !canSkipCallback(logic)) return undefined;

  const part = (pos: number, end: number): Code => slice(node, pos, end);
  const close = endOfParameters(node);
  const end = fileOf(node).text.slice(node.getStart(), node.end).includes(";") ? ";\n" : "\n";
  const promised = signatureOf(node, { drop: parameter, returnType: logic.returnType });
  const both = [
    part(node.getStart(), parameter.name.end),
    parameter.questionToken ? "" : "?",
    part(parameter.name.end, close),
    `: ${logic.returnType} | void`,
  ];
  const head: Rewrite = {
    pos: node.getStart(),
    end: node.type?.end ?? close,
    code: [promised, end, part(node.getStart(), close), ": void", end, both],
  };
  const host = finishWithFace(logic, [head, inlineFace(logic, true)], "returns a promise and still takes a callback");
  const awaitable = awaitableOf(logic);
  const isTyped = ({ callee }: Site): boolean =>
    !fileOf(callee).isTypeScript || !isMember(callee) || isDeclaredBy(callee, [node]);
  return {
    ...host,
    awaitable: { ...awaitable, argumentsFor: (site) => (isTyped(site) ? awaitable.argumentsFor(site) : undefined) },
  };
}
