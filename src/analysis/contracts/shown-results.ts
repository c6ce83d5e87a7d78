// How many results the workspace shows an unseen callee to give.
import { lastArgumentOf } from "../../syntax/arguments.js";
import { argumentsUsesOf, fileOf } from "../../syntax/file.js";
import { Memo } from "../../syntax/memo.js";
import {
  type FunctionNode,
  isFunction,
  lastName,
  literalIn,
  parametersOf,
  receiverOf,
  type ts,
} from "../../syntax/nodes.js";
import { bindingOf } from "../../syntax/scopes.js";
import { callbackOf, isCallbackName, receivingCall, takesErrorFirst } from "../callbacks/callbacks.js";
import { functionsOf } from "../flow/query.js";
import { handlerOf } from "../hazards/frameworks.js";
import { programOf } from "../program-of.js";
import type { Program } from "../program/program.js";
import { unnamedCallbackOf } from "./combinator-calls.js";
import { matchBoundTask, placeOfTask } from "./combinators.js";

const indexes = new Memo<Program, Map<string, number>>();

/** The most that any callback takes from a callee of the same name, called with as many other arguments. */
export function resultsShownFor(callee: ts.Expression, argumentCount: number): number {
  return indexes.of(programOf(fileOf(callee)), indexResults).get(keyOf(callee, argumentCount)) ?? 0;
}

function keyOf(callee: ts.Expression, argumentCount: number): string {
  const receiver = receiverOf(callee);
  const local = !receiver && bindingOf(callee)?.kind === "parameter" ? callee.getSourceFile().fileName : "";
  return `${local}${receiver ? lastName(receiver) : ""}.${lastName(callee)}/${argumentCount}`;
}

function indexResults({ files }: Program): Map<string, number> {
  const index = new Map<string, number>();
  for (const call of files.flatMap((file) => file.scopes.calls)) {
    const last = lastArgumentOf(call);
    const count = last && lastName(call.expression) ? resultsTakenBy(last) : 0;
    const key = count > 1 ? keyOf(call.expression, call.arguments.length - 1) : undefined;
    if (key) index.set(key, Math.max(index.get(key) ?? 0, count));
  }
  return index;
}

function resultsTakenBy(argument: ts.Expression): number {
  const literal = literalIn(argument)?.node;
  if (literal) return takesErrorFirst(literal) ? parametersOf(literal).length - 1 : 0;
  const binding = bindingOf(argument);
  const successor = binding?.kind === "parameter" ? placeOfTask(binding.scope.node)?.successor : undefined;
  return (successor && inputsOfTask(successor)?.count) ?? 0;
}

/** How many values a task takes, and whether its callback follows them, so that the number has to be exact. */
export function inputsOfTask(task: ts.Expression): { count: number; isExact: boolean } | undefined {
  const bound = literalIn(task) ? undefined : matchBoundTask(task);
  const nodes = literalIn(task) ? [literalIn(task)!.node] : functionsOf(bound?.callee ?? task);
  const [first, ...others] = nodes.map((node) => inputsOf(node, bound?.bound.length ?? 0));
  return others.every((each) => each?.count === first?.count && each?.isExact === first?.isExact) ? first : undefined;
}

function inputsOf(node: FunctionNode, bound: number): ReturnType<typeof inputsOfTask> {
  if (argumentsUsesOf(node).length > 0 || callbackOf(node)?.handling.length) return undefined;
  // Its last parameter may be a result or a callback.
  const unnamed = unnamedCallbackOf(node);
  if (unnamed && !isCallbackName(unnamed.name) && !unnamed.references.some(isSentAsResponse)) return undefined;
  const parameters = parametersOf(node);
  const last = parameters.at(-1)?.name;
  const isExact = callbackOf(node)
    ? callbackOf(node)!.index === parameters.length - 1
    : isCallbackName(last?.getText() ?? "");
  const count = parameters.length - Number(isExact) - bound;
  return count >= 0 && !parameters.some((each) => each.dotDotDotToken) ? { count, isExact } : undefined;
}

/** The `data` of `res.render(view, data)`. */
function isSentAsResponse(use: ts.Node): boolean {
  const callee = receivingCall(use)?.call.expression;
  const owner = bindingOf(callee && receiverOf(callee))?.scope.node;
  return (
    owner !== undefined &&
    isFunction(owner) &&
    handlerOf(owner) !== undefined &&
    /^(render|send|json)$/.test(lastName(callee!)!)
  );
}
