// The pass over `if` statements and what else lowering leaves needlessly nested.
import { isInert, ts } from "../syntax/nodes.js";
import { bindingOf } from "../syntax/scopes.js";
import { isNode, piecesOf } from "../tree/code.js";
import { negated } from "../tree/conditions.js";
import { terminates } from "../tree/control.js";
import { isHoisted, mapLists, type Statement, type StatementOf, testCode } from "../tree/tree.js";
import { withoutLastContinue } from "./jumps.js";

/** No empty branch, no `else` after a branch that leaves, and no `continue` at the end of a round. */
export function tidyBranches(list: readonly Statement[]): Statement[] {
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
