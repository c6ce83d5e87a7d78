// Turns the lowered tree into what a person would have written. Every rule keeps the behaviour.
import { isInert, K, statementsIn, ts } from "../syntax/nodes.js";
import { bindingOf } from "../syntax/scopes.js";
import { type Effect, effectsOf } from "../lower/context.js";
import { terminates } from "../tree/control.js";
import { negated, tidyJumps, withoutLastContinue, withoutTrailing } from "./jumps.js";
import { tidyVariables } from "./temporaries.js";
import { isHoisted, isNode, mapLists, piecesOf, type Statement, type StatementOf, testCode } from "../tree/tree.js";

export function tidyFunction(body: readonly Statement[], effects: readonly Effect[]): Statement[] {
  const removed = new Set<ts.Node>(effectsOf(effects, "remove").map(({ node }) => node));
  const restored = restoreSource(body, removed);
  const direct = withoutTrailing(tidyJumps(restored), (each) => each.kind === "return" && each.value === undefined);
  return awaitInTry(tidyBranches(tidyVariables(direct, effects)), false);
}

function isRemoved(statement: Statement, removed: Set<ts.Node>): boolean {
  if (statement.kind !== "source") return false;
  const { node } = statement;
  return (
    removed.has(node) ||
    (ts.isVariableStatement(node) && node.declarationList.declarations.every((each) => removed.has(each)))
  );
}

/** Whatever lowering left as it was is printed from the original, byte for byte. */
function restoreSource(list: readonly Statement[], removed: Set<ts.Node>): Statement[] {
  const result: Statement[] = [];
  for (let index = 0; index < list.length; index++) {
    if (isRemoved(list[index], removed)) continue;
    const statement = mapLists(list[index], (inner) => restoreSource(inner, removed));
    const { at } = statement;
    const next = list[index + 1];
    const returnsIt =
      statement.kind === "expression" &&
      statement.isReturned &&
      next?.kind === "return" &&
      next.value === undefined &&
      at?.kind === K.ReturnStatement;
    if (returnsIt) index++;
    result.push(returnsIt || isUnchanged(statement) ? { kind: "source", node: at as ts.Statement, at } : statement);
  }
  return result;
}

function isUnchanged(statement: Statement): boolean {
  const { at } = statement;
  const isSame = (list: Statement[], original: ts.Node | undefined): boolean => {
    const originals = original
      ? (statementsIn(original) ?? [original]).filter((each) => each.kind !== K.EmptyStatement)
      : [];
    const isBareReturn = (each: Statement): boolean =>
      each.kind === "return" && each.value === undefined && !(each.at as ts.ReturnStatement | undefined)?.expression;
    return (
      list.length === originals.length &&
      list.every((each, index) => each.at === originals[index] && (each.kind === "source" || isBareReturn(each)))
    );
  };
  if (!at) return false;
  switch (statement.kind) {
    case "expression":
      return ts.isExpressionStatement(at) && at.expression === statement.expression;
    case "throw":
      return ts.isThrowStatement(at) && at.expression === statement.value;
    case "if":
      return (
        ts.isIfStatement(at) &&
        at.expression === statement.test &&
        isSame(statement.whenTrue, at.thenStatement) &&
        isSame(statement.otherwise, at.elseStatement)
      );
    case "compound":
      return statement.bodies.every((body) => isSame(body.statements, body.node));
    default:
      return false;
  }
}

/** No empty branch, no `else` after a branch that leaves, and no `continue` at the end of a round. */
function tidyBranches(list: readonly Statement[]): Statement[] {
  return list.flatMap((original): Statement[] => {
    const statement = mapLists(original, tidyBranches);
    if (statement.kind === "compound" && onlyRethrows(statement)) return statement.bodies[0].statements;
    if (statement.kind === "loop")
      return [{ ...statement, body: withoutLastContinue(statement.body, statement.label) }];
    if (statement.kind !== "if") return [statement];
    const { test, whenTrue, otherwise } = statement;
    if (whenTrue.length === 0 && otherwise.length > 0)
      return [{ ...statement, test: negated(test), whenTrue: otherwise, otherwise: [] }];
    if (whenTrue.length === 0 && piecesOf(testCode(test)).filter(isNode).every(isInert)) return [];
    if (otherwise.length === 0 || [...whenTrue, ...otherwise].some(isHoisted)) return [statement];
    const isGuardLast = otherwise.length === 1 && otherwise[0].kind === "throw" && whenTrue.length > 1;
    if (isGuardLast) return [{ ...statement, test: negated(test), whenTrue: otherwise, otherwise: [] }, ...whenTrue];
    return terminates(whenTrue) ? [{ ...statement, otherwise: [] }, ...otherwise] : [statement];
  });
}

/** What is left of `catch (err) { return cb(err); }`. */
function onlyRethrows({ node, bodies }: StatementOf<"compound">): boolean {
  const caught =
    ts.isTryStatement(node) && !node.finallyBlock ? bindingOf(node.catchClause?.variableDeclaration?.name) : undefined;
  const [only, more] = bodies[1]?.statements ?? [];
  return caught !== undefined && !more && only?.kind === "throw" && bindingOf(only.value as ts.Node) === caught;
}

function awaitInTry(list: readonly Statement[], isInTry: boolean): Statement[] {
  return list.map((statement) => {
    if (statement.kind === "return")
      return statement.isPromise && isInTry ? { ...statement, isAwaited: true } : statement;
    if (statement.kind !== "try") return mapLists(statement, (inner) => awaitInTry(inner, isInTry));
    return mapLists(statement, (inner) =>
      awaitInTry(
        inner,
        isInTry || inner === statement.body || (inner === statement.handler && statement.finalizer !== undefined),
      ),
    );
  });
}
