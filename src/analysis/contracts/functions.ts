// The contract of a function that is defined in readable source.
import { shapeOf } from "../../syntax/call-shape.js";
import { fileOf, mentions } from "../../syntax/file.js";
import { Memo } from "../../syntax/memo.js";
import {
  collect,
  contains,
  type FunctionNode,
  isCall,
  isFunction,
  isMember,
  isNull,
  isUndefined,
  K,
  parametersOf,
  requiredParametersOf,
  some,
  statementsIn,
  ts,
  unwrap,
} from "../../syntax/nodes.js";
import { bindingOf } from "../../syntax/scopes.js";
import { bindArguments } from "../callbacks/arguments.js";
import { type Callback, callbackOf, isPreparation } from "../callbacks/callbacks.js";
import { carriersOf } from "../callbacks/carriers.js";
import { functionsOf, targetsOf, thingOf } from "../flow/query.js";
import { programOf } from "../program-of.js";
import type { Program } from "../program/program.js";
import { calleeOfCall, timerOf } from "./callees.js";
import { type Contract, FAR_DOWN, UNKNOWN_CONTRACT } from "./contract.js";
import { contractOfFace } from "./faces.js";
import type { Firing } from "./fire-counts.js";
import { firingOf } from "./firing.js";
import { isGuardedByFlag } from "./guards.js";
import { throwsNonError } from "./odd-throws.js";
import { outcomesOf } from "./outcomes.js";
import { ContractSolver } from "./solver.js";
import { isKeptForGood } from "./stored.js";

const solvers = new Memo<Program, ContractSolver>();
const firings = new Memo<FunctionNode, Firing>();

export function solverAt(node: ts.Node): ContractSolver {
  return solvers.of(programOf(fileOf(node)), () => new ContractSolver(compute));
}

export function contractOf(node: FunctionNode): Contract | undefined {
  return callbackOf(node) && solverAt(node).contractOf(node);
}

export function firingIn(node: FunctionNode): Firing | undefined {
  contractOf(node);
  return firings.get(node);
}

/** The contract towards a function that is passed at `index`, which shuffling may make the callback. */
export function contractAt(node: FunctionNode, args: readonly ts.Expression[], index: number): Contract {
  const face = thingOf(node)?.face;
  if (face)
    return index >= requiredParametersOf(node) && index <= parametersOf(node).length
      ? {
          ...contractOfFace(face),
          oddFailureAt: throwsNonError(node) ? node : undefined,
        }
      : UNKNOWN_CONTRACT;
  const callback = callbackOf(node);
  if (!callback) return UNKNOWN_CONTRACT;
  const isShuffled = (): boolean => {
    const early = bindingOf(parametersOf(node)[index]?.name);
    const isTested = early !== undefined && callback.handling.some((statement) => mentions(statement, early));
    return index === args.length && (isTested || bindArguments(node, args, index) !== undefined);
  };
  if (callback.index !== index) return isShuffled() ? contractOf(node)! : UNKNOWN_CONTRACT;
  return forOwnFunctions(contractOf(node)!, node, args, index);
}

/** `retry(task, cb)` does not repeat for every caller because one of them passes a task that does. */
function forOwnFunctions(
  contract: Contract,
  node: FunctionNode,
  args: readonly ts.Expression[],
  index: number,
): Contract {
  const isHarmless = (parameter: number): boolean => {
    const given = args[parameter > index ? parameter - 1 : parameter];
    const definitions = given ? functionsOf(given) : [];
    const isQuiet = (each: FunctionNode): boolean => (contractOf(each)?.fires ?? "many") !== "many";
    return definitions.length > 0 && definitions.length === targetsOf(given).length && definitions.every(isQuiet);
  };
  const isInPlace = args.length + 1 === parametersOf(node).length && !args.some(ts.isSpreadElement);
  return isInPlace && contract.repeatsThrough?.every(isHarmless)
    ? { ...contract, fires: "unknown", repeatsAt: undefined, repeatsThrough: undefined }
    : contract;
}

function compute(node: FunctionNode): Contract {
  const callback = callbackOf(node)!;
  const { binding, handling, defaults, isWrapped, isOnce, whenAbsent } = callback;
  const statements = statementsIn(node.body!) ?? [node.body!];
  const isCheck = (statement: ts.Node): boolean =>
    handling.includes(statement as ts.Statement) &&
    !binding.references.some(
      (each) =>
        each.pos >= statement.pos &&
        each.end <= statement.end &&
        isCall(each.parent) &&
        !/isFunction/.test(each.parent.expression.getText()),
    );
  const body = statements.filter((statement) => !isCheck(statement) && !defaults.includes(statement as ts.Statement));
  const references = binding.references.filter(
    (reference) =>
      !isPreparation(reference, callback) &&
      body.some(
        (statement) => mentions(statement, binding) && reference.pos >= statement.pos && reference.end <= statement.end,
      ),
  );
  const outcomes = outcomesOf(references, node);
  const firing = firingOf(binding, body);
  firings.set(node, firing);
  const isFlagged = firing.twiceAt !== undefined && references.some((reference) => isGuardedByFlag(reference, node));
  const keptAt = outcomes.escapeAt && isKeptForGood(outcomes.escapeAt) ? outcomes.escapeAt : undefined;
  const ownRepeat =
    isWrapped || isOnce
      ? undefined
      : (firing.missingReturnAt ??
        (isFlagged ? undefined : firing.twiceAt) ??
        firing.originAt ??
        firing.repeatsAt ??
        keptAt);
  const parameters = isWrapped || isOnce ? [] : firing.repeatingParameters;
  const repeatsAt = ownRepeat ?? parameters[0]?.at;
  const ownWork = firing.workAfterAt ?? firing.inTryAt ?? eventOnNextTick(node);
  const isUncertain =
    isWrapped ||
    isFlagged ||
    (firing.isUncertain && !isOnce) ||
    outcomes.escapeAt !== undefined ||
    references.length === 0;
  return {
    ...(isWrapped || references.length === 0 ? { ...outcomes, ...UNKNOWN_CONTRACT } : outcomes),
    whenAbsent:
      whenAbsent ?? (handling.length > 0 && !callback.isPresent && outcomes.whenAbsent ? "other" : outcomes.whenAbsent),
    fires: repeatsAt ? "many" : isUncertain ? "unknown" : "once",
    repeatsAt,
    repeatsThrough: repeatsAt && !ownRepeat ? parameters.map(({ index }) => index) : undefined,
    assumedAt: isOnce ? undefined : firing.assumedAt,
    workAfterAt: ownWork ?? firing.laterWork?.at,
    workAfterDistance: ownWork ? 0 : Math.min(firing.laterWork?.distance ?? 0, FAR_DOWN),
    returns: returnsOf(node, callback, body),
  };
}

function returnsOf(node: FunctionNode, callback: Callback, body: readonly ts.Node[]): Contract["returns"] {
  const carriers = [...carriersOf(callback.binding)];
  const values = ts.isBlock(node.body!)
    ? body.flatMap((statement) => collect(statement, ts.isReturnStatement).flatMap((each) => each.expression ?? []))
    : [node.body!];
  const kinds = values.map((expression): Contract["returns"] => {
    const value = unwrap(expression);
    if (isUndefined(value) || ts.isVoidExpression(value)) return "nothing";
    if (!isCall(value)) return carriers.some((carrier) => mentions(value, carrier)) ? "unknown" : "handle";
    const { callee, args } = shapeOf(value);
    if (carriers.includes(bindingOf(callee)!)) return "nothing";
    const argument = args.find((each) => carriers.some((carrier) => mentions(each, carrier)));
    if (!argument) return "handle";
    const { contract, timer } = calleeOfCall(value, argument);
    return timer && value.parent.parent !== node.body && value !== node.body ? "nothing" : contract.returns;
  });
  return kinds.includes("handle") ? "handle" : kinds.includes("unknown") ? "unknown" : "nothing";
}

/** An event that is put off to the next tick comes after the callback, but before the code after an `await`. */
export function eventOnNextTick(node: FunctionNode): ts.Node | undefined {
  const file = fileOf(node);
  if (!file.text.slice(node.pos, node.end).includes("nextTick")) return undefined;
  const emits = (each: ts.Node): boolean => isMember(each) && each.name.text === "emit";
  const { binding } = callbackOf(node)!;
  return file.scopes.calls.find(
    (call) =>
      contains(node, call) &&
      timerOf(call.expression) === "nextTick" &&
      !mentions(call, binding) &&
      some(call, emits, true),
  );
}

/** `return false` and `return null`, which mostly just leave. */
export function isBlank(value: ts.Expression): boolean {
  return isNull(value) || unwrap(value).kind === K.FalseKeyword;
}

/** Every unseen callee that is taken to call back once so that these functions do, however many calls down. */
export function assumedBelow(definitions: readonly FunctionNode[]): ts.Expression[] {
  const reached = new Set<ts.Expression | FunctionNode>(definitions);
  for (const each of reached) if (isFunction(each)) for (const next of firingIn(each)?.leansOn ?? []) reached.add(next);
  return [...reached].filter((each): each is ts.Expression => !isFunction(each));
}
