// What the way a file is written suggests. A habit yields an assumption, never a proof.
import type { File } from "../../syntax/file.js";
import { Memo } from "../../syntax/memo.js";
import { isCall, isFunctionLiteral, statementsIn, ts } from "../../syntax/nodes.js";
import { receivingCall, takesErrorFirst } from "../callbacks/callbacks.js";
import { isPromiseHandler } from "../contracts/surroundings.js";

const MIN_SAMPLES = 3;
const MIN_SHARE = 2 / 3;

const habits = new Memo<File, boolean>();

/** Whether the file writes `return` before a last call even in continuations, where nothing takes the value. */
export function returnsByHabit(file: File): boolean {
  return habits.of(file, ({ scopes }) => {
    const ends = scopes.functions
      .filter(
        (node) => isFunctionLiteral(node) && takesErrorFirst(node) && receivingCall(node) && !isPromiseHandler(node),
      )
      .flatMap(({ body }) => statementsIn(body!)?.at(-1) ?? [])
      .filter(
        (last) =>
          (ts.isReturnStatement(last) || ts.isExpressionStatement(last)) && last.expression && isCall(last.expression),
      );
    const returned = ends.filter(ts.isReturnStatement).length;
    return returned >= MIN_SAMPLES && returned >= ends.length * MIN_SHARE;
  });
}
