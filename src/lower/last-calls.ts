// Calls whose place in their function decides whether they can be awaited.
import { calleeOfCall } from "../analysis/contracts/callees.js";
import { hasContinuation } from "../analysis/contracts/continuations.js";
import { mayBeCaught } from "../analysis/hazards/catchers.js";
import { handlerOf } from "../analysis/hazards/frameworks.js";
import { throwsOnPurpose } from "../analysis/hazards/throws.js";
import { lastArgumentOf } from "../syntax/arguments.js";
import { shapeOf } from "../syntax/call-shape.js";
import { chainOf } from "../syntax/chains.js";
import { isCall, K, ts, unwrap } from "../syntax/nodes.js";
import { bindingOf } from "../syntax/scopes.js";
import { variable } from "../tree/code.js";
import { quote, refuse, Refused } from "../tree/refusal.js";
import { assigning, flatten, isHoisted, type Statement } from "../tree/tree.js";
import { assume, attempt, carries, type Context, type Operation, record, type Sink } from "./context.js";
import { leadsToKnownCatcher, readsIn } from "./risky-reads.js";
import { applyRules } from "./rules.js";
import { lowerStep } from "./steps.js";

/** The last act of a path that owes no callback. It is awaited if it can be, and stays as it is if not. */
export function lowerLastCall(
  call: ts.CallExpression,
  at: ts.Node | undefined,
  outer: Context,
): Statement[] | undefined {
  const context = { ...outer, owed: undefined };
  const isStep = hasContinuation(call) || isForwarded(call, context);
  if (!isStep && !chainOf(call)) return undefined;
  const lowered = attempt(context, () =>
    isStep ? lowerStep(call, at, context) : applyRules(context, "call", call, at, context),
  );
  if (!(lowered instanceof Refused)) return lowered;
  record(context, { kind: "left", call, refusal: lowered });
  return undefined;
}

/** A step whose callback is the framework's own. Handing that to another handler is no step. */
export function isForwarded(call: ts.CallExpression, { forwarding, guard }: Context): boolean {
  const last = lastArgumentOf(call);
  if (!forwarding || bindingOf(last) !== forwarding.next || guard !== forwarding.sink.guard) return false;
  const { contract, definitions, combinator, api } = calleeOfCall(call, last!);
  return (
    combinator !== undefined ||
    api !== undefined ||
    (contract.fires === "once" && definitions?.every((node) => !handlerOf(node)) === true)
  );
}

/** Statements after a step run before its callback, so the step is started, they run, and then it is awaited. */
export function lowerWithMeanwhile(
  [first, ...rest]: readonly Statement[],
  context: Context,
  isTail: boolean,
): Statement[] | undefined {
  const call = first.kind === "expression" && !first.isReturned ? unwrap(first.expression) : undefined;
  const end = rest.findIndex((each) => each.kind === "exit");
  const meanwhile = rest.slice(0, end < 0 ? undefined : end).filter((each) => !isHoisted(each));
  const isPlain = (each: Statement): boolean =>
    each.kind !== "exit" &&
    each.kind !== "throw" &&
    !(each.kind === "expression" && each.isReturned) &&
    !carries(each.at!, context) &&
    !throwsOnPurpose(each.at!);
  if (!call || !isCall(call) || (end < 0 && !isTail) || !flatten(meanwhile).every(isPlain)) return undefined;
  const argument = shapeOf(call).args.findLast((each) => carries(each, context));
  const known = argument && !carries(call.expression, context) ? calleeOfCall(call, argument) : undefined;
  if (!known || known.timer || known.combinator || known.contract.mayBeSync || known.contract.fires === "many")
    return undefined;
  // An exception in between would leave the step's failure unhandled, which ends a process that used to survive.
  const [risky] = mayBeCaught(call) ? meanwhile.flatMap(({ at }) => readsIn(at!)) : [];
  if (risky && leadsToKnownCatcher(call)) return undefined;
  if (risky) assume(context, "no-throw-while-pending", risky);
  if (known.contract.hasUnknownTiming) assume(context, "no-sync-reliance", call.expression);

  const pending = variable("pending");
  let start: Statement[] = [];
  const startEarly = (operation: Operation, before: Statement[]): Operation => ({
    ...operation,
    run: (sink, inner) => {
      const settle: Sink["settle"] = (promised) => {
        start = [...before, assigning(pending, promised.code, "const", first.at)];
        return sink.settle({ ...promised, code: pending }, undefined);
      };
      return operation.run({ ...sink, settle }, inner);
    },
  });
  const lowered = lowerStep(call, undefined, context, startEarly);
  return start.length > 0 ? [...start, ...meanwhile, ...lowered] : undefined;
}

export function refuseNotLast(
  call: ts.CallExpression,
  completed: ts.Expression | undefined,
  next: Statement | undefined,
  context: Context,
): never {
  const isGuarded = ts.isIfStatement(call.parent.parent) || ts.isIfStatement(call.parent.parent?.parent ?? call);
  const [error] = shapeOf(call).args;
  const isFailure = error !== undefined && error.kind !== K.NullKeyword;
  const endsBranch = !next?.at || next.at.parent !== call.parent.parent;
  if (completed && isGuarded && isFailure && endsBranch)
    refuse("missing-return", call, `the code goes on after ${quote(call)}`);
  if (ts.findAncestor(call, (each) => (ts.isFunctionLike(each) ? "quit" : ts.isIterationStatement(each, false))))
    refuse("fires-many-times", call, `${quote(call.expression)} runs in a loop, each time with the callback`);
  if (completed && next?.at && carries(next.at, context))
    refuse("may-fire-twice", call, `the callback is used again after ${quote(call)}`);
  refuse("work-after-callback", call, `more code runs after ${quote(call.expression)} is called`);
}
