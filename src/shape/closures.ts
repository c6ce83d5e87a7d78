// Passes over the small async functions that concurrent work is put into.
import { mostResults } from "../analysis/contracts/contract.js";
import { type Closure, type Code, isExpression, mapCode, variable } from "../tree/code.js";
import { assigning, mapDeep, mapOwnCode, onlyPromise, type Statement, type StatementOf } from "../tree/tree.js";

/** `async (id) => { return load(id); }` is `(id) => load(id)`. */
export function unwrapPromise(closure: Closure): Closure {
  const { givesPromise, body } = closure;
  const promise = givesPromise && onlyPromise(body);
  const givesNothing =
    isExpression(promise, "step") && promise.spelling!.how !== "native" && mostResults(promise.known.contract) === 0;
  return promise && (givesPromise === "without value" || body[0].kind === "return" || givesNothing)
    ? { ...closure, isAsync: false, body: [{ kind: "return", value: promise, at: body[0].at }] }
    : closure;
}

/** A task of several statements reads better as a function with a name than called on the spot. */
export function nameTasks(body: Statement[]): Statement[] {
  return mapDeep(body, (list) =>
    list.flatMap((statement) => {
      const declarations: Statement[] = [];
      const named = mapOwnCode(statement, (code) =>
        mapCode(code, (part) => {
          if (!isExpression(part, "started") || !part.name || !part.work.isAsync) return part;
          const task = variable(part.name);
          declarations.push(assigning(task, part.work, "const", statement.at));
          return [task, "()"];
        }),
      );
      return [...declarations, named];
    }),
  );
}

/** A function that is called on the spot only to give a promise is that promise. */
export function cancelStarted(body: Statement[]): Statement[] {
  return mapDeep(body, (list) => list.map((statement) => mapOwnCode(statement, withoutNeedlessStart)));
}

export function withoutNeedlessStart(code: Code): Code {
  return mapCode(code, (part) =>
    isExpression(part, "started") && !part.work.isAsync ? (part.work.body[0] as StatementOf<"return">).value! : part,
  );
}
