// A helper that does the error check, as in `if (failed(err, cb)) return;`.
import { fileOf } from "../../syntax/file.js";
import { isAsync, isCall, isIdentifier, statementsIn, ts } from "../../syntax/nodes.js";
import { type Binding, bindingOf } from "../../syntax/scopes.js";
import { assuming, type Fact, factOf, type Facts, isTruthy, NO_FACTS, simplify } from "../facts/facts.js";
import { onlyForeignOf, onlyFunctionOf } from "../flow/query.js";
import { programOf } from "../program-of.js";

export interface ErrorCheck {
  error: ts.Identifier;
  callback: ts.Identifier;
}

/** The helper must do nothing but pass an error to the callback and say whether it did. */
export function matchErrorCheck(node: ts.Node): ErrorCheck | undefined {
  if (
    !isCall(node) ||
    node.arguments.length !== 2 ||
    !ts.isIfStatement(node.parent) ||
    !node.arguments.every(isIdentifier)
  )
    return undefined;
  const foreign = onlyForeignOf(node.expression);
  const helper = foreign ? programOf(fileOf(node)).dependencies.definitionOf(foreign) : onlyFunctionOf(node.expression);
  const statements = helper && !isAsync(helper) ? statementsIn(helper.body!) : undefined;
  const parameters = helper?.parameters.map(({ name }) => bindingOf(name)) ?? [];
  if (!statements || parameters.length !== 2 || parameters.some((each) => !each || each.writes.length > 0))
    return undefined;

  for (const [first, second] of [
    [0, 1],
    [1, 0],
  ]) {
    const [error, callback] = [parameters[first]!, parameters[second]!];
    const run = (fact: Fact): string =>
      trace(statements, assuming(assuming(NO_FACTS, [callback], "function"), [error], fact), error, callback).join();
    if (run("truthy") === "passes it on,true" && /^(false|)$/.test(run("empty")))
      return { error: node.arguments[first] as ts.Identifier, callback: node.arguments[second] as ts.Identifier };
  }
  return undefined;
}

/** What the statements do under the facts, up to their `return`. */
function trace(statements: readonly ts.Statement[], facts: Facts, error: Binding, callback: Binding): string[] {
  const [statement, ...rest] = statements;
  if (!statement) return [];
  const follow = (...first: ts.Statement[]): string[] => trace([...first, ...rest], facts, error, callback);
  if (ts.isBlock(statement)) return follow(...statement.statements);
  if (ts.isIfStatement(statement)) {
    const test = simplify(statement.expression, facts);
    const branch = test ? statement.thenStatement : statement.elseStatement;
    return typeof test !== "boolean" ? ["other"] : branch ? follow(branch) : follow();
  }
  if (ts.isReturnStatement(statement)) {
    const { expression } = statement;
    const test = expression && simplify(expression, facts);
    const fact = expression ? factOf(expression, facts) : "undefined";
    return [typeof test === "boolean" ? String(test) : fact ? String(isTruthy(fact)) : "other"];
  }
  const call = ts.isExpressionStatement(statement) ? statement.expression : undefined;
  const passes =
    call &&
    isCall(call) &&
    bindingOf(call.expression) === callback &&
    call.arguments.length === 1 &&
    bindingOf(call.arguments[0]) === error;
  return passes ? ["passes it on", ...follow()] : ["other"];
}
