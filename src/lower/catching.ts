import type { ts } from "../syntax/nodes.js";
import { type Binding, bindingOf } from "../syntax/scopes.js";
import { variable } from "../tree/code.js";
import { referencesIn } from "../tree/references.js";
import { assigning, flatten, type Statement } from "../tree/tree.js";
import type { Context } from "./context.js";

/** In TypeScript a caught error is `unknown`, so a handler that reads it gets its former type back. */
export function catching(
  body: Statement[],
  error: Binding | undefined,
  handler: Statement[],
  at: ts.Node | undefined,
  { lowering }: Context,
): Statement {
  const references = error ? referencesIn(handler, error, lowering.effects) : [];
  const thrown = flatten(handler).filter(
    (each) => each.kind === "throw" && (each.value === error || bindingOf(each.value as ts.Node) === error),
  );
  const type = references.length > thrown.length ? lowering.program.types.errorTypeOf(error!) : undefined;
  if (!type) return { kind: "try", body, error: references.length > 0 ? error : undefined, handler, at };
  const caught = variable("caught");
  return {
    kind: "try",
    body,
    error: caught,
    handler: [assigning(error, [caught, ` as ${type}`], error!.writes.length > 0 ? "let" : "const"), ...handler],
    at,
  };
}
