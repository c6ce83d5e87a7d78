// Where control goes in the tree.
import { alwaysLeaves } from "../analysis/facts/conditions.js";
import { NO_FACTS } from "../analysis/facts/facts.js";
import { some, ts } from "../syntax/nodes.js";
import { expressionsIn } from "./code.js";
import { codeOf, flatten, type Label, type Statement, type StatementOf } from "./tree.js";

export const LEAVE_SWITCH: StatementOf<"code"> = { kind: "code", code: "break" };

export function jumpsTo(list: readonly Statement[], label: Label, how?: "break" | "continue"): number {
  return flatten(list).filter((each) => each.kind === "jump" && each.label === label && (!how || each.how === how))
    .length;
}

/** Whether control never runs off the end of the list. */
export function terminates(list: readonly Statement[]): boolean {
  return list.some((statement) => {
    switch (statement.kind) {
      case "exit":
      case "return":
      case "throw":
      case "jump":
        return true;
      case "source":
        return alwaysLeaves(statement.node, NO_FACTS);
      case "if":
        return terminates(statement.whenTrue) && terminates(statement.otherwise);
      case "try":
        return terminates(statement.body) && (!statement.handler || terminates(statement.handler));
      case "block":
        return terminates(statement.body) && jumpsTo(statement.body, statement.label) === 0;
      case "loop":
        return !statement.head && !statement.condition && jumpsTo(statement.body, statement.label, "break") === 0;
      case "compound":
        return compoundTerminates(statement);
      default:
        return false;
    }
  });
}

function compoundTerminates({ node, bodies }: StatementOf<"compound">): boolean {
  const lists = bodies.map((body) => body.statements);
  if (ts.isBlock(node)) return terminates(lists[0]);
  if (ts.isTryStatement(node)) return lists.slice(0, node.catchClause ? 2 : 1).every(terminates);
  if (!ts.isSwitchStatement(node) || !node.caseBlock.clauses.some(ts.isDefaultClause)) return false;
  const hasBreak = flatten(lists.flat()).some((each) =>
    each.kind === "source"
      ? some(each.node, ts.isBreakStatement) && !ts.isIterationStatement(each.node, false)
      : each.kind === "code" && each.code === LEAVE_SWITCH.code,
  );
  return !hasBreak && terminates(lists.at(-1)!);
}

export function countAwaits(list: readonly Statement[]): number {
  const waits = (each: Statement): boolean =>
    (each.kind === "assign" && each.isAwaited) || (each.kind === "return" && each.isPromise === true);
  return flatten(list).reduce(
    (count, each) => count + Number(waits(each)) + expressionsIn(codeOf(each), "await").length,
    0,
  );
}
