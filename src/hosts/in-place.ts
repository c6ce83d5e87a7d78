// Puts new code where a call stood, among statements that stay.
import { calleeOfCall } from "../analysis/contracts/callees.js";
import { continuationArgument } from "../analysis/contracts/continuations.js";
import { isAlwaysSync } from "../analysis/contracts/contract.js";
import { conditionsAt } from "../analysis/facts/conditions.js";
import { isSeenToBeCaughtOrRejected } from "../analysis/hazards/catchers.js";
import { codeAfter, outcomeReadAfter } from "../analysis/hazards/outcome-reads.js";
import { interestInResult } from "../analysis/hazards/results.js";
import { missingReturnAround } from "../analysis/hazards/synchronous.js";
import { throwsOnPurpose } from "../analysis/hazards/throws.js";
import { functionGivenAs } from "../syntax/file.js";
import { matchFace } from "../syntax/helpers.js";
import {
  contains,
  isCall,
  isIdentifier,
  isInert,
  isMember,
  isOpenEnded,
  isOperator,
  K,
  some,
  statementsIn,
  ts,
} from "../syntax/nodes.js";
import { bindingOf } from "../syntax/scopes.js";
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
  const next = contract.mayBeSync
    ? codeAfter(call).find((node) => !isInert(node) && !contains(node, call) && !onlyExports(node, call))
    : undefined;
  if (next)
    refuse("relies-on-sync", call, `${quote(call.expression)} can call back at once, before ${quote(next)} runs`);
  if (contract.mayBeSync) checkAnswerAtOnce(call, argument);
}

function checkAnswerAtOnce(call: ts.CallExpression, argument: ts.Expression): void {
  const atOnce = `${quote(call.expression)} can call back at once`;
  const raced = missingReturnAround(call);
  if (raced) refuse("relies-on-sync", call, `${atOnce}, before the code after ${quote(raced)} answers again`);
  const continuation = functionGivenAs(argument);
  if (continuation && throwsOnPurpose(continuation.body!, 0) && isSeenToBeCaughtOrRejected(call))
    refuse("synchronous-throw", call, `${atOnce}, and then a caller catches what the callback throws`);
}

/** `module.exports = { … }`, which a continuation that does not name the exports cannot notice. */
function onlyExports(statement: ts.Node, call: ts.CallExpression): boolean {
  const isExports = (node: ts.Node): boolean => isIdentifier(node) && node.text === "exports";
  let value = ts.isExpressionStatement(statement) ? statement.expression : undefined;
  while (value && isOperator(value, K.EqualsToken) && some(value.left, isExports)) value = value.right;
  const isWork = (node: ts.Node): boolean =>
    (isCall(node) && !matchFace(node)) ||
    (isIdentifier(node) && (bindingOf(node)?.writes.length ?? 0) > 0) ||
    ts.isNewExpression(node) ||
    isMember(node) ||
    ts.isBinaryExpression(node);
  return (
    value !== undefined &&
    value.parent !== statement &&
    !some(value, isWork) &&
    !some(call, isExports, true) &&
    isRunAsMain(call)
  );
}

/** No other file is then waiting for the exports. */
function isRunAsMain(call: ts.Node): boolean {
  return [...conditionsAt(call, undefined)].some(
    ([test, holds]) =>
      holds && /^(require\.main ===? module|module ===? require\.main|!module\.parent)$/.test(test.getText()),
  );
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
