// `try { cb(null, await work()); } catch (err) { cb(err); }` gives a continuation's exception back to it, as its error.
import { callbackOf } from "../analysis/callbacks/callbacks.js";
import { carriersOf } from "../analysis/callbacks/carriers.js";
import { leavesWith, passesOnly } from "../analysis/callbacks/error-guards.js";
import type { Callee } from "../analysis/contracts/callees.js";
import { continuationIn } from "../analysis/contracts/continuations.js";
import { eventOnNextTick, firingIn } from "../analysis/contracts/functions.js";
import { isInsideTry } from "../analysis/contracts/guards.js";
import { chainOf } from "../syntax/chains.js";
import { functionGivenAs } from "../syntax/file.js";
import { type FunctionNode, isCall, isFunction, parametersOf, some, statementsIn, ts } from "../syntax/nodes.js";
import { bindingOf } from "../syntax/scopes.js";
import type { Context } from "./context.js";

/** Where the continuation passes that error to the framework, it ends where the handler's own `try` will send it. */
export function isHandedBackToFramework(argument: ts.Expression, { definitions }: Callee, context: Context): boolean {
  const node = continuationIn(argument)?.node;
  const { forwarding, guard } = context;
  if (!node || !definitions || !forwarding || guard.outer || guard !== forwarding.sink.guard) return false;
  // A later step could get a `try` of its own, which would take the exception instead.
  if (some(node.body!, (each) => isFunction(each) || (isCall(each) && isStep(each)))) return false;
  const [check] = statementsIn(node.body!) ?? [];
  const error = bindingOf(parametersOf(node)[0]?.name);
  const isGuard = check && error && ts.isIfStatement(check) && bindingOf(check.expression) === error;
  return (
    isGuard === true && leavesWith(check.thenStatement, forwarding.next, error!) && definitions.every(onlyHandsBack)
  );
}

function isStep(call: ts.CallExpression): boolean {
  return chainOf(call) !== undefined || call.arguments.some((each) => functionGivenAs(each) !== undefined);
}

function onlyHandsBack(node: FunctionNode): boolean {
  const firing = firingIn(node);
  if (!firing?.inTryAt || firing.workAfterAt || firing.laterWork || eventOnNextTick(node)) return false;
  const { binding } = callbackOf(node)!;
  const doesMore = ({ catchClause, finallyBlock }: ts.TryStatement): boolean => {
    const [only, more] = catchClause && !finallyBlock ? catchClause.block.statements : [];
    const call = only && !more && (ts.isExpressionStatement(only) || ts.isReturnStatement(only)) && only.expression;
    return !call || !passesOnly(call, binding, bindingOf(catchClause!.variableDeclaration?.name));
  };
  return [...carriersOf(binding)].every(({ references }) => !references.some((use) => isInsideTry(use, doesMore)));
}
