// The functions that are handed to an `async` combinator.
import { type Callee, calleeOf } from "../../src/analysis/contracts/callees.js";
import { matchBoundTask } from "../../src/analysis/contracts/combinators.js";
import { continuationIn } from "../../src/analysis/contracts/continuations.js";
import { type Contract, NO_OUTCOMES, type Outcomes } from "../../src/analysis/contracts/contract.js";
import { outcomesOf } from "../../src/analysis/contracts/outcomes.js";
import { takesNoCallbacks } from "../../src/analysis/flow/foreign.js";
import { functionsOf, targetsOf, thingOf } from "../../src/analysis/flow/query.js";
import { isForeign } from "../../src/analysis/flow/values.js";
import { subscriptionIn } from "../../src/analysis/hazards/subscriptions.js";
import { type Context, insideClosure, type Sink, withSink } from "../../src/lower/context.js";
import { isStable, settled } from "../../src/lower/early-arguments.js";
import { checkFree, checkGone } from "../../src/lower/leftovers.js";
import { takeLocal } from "../../src/lower/local-functions.js";
import { lower, mattersIn } from "../../src/lower/lower.js";
import { merge } from "../../src/lower/merge.js";
import { stepOperation } from "../../src/lower/operations.js";
import { usedParameters } from "../../src/lower/paths.js";
import { readBody } from "../../src/lower/read.js";
import { returnSink } from "../../src/lower/sinks.js";
import { checkContract, recordStep } from "../../src/lower/step-checks.js";
import { thisUsesOf } from "../../src/syntax/file.js";
import {
  type FunctionNode,
  isAsync,
  isCall,
  isMember,
  isPath,
  literalIn,
  parametersOf,
  receiverOf,
  ts,
  unwrap,
} from "../../src/syntax/nodes.js";
import { type Binding, bindingOf } from "../../src/syntax/scopes.js";
import { arrow, type Closure, placeholder, type Site, variable } from "../../src/tree/code.js";
import { quote, refuse } from "../../src/tree/refusal.js";
import type { Statement } from "../../src/tree/tree.js";
import { changingPartOf, makesObject } from "./bound-early.js";

export interface Task {
  /** Variables for what the combinator passes before the callback. Undefined for one that is never read. */
  inputs: (Binding | undefined)[];
  outcomes: Pick<Contract, "counts" | "isOpen" | "openAt" | "mayFailOddly" | "oddFailureAt" | "mayBeSync">;
  /** Arguments that were bound when the list of tasks was built. */
  before: Statement[];
  at: ts.Node;
  /** It stays a function, where it is written. */
  keepsFrame?: boolean;
  run(sink: Sink, context: Context, keepsFrame?: boolean): Statement[];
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
  const subscription = subscriptionIn(parameters.slice(0, isDelayed ? -1 : 0));
  if (subscription && names[0] === "value")
    refuse("missed-event", subscription, `${quote(subscription)} has to run as soon as the task before it calls back`);
  return { ...readBodyOfTask(expression, callback), inputs };
}

/** A task that is written in place or in a local function, and completes `callback`. */
export function readBodyOfTask(expression: ts.Expression, callback: Binding): Task {
  const local = continuationIn(expression)!;
  const { node } = local;
  if (callback.writes.length > 0) refuse("unsupported-syntax", node, "the task replaces its callback");
  const outcomes = outcomesOf(callback.references, node);
  if (outcomes.valueFirstAt)
    refuse(
      "not-error-first",
      outcomes.valueFirstAt,
      `${quote(outcomes.valueFirstAt)} is passed where the combinator expects an error`,
    );
  checkNotCancelling(node, outcomes);
  return {
    inputs: [],
    outcomes,
    before: [],
    at: node,
    run(sink, outer, keepsFrame) {
      merge(local, outer, { isTask: true, keepsFrame });
      if (!literalIn(expression)) takeLocal(node, outer);
      const inner = withSink({ ...outer, facts: new Map(outer.facts).set(callback, "function") }, callback, sink);
      const lowered = lower(readBody(node, mattersIn(inner)), inner);
      checkGone(callback, lowered, outer.lowering);
      return lowered;
    },
  };
}

function checkNotCancelling(task: ts.Node, { empties }: Outcomes): void {
  if (empties.includes("false"))
    refuse("unsupported-combinator", task, "the task calls back with `false`, which cancels the work in version 3");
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
  const { callee, receiver, bound } = matchBoundTask(node) ?? { callee: node, bound: [] };
  if (!isPath(callee) || (receiver && !isPath(receiver)) || bound.some(ts.isSpreadElement)) {
    refuse("unsupported-combinator", expression, `the task ${quote(expression)} is computed`);
  }
  const changing = isDelayed && changingPartOf(receiver ? [callee, receiver] : [callee], expression);
  if (changing)
    refuse("unsupported-combinator", expression, `${quote(changing)} may have changed by the time the task runs`);
  const isOwnReceiver = receiver !== undefined && receiver.getText() === receiverOf(callee)?.getText();
  // A task that stands in a list runs once.
  const isRepeated = isCall(expression.parent);
  const canStay = (each: ts.Expression): boolean => isStable(each) && !(isRepeated && makesObject(each));
  const { before, values } = isDelayed ? settled(bound, undefined, canStay) : { before: [], values: bound };
  const inputs = names.map(variable);
  const args = [...values, ...inputs.map(placeholder)];
  const known: Callee = calleeOf(callee, args, args.length);
  if (
    known.timer ||
    known.combinator ||
    known.contract.valueFirstAt ||
    functionsOf(callee).some((each) => isAsync(each) && !thingOf(each).face)
  )
    refuse("unsupported-combinator", expression, `the task ${quote(callee)} is not a plain error-first function`);
  checkContract(expression, callee, known, context);
  checkNotCancelling(expression, known.contract);
  if (targetsOf(callee).some((target) => isForeign(target) && takesNoCallbacks(target)))
    refuse("callbacks-removed", expression, `the installed library takes no callback for ${quote(callee)}`);
  // The combinator calls a member without its object.
  if (!receiver && isMember(callee) && (known.definitions ?? []).some(needsReceiver))
    refuse("unsupported-combinator", expression, `${quote(callee)} is called without the \`this\` that it uses`);
  const use = isMember(callee.parent) && callee.parent.name.text === "bind" ? callee.parent.parent : unwrap(callee);
  return {
    inputs,
    outcomes: known.contract,
    before,
    at: expression,
    run(sink, inner) {
      recordStep(expression, callee, known.evidence ?? "shape", known, inner);
      const site: Site = {
        node: use,
        callee,
        receiver: isOwnReceiver ? undefined : receiver,
        args,
        index: args.length,
      };
      return stepOperation(site, known, expression).run(sink, inner);
    },
  };
}

/** A waterfall's task that takes no callback, so that the waterfall ends in it. */
export function readLastTask(expression: ts.Expression, count: number): Task | undefined {
  const local = continuationIn(expression);
  if (!local || usedParameters(local.node).slice(count).some(Boolean)) return undefined;
  const { node } = local;
  return {
    inputs: usedParameters(node).slice(0, count),
    outcomes: NO_OUTCOMES,
    before: [],
    at: node,
    run(_, context) {
      if (!context.owed && !context.guard.mayEnd) refuse("may-never-fire", node, "the task has no callback");
      const subscription = subscriptionIn(parametersOf(node));
      if (subscription)
        refuse(
          "missed-event",
          subscription,
          `${quote(subscription)} has to run as soon as the task before it calls back`,
        );
      merge(local, context, { isTask: true });
      if (!literalIn(expression)) takeLocal(node, context);
      return lower(readBody(node, mattersIn(context)), context);
    },
  };
}

/** The task as an async function of its own. */
export function asClosure(task: Task, wanted: number, outer: Context, parameters = task.inputs): Closure {
  const context = insideClosure(outer);
  const body = task.run(returnSink(wanted, context.guard), context, task.keepsFrame);
  const named = parameters.slice(0, parameters.findLastIndex(Boolean) + 1).map((each) => each ?? variable("_"));
  return { ...arrow(named, body), givesPromise: wanted === 0 ? "without value" : "with value" };
}

/** A `.bind(this)` on a function that never reads it does not count. */
function needsReceiver(node: FunctionNode): boolean {
  return thisUsesOf(node).some(({ parent }) => {
    const bound = isCall(parent) ? literalIn(parent)?.node : undefined;
    return !bound || needsReceiver(bound);
  });
}
