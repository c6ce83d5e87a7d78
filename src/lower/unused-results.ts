// `var size = measure(data); cb(err, size)`: on the error path, nothing needs the declaration.
import { functionsOf } from "../analysis/flow/query.js";
import { callPassingOn } from "../analysis/hazards/reads-on-failure.js";
import { mentions } from "../syntax/file.js";
import { contains, isCall, isMember, lastName, receiverOf, some, ts } from "../syntax/nodes.js";
import { type Binding, bindingOf, isWritten } from "../syntax/scopes.js";
import type { Statement, StatementOf } from "../tree/tree.js";
import type { Context } from "./context.js";

const ONLY_COMPUTES =
  /^((get|is|has|to|parse)([A-Z]\w*)?|now|keys|map|filter|slice|split|join|trim|concat|indexOf|min|max|round|floor|String|Number)$/;

const CHANGES_OBJECT = /^(push|unshift|splice|set|add|delete|emit|write)$/;

/** A declaration whose variables go only to a callback, beside the error, and whose value looks like a plain computation. */
export function onlyFeedsResult(
  statement: Statement,
  error: Binding,
  context: Context,
): statement is StatementOf<"source"> {
  if (statement.kind !== "source" || !ts.isVariableStatement(statement.node) || mentions(statement.node, error))
    return false;
  const isForwarded = (use: ts.Node): boolean => {
    const sink = context.sinks.get(bindingOf(callPassingOn(use, error)?.expression)!);
    return sink !== undefined && !sink.keepsBeside;
  };
  return statement.node.declarationList.declarations.every(({ name, initializer }) => {
    const uses = bindingOf(name)?.references ?? [];
    return uses.length > 0 && uses.every(isForwarded) && initializer !== undefined && looksLikeComputation(initializer);
  });
}

/** Such as `Object.keys(found)`. */
export function looksLikeComputation(value: ts.Node): boolean {
  return !some(value, mayHaveEffect, true);
}

function mayHaveEffect(node: ts.Node): boolean {
  if (isCall(node))
    return !ONLY_COMPUTES.test(lastName(node.expression) ?? "") || functionsOf(node.expression).length > 0;
  return (
    isWritten(node) || ts.isNewExpression(node) || ts.isDeleteExpression(node) || ts.isTaggedTemplateExpression(node)
  );
}

/** Whether the code shows that evaluating it can be noticed: it logs, assigns outside itself, or calls a function that does. */
export function showsEffect(root: ts.Node, depth = 0): boolean {
  const isOutside = (name: ts.Node): boolean => {
    const home = bindingOf(name)?.declarations[0];
    return home !== undefined && !contains(root, home);
  };
  const isVisible = (node: ts.Node): boolean => {
    if (!isCall(node)) return isWritten(node) && isOutside(isMember(node) ? node.expression : node);
    const receiver = receiverOf(node.expression);
    const name = lastName(node.expression) ?? "";
    if (receiver && (lastName(receiver) === "console" || (CHANGES_OBJECT.test(name) && isOutside(receiver))))
      return true;
    return depth < 2 && functionsOf(node.expression).some((each) => showsEffect(each, depth + 1));
  };
  return some(root, isVisible, true);
}
