// The contract of a function that is defined in readable source.
import { mentions } from "../../syntax/file.js";
import { shapeOf } from "../../syntax/imports.js";
import { Memo } from "../../syntax/memo.js";
import {
  collect,
  type FunctionNode,
  isCall,
  isUndefined,
  parametersOf,
  statementsIn,
  ts,
  unwrap,
} from "../../syntax/nodes.js";
import { bindingOf } from "../../syntax/scopes.js";
import { bindArguments } from "../callbacks/arguments.js";
import { type Callback, callbackOf, isPreparation } from "../callbacks/callbacks.js";
import { calleeOfCall } from "./callees.js";
import { carriersOf } from "../callbacks/carriers.js";
import { type Contract, NEVER_CALLED, UNKNOWN_CONTRACT } from "./contract.js";
import { type Firing, firingOf } from "./firing.js";
import { outcomesOf } from "./outcomes.js";

const contracts = new Memo<FunctionNode, Contract>();
const firings = new Memo<FunctionNode, Firing>();

/** Functions whose contract is being worked out, outermost first. */
const inProgress: FunctionNode[] = [];
const assumed = new Map<FunctionNode, Contract>();
const provisional = new Map<FunctionNode, { contract: Contract; restsOn: number }>();
let restsOn = Infinity;

const MAX_CALL_DEPTH = 60;

export function contractOf(node: FunctionNode): Contract | undefined {
  const callback = callbackOf(node);
  if (!callback) return undefined;
  const known = contracts.get(node);
  if (known) return known;
  const cycle = inProgress.includes(node)
    ? { contract: assumed.get(node) ?? NEVER_CALLED, restsOn: inProgress.indexOf(node) }
    : provisional.get(node);
  if (cycle) {
    restsOn = Math.min(restsOn, cycle.restsOn);
    return cycle.contract;
  }
  if (inProgress.length >= MAX_CALL_DEPTH) return UNKNOWN_CONTRACT;

  const outer = restsOn;
  const depth = inProgress.push(node) - 1;
  const forgetGuesses = (): void =>
    provisional.forEach((guess, key) => guess.restsOn >= depth && provisional.delete(key));
  try {
    restsOn = Infinity;
    let contract = compute(node, callback);
    // A recursive function is worked out again, with its first answer in the place of the guess.
    for (let round = 0; restsOn === depth && round < 2; round++) {
      assumed.set(node, contract);
      forgetGuesses();
      restsOn = Infinity;
      contract = compute(node, callback);
    }
    if (restsOn < depth) provisional.set(node, { contract, restsOn });
    else contracts.set(node, contract);
    return contract;
  } finally {
    forgetGuesses();
    restsOn = Math.min(outer, restsOn < depth ? restsOn : Infinity);
    assumed.delete(node);
    inProgress.pop();
  }
}

/** Runs `work`, and says whether its answer is final or rests on a guess about a recursive function. */
export function watchingGuesses<T>(work: () => T): [T, boolean] {
  const outer = restsOn;
  restsOn = Infinity;
  try {
    return [work(), restsOn === Infinity];
  } finally {
    restsOn = Math.min(outer, restsOn);
  }
}

export function firingIn(node: FunctionNode): Firing | undefined {
  contractOf(node);
  return firings.get(node);
}

/** The contract towards a function that is passed at `index`, which shuffling may make the callback. */
export function contractAt(node: FunctionNode, args: readonly ts.Expression[], index: number): Contract {
  const callback = callbackOf(node);
  if (!callback) return UNKNOWN_CONTRACT;
  const isShuffled = (): boolean => {
    const early = bindingOf(parametersOf(node)[index]?.name);
    const isTested = early !== undefined && callback.handling.some((statement) => mentions(statement, early));
    return index === args.length && (isTested || bindArguments(node, args, index) !== undefined);
  };
  return callback.index === index || isShuffled() ? contractOf(node)! : UNKNOWN_CONTRACT;
}

function compute(node: FunctionNode, callback: Callback): Contract {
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
  const isRepeated =
    !isWrapped && !isOnce && (firing.twiceAt ?? firing.missingReturnAt ?? firing.repeatsAt) !== undefined;
  const isUncertain =
    isWrapped || (firing.isUncertain && !isOnce) || outcomes.escapeAt !== undefined || references.length === 0;
  return {
    ...(isWrapped ? { ...outcomes, ...UNKNOWN_CONTRACT } : outcomes),
    whenAbsent:
      whenAbsent ?? (handling.length > 0 && !callback.isPresent && outcomes.whenAbsent ? "other" : outcomes.whenAbsent),
    fires: isRepeated ? "many" : isUncertain ? "unknown" : "once",
    workAfterAt: firing.workAfterAt ?? firing.inTryAt,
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
