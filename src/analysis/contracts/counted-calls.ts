// Recognises calls that are written one below the other and report to one function, which counts them.
import { functionOf, mentions } from "../../syntax/file.js";
import { contains, isFunction, parametersOf, statementsIn, ts } from "../../syntax/nodes.js";
import { type Binding, bindingOf } from "../../syntax/scopes.js";
import { carriersOf } from "../callbacks/carriers.js";
import { matchCount, matchGuard } from "./fan-in.js";

export interface CountedCalls {
  calls: ts.ExpressionStatement[];
  /** What each call reports to. */
  done: Binding;
  /** The counter, and the flag for a failure. */
  state: Binding[];
  /** What the last one does. */
  final: readonly ts.Statement[];
}

/** `statements` run to the end of their function. */
export function matchCountedCalls(statements: readonly ts.Node[], callback: Binding): CountedCalls | undefined {
  const calls = statements.filter((each) => !isFunction(each));
  if (calls.length < 2 || !calls.every((each) => ts.isExpressionStatement(each) && !mentions(each, callback)))
    return undefined;
  const done = [...carriersOf(callback)].find((carrier) => calls.every((each) => mentions(each, carrier)));
  const node = done && functionOf(done);
  const [parameter, other] = node ? parametersOf(node) : [];
  const error = other ? undefined : bindingOf(parameter?.name);
  if (!error || !done!.references.every((use) => calls.some((call) => contains(call, use)))) return undefined;

  const body = [...(statementsIn(node!.body!) ?? [])];
  const count = matchCount(body, String(calls.length), calls[0]);
  const guard = count && matchGuard(body, error, callback);
  if (!guard || guard.work.length > 0) return undefined;
  const state = [count.counter, ...(guard.flag ? [guard.flag] : [])];
  const isPrivate = state.every(({ references }) => references.every((use) => contains(node!, use)));
  const isPlainEnd = count.final.every((part) => [error, ...state].every((each) => !mentions(part, each)));
  return isPrivate && isPlainEnd
    ? { calls: calls as ts.ExpressionStatement[], done: done!, state, final: count.final }
    : undefined;
}
