// A callback that is handed round a cycle of calls takes no memory. A chain of promises, each waiting for the next, does.
import { shapeOf } from "../../syntax/call-shape.js";
import { identifiersIn } from "../../syntax/file.js";
import { Memo } from "../../syntax/memo.js";
import { contains, enclosingFunction, type FunctionNode, isCall, some, ts } from "../../syntax/nodes.js";
import { bindingOf } from "../../syntax/scopes.js";
import { callbackOf, isErrorName, receivingCall } from "../callbacks/callbacks.js";
import { timerOf } from "../contracts/callees.js";
import { matchBoundTask } from "../contracts/combinators.js";
import { conditionsAt } from "../facts/conditions.js";
import { assuming, NO_FACTS, simplify } from "../facts/facts.js";
import { functionsOf } from "../flow/query.js";

/** A call by which a function hands its own callback to functions of the package. */
interface Handover {
  call: ts.CallExpression;
  targets: FunctionNode[];
  /** A retry, or a step to a parent or a default, ends soon. A consumer or a counter may run for ever. */
  looksBounded: boolean;
}

const handovers = new Memo<FunctionNode, Handover[]>();

function handoversOf(node: FunctionNode): Handover[] {
  return handovers.of(node, () =>
    (callbackOf(node)?.binding.references ?? []).flatMap((reference) => {
      const call = receivingCall(reference)?.call;
      if (!call || !isCall(call) || callbackOf(node)!.handling.some((each) => contains(each, call))) return [];
      const callee = timerOf(call.expression)
        ? call.arguments[0]
        : (matchBoundTask(call)?.callee ?? shapeOf(call).callee);
      const targets = callee === reference ? [] : functionsOf(callee);
      return [
        {
          call,
          targets,
          looksBounded: targets.length > 3 || isOnFailure(call, node) || narrowsDown(call, node, targets),
        },
      ];
    }),
  );
}

/** The function's own calls that lead back to it with the same callback. `mayBeEndless`: by steps none of which looks bounded. */
export function tailRecursionsIn(node: FunctionNode, mayBeEndless = false): ts.CallExpression[] {
  const stepsOf = (each: FunctionNode): Handover[] =>
    handoversOf(each).filter(({ looksBounded }) => !mayBeEndless || !looksBounded);
  const leadsBack = ({ targets }: Handover): boolean => {
    const reached = new Set(targets);
    for (const each of reached) for (const step of stepsOf(each)) step.targets.forEach((target) => reached.add(target));
    return reached.has(node);
  };
  return stepsOf(node)
    .filter(leadsBack)
    .map(({ call }) => call);
}

function isOnFailure(call: ts.CallExpression, host: FunctionNode): boolean {
  return [...conditionsAt(call, host)].some(([test, outcome]) =>
    identifiersIn(test).some(
      (name) => isErrorName(name.text) && simplify(test, assuming(NO_FACTS, [bindingOf(name)], "null")) === !outcome,
    ),
  );
}

/** The function calls itself at once with other arguments, or later with something that it has looked up. */
function narrowsDown(call: ts.CallExpression, host: FunctionNode, targets: readonly FunctionNode[]): boolean {
  if (!targets.includes(host)) return false;
  const values = call.arguments.slice(0, -1);
  const counts = values.some((each) =>
    some(each, (part) => ts.isNumericLiteral(part) || ts.isPrefixUnaryExpression(part)),
  );
  const changes = values.some((each) => bindingOf(each)?.scope.node !== host || bindingOf(each)!.writes.length > 0);
  return (enclosingFunction(call) === host && !timerOf(call.expression)) || (changes && !counts);
}
