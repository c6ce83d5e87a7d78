// A function without a callback, whose last act is a step, becomes async itself when nobody can tell.
import { callbackOf, receivingCall } from "../../src/analysis/callbacks/callbacks.js";
import { calleeOfCall, timerOf } from "../../src/analysis/contracts/callees.js";
import { combinatorOf } from "../../src/analysis/contracts/combinators.js";
import { callableOf, thingOf } from "../../src/analysis/flow/query.js";
import { isInsideTry } from "../../src/analysis/contracts/guards.js";
import { usesOfLocal } from "../../src/analysis/contracts/outcomes.js";
import { interestInReturn } from "../../src/analysis/hazards/results.js";
import { mayBeCaught, throwsOnPurpose } from "../../src/analysis/hazards/throws.js";
import { type Context, effectsOf, type Lowering } from "../../src/lower/context.js";
import { finishHost, type Host, rewriting, startLowering } from "../../src/lower/host.js";
import { lower, mattersIn } from "../../src/lower/lower.js";
import { readBody } from "../../src/lower/read.js";
import { dropThisAliases } from "../../src/lower/scopes.js";
import { tidyFunction } from "../../src/shape/tidy.js";
import { type Closure, mapLists, type Statement, variable } from "../../src/tree/tree.js";
import {
  type FunctionNode,
  isAsync,
  isCall,
  isMember,
  K,
  lastName,
  parametersOf,
  some,
  statementsIn,
  ts,
  unwrap,
} from "../../src/syntax/nodes.js";
import { type Binding, bindingOf } from "../../src/syntax/scopes.js";
import { expressRole } from "./frameworks.js";
import { asyncHead } from "./signatures.js";

export function isOrdinary(node: FunctionNode): boolean {
  return (
    !node.asteriskToken &&
    node.kind !== K.Constructor &&
    node.kind !== K.GetAccessor &&
    node.kind !== K.SetAccessor &&
    !thingOf(node).instance
  );
}

/** Whether it would make no difference to its callers if the function returned a promise and never threw. */
export function canBecomeAsync(node: FunctionNode): boolean {
  if (!isOrdinary(node) || isAsync(node) || callbackOf(node) || interestInReturn(node) !== "none") return false;
  const isHandedToUnknown = usesOfLocal(node).some((use) => {
    const target = receivingCall(use);
    if (!target || !isCall(target.call)) return false;
    const callee = target.call.expression;
    const isKnown =
      timerOf(callee) !== undefined ||
      /^(forEach|on|once|addListener)$/.test(lastName(callee) ?? "") ||
      calleeOfCall(target.call, target.argument).contract.fires === "once";
    return !isKnown || (combinatorOf(callee) !== undefined && target.argument !== target.call.arguments.at(-1));
  });
  return (
    !isHandedToUnknown &&
    ![...callableOf(node).uses].some(isInsideTry) &&
    !(mayFailAtOnce(node) && mayBeCaught(node.body!))
  );
}

/** Whether the code before the last statement can throw. As a rejection that nobody awaits, that would end the process. */
function mayFailAtOnce(node: FunctionNode): boolean {
  const before =
    statementsIn(node.body!)
      ?.filter((each) => !ts.isFunctionDeclaration(each))
      .slice(0, -1) ?? [];
  return (
    throwsOnPurpose(node.body!) ||
    before.some((statement) =>
      some(statement, (each) => isCall(each) || (isMember(each) && each.expression.kind !== K.ThisKeyword)),
    )
  );
}

export function convertPlainFunction(node: FunctionNode, lowering: Lowering): Host | undefined {
  const role = expressRole(node);
  const isHandler = role !== undefined && isOrdinary(node) && !isAsync(node) && callableOf(node).uses.size === 0;
  if (!isHandler && !canBecomeAsync(node)) return undefined;
  const context = startLowering(lowering);
  let lowered = lower(readBody(node, mattersIn(context)), context);
  if (effectsOf(lowering.effects, "step").length === 0) return undefined;
  const added = isHandler && role === "without-next" ? variable("next") : undefined;
  if (isHandler) lowered = forwardErrors(lowered, added ?? bindingOf(parametersOf(node).at(-1)!.name)!, context);
  dropThisAliases(node, node, lowering);
  const block: Closure = {
    kind: "closure",
    isAsync: true,
    only: "block",
    parameters: [...parametersOf(node), ...(added ? [added] : [])],
    body: tidyFunction(lowered, lowering.effects),
  };
  const type = added && lowering.file.isTypeScript && parametersOf(node)[0].type ? ": (error?: unknown) => void" : "";
  const head = asyncHead(node, {
    add: added && [added, type],
    returnType: node.type && `Promise<${node.type.getText()}>`,
  });
  return finishHost(
    lowering,
    [rewriting(node, [head, block])],
    "flatten",
    isHandler ? "becomes async and passes its errors to next" : "becomes async",
  );
}

/** Express 4 ignores a rejected handler, so one `try` takes over both its own catching and each `return next(err)`. */
export function forwardErrors(body: Statement[], next: Binding, { lowering }: Context): Statement[] {
  const isForwarding = ({ error, handler }: Extract<Statement, { kind: "try" }>): boolean => {
    const [first, second] = handler?.filter((each) => each.kind !== "assign") ?? [];
    const call = first?.kind === "expression" ? unwrap(first.expression) : undefined;
    const isOwn =
      call !== undefined && isCall(call) && bindingOf(call.expression) === next && call.arguments.length === 1;
    const passed = isOwn ? bindingOf((call as ts.CallExpression).arguments[0]) : undefined;
    return (
      passed !== undefined &&
      second?.kind === "return" &&
      (passed === error || (handler![0].kind === "assign" && handler![0].pattern.targets[0] === passed))
    );
  };
  const unwrapTries = (list: Statement[]): Statement[] =>
    list.flatMap((each) =>
      each.kind !== "try"
        ? [mapLists(each, unwrapTries)]
        : isForwarding(each)
          ? each.body
          : [{ ...each, handler: each.handler && unwrapTries(each.handler) }],
    );
  const error = variable("err");
  lowering.effects.push({ kind: "needs", transform: "try-catch" });
  return [{ kind: "try", body: unwrapTries(body), error, handler: [{ kind: "code", code: [next, "(", error, ")"] }] }];
}
