// The two callback bugs that have one evident fix. They are fixed in the text, and the text is then converted as usual.
import { callbackOf, takesErrorFirst } from "../../src/analysis/callbacks/callbacks.js";
import { calleeOfCall } from "../../src/analysis/contracts/callees.js";
import { continuationArgument, continuationIn } from "../../src/analysis/contracts/continuations.js";
import { errorFactOf } from "../../src/analysis/contracts/delivered.js";
import { completionAt } from "../../src/analysis/contracts/outcomes.js";
import { conditionsAt } from "../../src/analysis/facts/conditions.js";
import { isTruthy, NO_FACTS } from "../../src/analysis/facts/facts.js";
import { isIgnored } from "../../src/analysis/hazards/ignored.js";
import { carriers } from "../../src/lower/context.js";
import { isErrorFirstFunction, type Owner } from "../../src/select/candidates.js";
import { identifiersIn, mentions, scopeAt } from "../../src/syntax/file.js";
import {
  enclosingFunction,
  type FunctionNode,
  isFunction,
  parametersOf,
  statementsIn,
  ts,
} from "../../src/syntax/nodes.js";
import { bindingOf, lookUp } from "../../src/syntax/scopes.js";
import { quote } from "../../src/tree/refusal.js";

export interface Fix {
  code: "missing-return" | "ignored-error";
  at: ts.Node;
  /** The function that has to be converted for the fix to be worth making. */
  within: FunctionNode;
  message: string;
  /** Inserted without a line break, so that locations keep their lines. */
  insertion: { position: number; text: string };
}

export function fixesIn({ node, steps }: Owner): Fix[] {
  return [...(node && isErrorFirstFunction(node) ? missingReturns(node) : []), ...steps.flatMap(ignoredError)].filter(
    ({ at }) => !isIgnored(at),
  );
}

function missingReturns(node: FunctionNode): Fix[] {
  return callbackOf(node)!.binding.references.flatMap((reference): Fix[] => {
    const { call, args } = completionAt(reference) ?? {};
    const statement = call?.parent;
    if (!call || !ts.isExpressionStatement(statement!) || !args![0] || !isTruthy(errorFactOf(args![0], NO_FACTS)))
      return [];
    const branch =
      ts.isBlock(statement.parent) && statement.parent.statements.at(-1) === statement ? statement.parent : statement;
    const check = branch.parent;
    const next =
      ts.isIfStatement(check) && !check.elseStatement
        ? statementsIn(check.parent)?.find((each) => each.pos >= check.end && !isFunction(each))
        : undefined;
    if (!next || (ts.isReturnStatement(next) && !next.expression)) return [];
    const message = `after ${quote(call)} the code went on; it now stops there`;
    return [
      {
        code: "missing-return",
        at: call,
        within: enclosingFunction(call)!,
        message,
        insertion: { position: call.getStart(), text: "return " },
      },
    ];
  });
}

function ignoredError(call: ts.CallExpression): Fix[] {
  const argument = continuationArgument(call);
  const node = argument && continuationIn(argument)?.node;
  const error = node && takesErrorFirst(node) ? bindingOf(parametersOf(node)[0].name) : undefined;
  if (
    !error ||
    error.references.length > 0 ||
    error.name.startsWith("_") ||
    !ts.isBlock(node!.body!) ||
    calleeOfCall(call, argument!).contract.failures.length === 0
  )
    return [];
  let host = enclosingFunction(call);
  while (host && !callbackOf(host)) host = enclosingFunction(host);
  const callback = host && callbackOf(host)!.binding;
  if (
    !callback ||
    lookUp(scopeAt(node!.body), callback.name) !== callback ||
    !carriers(callback).some((carrier) => mentions(node!, carrier))
  )
    return [];
  // Cleaning up after one error must not replace it by another.
  const isCleanup = [...conditionsAt(call, host)].some(
    ([test, outcome]) =>
      outcome &&
      identifiersIn(test).some(
        (name) => bindingOf(name)?.kind === "parameter" && takesErrorFirst(bindingOf(name)!.scope.node as FunctionNode),
      ),
  );
  if (isCleanup) return [];
  const insertion = {
    position: node!.body.getStart() + 1,
    text: ` if (${error.name}) return ${callback.name}(${error.name});`,
  };
  return [
    {
      code: "ignored-error",
      at: error.declarations[0],
      within: node!,
      message: `the error of ${quote(call.expression)} was ignored; it is now passed on`,
      insertion,
    },
  ];
}
