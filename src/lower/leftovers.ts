// Refuses code in which a replaced callback would still be mentioned.
import { isCallee } from "../analysis/callbacks/callbacks.js";
import { isTest } from "../analysis/contracts/outcomes.js";
import { mentions, within } from "../syntax/file.js";
import { isCall, ts } from "../syntax/nodes.js";
import { type Binding, bindingOf } from "../syntax/scopes.js";
import { isNode } from "../tree/code.js";
import { referencesIn } from "../tree/references.js";
import { quote, refuse } from "../tree/refusal.js";
import type { Statement } from "../tree/tree.js";
import { carriers, carries, type Context, type Lowering } from "./context.js";

/** Code that stays as it is must not touch a callback that goes. */
export function checkFree(node: ts.Node | ts.TextRange, context: Context): void {
  if (!carries(node, context)) return;
  const [reference] = [...context.sinks.keys()]
    .flatMap(carriers)
    .flatMap((carrier) => within(carrier.references, node));
  const call = ts.findAncestor(
    reference,
    (each) => isCall(each) && each.arguments.some((argument) => mentions(argument, bindingOf(reference)!)),
  );
  if (
    call &&
    "kind" in node &&
    ts.isVariableStatement(node) &&
    node.declarationList.declarations.some((each) => each.initializer === call)
  ) {
    refuse(
      "return-value-used",
      call,
      `the value of ${quote((call as ts.CallExpression).expression)} is kept in a variable`,
    );
  }
  const how = isTest(reference)
    ? "tested"
    : isCallee(reference)
      ? "called in a nested function or expression"
      : "used as a value";
  refuse(isTest(reference) ? "callback-optional" : "callback-escapes", reference, `${quote(reference)} is ${how}`);
}

/** A local function that is never called is not lowered, and may still name the callback. */
export function checkGone(callback: Binding, lowered: readonly Statement[], { effects }: Lowering): void {
  const [left] = referencesIn(lowered, callback, effects).filter(
    (each) => isNode(each) && !effects.some((effect) => effect.kind === "replace" && effect.node === each.parent),
  );
  if (left)
    refuse("callback-escapes", left as ts.Node, `\`${callback.name}\` is used in a function that is never called`);
}
