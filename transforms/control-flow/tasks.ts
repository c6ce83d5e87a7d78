// The functions that are handed to an `async` combinator.
import { type Callee, calleeOf } from "../../src/analysis/contracts/callees.js";
import { combinatorOf } from "../../src/analysis/contracts/combinators.js";
import type { Contract } from "../../src/analysis/contracts/contract.js";
import { factOf, isFalsy, NO_FACTS } from "../../src/analysis/facts/facts.js";
import { outcomesOf } from "../../src/analysis/contracts/outcomes.js";
import { settled } from "../../src/lower/completions.js";
import { type Context, quote, record, refuse, type Sink, withSink } from "../../src/lower/context.js";
import { continuationIn } from "../../src/lower/continuations.js";
import { checkFree, checkGone } from "../../src/lower/leftovers.js";
import { lower, mattersIn } from "../../src/lower/lower.js";
import { merge } from "../../src/lower/merge.js";
import { readBody } from "../../src/lower/read.js";
import { returnSink } from "../../src/lower/sinks.js";
import { checkContract } from "../../src/lower/steps.js";
import { tidyFunction } from "../../src/shape/tidy.js";
import { arrow, type Closure, type Code, placeholder, type Statement, variable } from "../../src/tree/tree.js";
import { identifiersIn } from "../../src/syntax/file.js";
import {
  isCall,
  isMember,
  isPath,
  literalIn,
  parametersOf,
  receiverOf,
  type ts,
  unwrap,
} from "../../src/syntax/nodes.js";
import { type Binding, bindingOf } from "../../src/syntax/scopes.js";
import { takeLocal } from "../flatten/local-functions.js";
import { promiseOperation } from "../promisify/promise-call.js";
import { usedParameters } from "../try-catch/paths.js";

export interface Task {
  /** Variables for what the combinator passes before the callback. Undefined for one that is never read. */
  inputs: (Binding | undefined)[];
  outcomes: Pick<Contract, "counts" | "isOpen" | "mayFailOddly">;
  /** Arguments that were bound when the list of tasks was built. */
  before: Statement[];
  at: ts.Node;
  run(sink: Sink, context: Context): Statement[];
}

/** `names` suggest variables for the inputs; their number is how many the combinator passes. */
export function readTask(
  expression: ts.Expression,
  names: readonly string[],
  context: Context,
  isDelayed = false,
): Task {
  const local = continuationIn(expression);
  if (!local) return readReference(expression, names, context, isDelayed);
  const { node } = local;
  const parameters = parametersOf(node);
  const callback = bindingOf(parameters[names.length]?.name);
  if (!callback || parameters.length !== names.length + 1)
    refuse("unsupported-combinator", node, `the task does not take ${names.length} values and then a callback`);
  const inputs = usedParameters(node).slice(0, names.length);
  if (callback.writes.length > 0) refuse("unsupported-syntax", node, "the task replaces its callback");
  const outcomes = outcomesOf(callback.references, node);
  if (outcomes.valueFirstAt)
    refuse(
      "not-error-first",
      outcomes.valueFirstAt,
      `${quote(outcomes.valueFirstAt)} is passed where the combinator expects an error`,
    );
  if (outcomes.empties.includes("false"))
    refuse("unsupported-combinator", node, "the task calls back with `false`, which cancels the work in version 3");
  return {
    inputs,
    outcomes,
    before: [],
    at: node,
    run(sink, outer) {
      merge(local, outer);
      if (!literalIn(expression)) takeLocal(node, outer);
      const inner = withSink({ ...outer, facts: new Map(outer.facts).set(callback, "function") }, callback, sink);
      const lowered = lower(readBody(node, mattersIn(inner)), inner);
      checkGone(callback, lowered, outer.lowering);
      return lowered;
    },
  };
}

/** `f`, `f.bind(null, a)` or `async.apply(f, a)`. */
function readReference(
  expression: ts.Expression,
  names: readonly string[],
  context: Context,
  isDelayed: boolean,
): Task {
  checkFree(expression, context);
  const node = unwrap(expression);
  let callee = node;
  let bound: readonly ts.Expression[] = [];
  let receiver: ts.Expression | undefined;
  if (isCall(node) && combinatorOf(node.expression)?.name === "apply") [callee, ...bound] = node.arguments;
  else if (
    isCall(node) &&
    isMember(node.expression) &&
    node.expression.name.text === "bind" &&
    node.arguments.length > 0
  ) {
    callee = node.expression.expression;
    [receiver, ...bound] = node.arguments;
    if (isFalsy(factOf(receiver, NO_FACTS))) receiver = undefined;
  }
  if (
    !callee ||
    !isPath(callee) ||
    (receiver && !isPath(receiver)) ||
    bound.some((each) => each.getText().startsWith("..."))
  ) {
    refuse("unsupported-combinator", expression, `the task ${quote(expression)} is computed`);
  }
  const changing =
    isDelayed &&
    [callee, receiver]
      .flatMap((each) => (each ? identifiersIn(each) : []))
      .find((name) => bindingOf(name)?.writes.length);
  if (changing)
    refuse("unsupported-combinator", expression, `${quote(changing)} may have changed by the time the task runs`);
  const isOwnReceiver = receiver !== undefined && receiver.getText() === receiverOf(callee)?.getText();
  const { before, values } = isDelayed ? settled(bound, undefined) : { before: [], values: bound };
  const inputs = names.map(variable);
  const args = [...values, ...inputs.map(placeholder)];
  const known: Callee = calleeOf(callee, args, args.length);
  if (known.timer || known.combinator || known.contract.valueFirstAt || isAsyncFunction(known))
    refuse("unsupported-combinator", expression, `the task ${quote(callee)} is not a plain error-first function`);
  checkContract(expression, callee, known);
  const use = isCall(node) && callee !== node.arguments[0] ? node : unwrap(callee);
  return {
    inputs,
    outcomes: known.contract,
    before,
    at: expression,
    run(sink, inner) {
      record(inner, { kind: "step", call: expression, callee, evidence: known.evidence ?? "shape" });
      return promiseOperation(
        {
          node: use,
          callee,
          receiver: isOwnReceiver ? undefined : receiver,
          args,
          index: args.length,
          call: isOwnReceiver ? (node as ts.CallExpression) : undefined,
        },
        known,
        expression,
      ).run(sink, inner);
    },
  };
}

function isAsyncFunction({ definitions }: Callee): boolean {
  return definitions?.some((each) => /^async\b/.test(each.getText())) ?? false;
}

/** The task as an async function of its own, or as a plain one when it only starts a promise. */
export function asClosure(task: Task, wanted: number, context: Context, parameters = task.inputs): Closure {
  const guard = {};
  const lowered = task.run(returnSink(wanted, guard), { ...context, guard, loops: new Map(), inLoop: false });
  const body = tidyFunction(lowered, context.lowering.effects);
  const named = parameters.slice(0, parameters.findLastIndex(Boolean) + 1).map((each) => each ?? variable("_"));
  const promise = wanted === 0 || body[0]?.kind === "return" ? onlyPromise(body) : undefined;
  return promise ? arrow(named, [{ kind: "return", value: promise, at: body[0].at }], false) : arrow(named, body);
}

/** The promise, when waiting for it is all that the statements do. */
export function onlyPromise([only, ...rest]: readonly Statement[]): Code | undefined {
  if (!only || rest.length > 0) return undefined;
  if (only.kind === "return") return only.isPromise ? only.value : undefined;
  return only.kind === "assign" && only.isAwaited && !only.pattern.targets.some(Boolean) ? only.value : undefined;
}

export function asPromise(task: Task, wanted: number, context: Context): Code {
  const closure = asClosure(task, wanted, context);
  return closure.isAsync ? ["(", closure, ")()"] : (closure.body[0] as Extract<Statement, { kind: "return" }>).value!;
}
