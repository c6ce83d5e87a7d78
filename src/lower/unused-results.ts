// `var size = measure(data); cb(err, size)`: on the error path, nothing needs the declaration.
import { isIterating } from "../analysis/contracts/callees.js";
import { functionsOf } from "../analysis/flow/query.js";
import { callPassingOn } from "../analysis/hazards/reads-on-failure.js";
import { isSomeThis, mentions } from "../syntax/file.js";
import { resizesList } from "../syntax/list-methods.js";
import {
  contains,
  isCall,
  isFunctionLiteral,
  isIdentifier,
  K,
  lastName,
  receiverOf,
  some,
  ts,
  unwrap,
} from "../syntax/nodes.js";
import { type Binding, bindingOf, isWritten } from "../syntax/scopes.js";
import type { Statement, StatementOf } from "../tree/tree.js";
import type { Context } from "./context.js";

const ONLY_COMPUTES =
  /^((get|is|has|to|parse)([A-Z]\w*)?|now|keys|map|filter|slice|split|join|trim|concat|indexOf|min|max|round|floor|String|Number)$/;

const CHANGES_OBJECT = /^(set|add|delete|emit|write)$/;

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

/** Whether the code shows that evaluating it can be noticed: it logs, changes something outside itself, or calls a function that does. */
export function showsEffect(root: ts.Node, depth = 0): boolean {
  const isOutside = (path: ts.Expression): boolean => {
    const owner = receiverOf(path);
    if (owner) return isOutside(owner);
    const home = bindingOf(unwrap(path))?.declarations[0];
    if (!home) return path.kind === K.ThisKeyword || isIdentifier(path);
    return !contains(root, home) || isSomeThis(path);
  };
  const isVisible = (node: ts.Node): boolean => {
    if (ts.isDeleteExpression(node)) return isOutside(node.expression);
    if (!isCall(node)) return ts.isExpression(node) && isWritten(node) && isOutside(node);
    const receiver = receiverOf(node.expression);
    const name = lastName(node.expression) ?? "";
    const definitions = functionsOf(node.expression);
    // A call whose value is dropped is there for its effect.
    const isCommand = definitions.length === 0 && node.parent.kind === K.ExpressionStatement && !isVisit(node);
    const changes = isCommand || (receiver !== undefined && (CHANGES_OBJECT.test(name) || resizesList(name)));
    if (changes && isOutside(node.expression)) return true;
    if (receiver && lastName(receiver) === "console") return true;
    return depth < 2 && definitions.some((each) => showsEffect(each, depth + 1));
  };
  return some(root, isVisible, true);
}

/** What it does is in the function that it is given. */
function isVisit(call: ts.CallExpression): boolean {
  return isIterating(call.expression) && call.arguments.some(isFunctionLiteral);
}
