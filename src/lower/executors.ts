// The function that is given to `new Promise`.
import { assuming } from "../analysis/facts/facts.js";
import { literalIn, parametersOf, type ts } from "../syntax/nodes.js";
import { bindingOf } from "../syntax/scopes.js";
import type { Statement } from "../tree/tree.js";
import { type Context, type Sink, withSink } from "./context.js";
import { lower, mattersIn } from "./lower.js";
import { merge } from "./merge.js";
import { readBody } from "./read.js";

/** Its `resolve` and `reject` both lead to the sink. */
export function lowerExecutor(node: ts.NewExpression, target: Sink, outer: Context): Statement[] {
  const executor = literalIn(node.arguments![0])!;
  merge(executor, outer);
  const [resolve, reject] = parametersOf(executor.node).map(({ name }) => bindingOf(name)!);
  const sink = { ...target, isForgiving: true };
  const start = { ...outer, facts: assuming(outer.facts, [resolve, reject], "function") };
  const context = withSink(reject ? withSink(start, reject, sink) : start, resolve, sink);
  return lower(readBody(executor.node, mattersIn(context)), context);
}
