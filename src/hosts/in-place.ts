// Puts new code where a call stood, among statements that stay.
import { calleeOfCall } from "../analysis/contracts/callees.js";
import { continuationArgument } from "../analysis/contracts/continuations.js";
import { isAlwaysSync } from "../analysis/contracts/contract.js";
import { interestInResult } from "../analysis/hazards/results.js";
import { codeAfter, outcomeReadAfter } from "../analysis/hazards/synchronous.js";
import { contains, isInert, isOpenEnded, K, some, statementsIn, ts } from "../syntax/nodes.js";
import type { Code } from "../tree/code.js";
import { quote, refuse } from "../tree/refusal.js";
import { type Rewrite, rewriting } from "./host.js";

/** The statements after the call go on running before its continuation, which has to be what they did before. */
export function checkSurroundings(call: ts.CallExpression): void {
  if (some(call, (node) => node.kind === K.AwaitExpression || node.kind === K.YieldExpression))
    refuse("unsupported-syntax", call, "its arguments await or yield");
  const argument = continuationArgument(call);
  if (!argument) return;
  const { contract } = calleeOfCall(call, argument);
  if (isAlwaysSync(contract))
    refuse("always-synchronous", call, `${quote(call.expression)} always calls back before it returns`);
  const read = contract.mayBeSync || contract.hasUnknownTiming ? outcomeReadAfter(call, argument) : undefined;
  if (read)
    refuse("relies-on-sync", call, `${quote(read)} is used after the call, and its callback may have set it by then`);
  const next = contract.mayBeSync ? codeAfter(call).find((node) => !isInert(node) && !contains(node, call)) : undefined;
  if (next)
    refuse("relies-on-sync", call, `${quote(call.expression)} can call back at once, before ${quote(next)} runs`);
}

export function inPlaceOf(call: ts.CallExpression, code: Code, startsWithBracket: boolean): Rewrite {
  const { parent } = call;
  const isLastReturn =
    ts.isReturnStatement(parent) &&
    statementsIn(parent.parent)?.at(-1) === parent &&
    ts.isFunctionLike(parent.parent.parent);
  const statement = isLastReturn || ts.isExpressionStatement(parent) ? parent : undefined;
  if (!statement) return rewriting(call, interestInResult(call) === "none" ? code : ["void ", code]);
  const siblings = statementsIn(statement.parent) ?? [];
  const previous = siblings[siblings.indexOf(statement as ts.Statement) - 1];
  const separator = startsWithBracket && previous && isOpenEnded(previous) ? ";" : "";
  return { pos: statement.getStart(), end: call.end, code: [separator, code] };
}
