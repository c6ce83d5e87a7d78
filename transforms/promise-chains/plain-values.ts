// What a handler returns that is surely no promise, and so needs no `await`.
import { callbackOf } from "../../src/analysis/callbacks/callbacks.js";
import { callableOf, functionsOf, targetsOf, valuesOf } from "../../src/analysis/flow/query.js";
import { isForeign } from "../../src/analysis/flow/values.js";
import { handlerOf } from "../../src/analysis/hazards/frameworks.js";
import type { Context } from "../../src/lower/context.js";
import { isConstant } from "../../src/syntax/file.js";
import {
  type FunctionNode,
  isCall,
  isIdentifier,
  isMember,
  isOperator,
  K,
  lastName,
  receiverOf,
  some,
  ts,
  unwrap,
} from "../../src/syntax/nodes.js";
import { bindingOf } from "../../src/syntax/scopes.js";
import { isInResponseBody } from "./response-bodies.js";

const GIVES_AN_OPERAND = [
  K.BarBarToken,
  K.AmpersandAmpersandToken,
  K.QuestionQuestionToken,
  K.CommaToken,
  K.EqualsToken,
  K.BarBarEqualsToken,
  K.AmpersandAmpersandEqualsToken,
  K.QuestionQuestionEqualsToken,
];

/** Those that Node and Express define. Middleware may add others, which can be async. */
const RESPONSE_METHOD =
  /^(append|attachment|(clearC|c)ookie|contentType|download|end|format|get|header|jsonp?|links|location|redirect|render|send(File|Status)?|set(Header)?|status|type|vary|write(Head)?)$/;

const PLAIN_GLOBAL = /^(console|JSON|Math|String|Number|Boolean|parseInt|parseFloat)$/;
/** Of what such a global gives. Not `reduce` or `pop`, whose result may be anything. */
const PLAIN_METHOD = /^(to[A-Z]\w*|trim\w*|pad\w+|split|join|slice|replace|map|filter|sort|concat|includes|indexOf)$/;

export function isPlainValue(node: ts.Expression, context: Context): boolean {
  if (ts.isConditionalExpression(node))
    return isPlainValue(unwrap(node.whenTrue), context) && isPlainValue(unwrap(node.whenFalse), context);
  if (isOperator(node, ...GIVES_AN_OPERAND))
    return isPlainValue(unwrap(node.left), context) && isPlainValue(unwrap(node.right), context);
  if (isCall(node)) return givesNoPromise(node.expression, context);
  if (isMember(node) && node.name.text === "length") return true;
  if (isInResponseBody(node)) return true;
  const binding = bindingOf(node);
  // What a handler is given has been awaited already.
  if (binding)
    return (
      binding.kind === "parameter" &&
      isConstant(binding) &&
      ts.isParameter(binding.declarations[0].parent) &&
      context.lowering.effects.some((effect) => effect.kind === "merged" && effect.node === binding.scope.node)
    );
  if (ts.isObjectLiteralExpression(node))
    return !node.properties.some((each) => ts.isSpreadAssignment(each) || each.name?.getText() === "then");
  return (
    !isMember(node) &&
    !ts.isElementAccessExpression(node) &&
    !ts.isNewExpression(node) &&
    !ts.isTaggedTemplateExpression(node) &&
    node.kind !== K.ThisKeyword &&
    (!isIdentifier(node) || node.text === "undefined")
  );
}

/** The language's own functions, a handler's response and callback, and functions of the package that only return plain values. */
export function givesNoPromise(callee: ts.Expression, context: Context): boolean {
  let root = unwrap(callee);
  while (isMember(root) || isCall(root)) root = unwrap(root.expression);
  const binding = bindingOf(root);
  if (!binding && isIdentifier(root))
    return PLAIN_GLOBAL.test(root.text) && (!some(callee, isCall) || PLAIN_METHOD.test(lastName(callee) ?? ""));
  const owner = binding?.kind === "parameter" ? (binding.scope.node as FunctionNode) : undefined;
  const handler = owner && handlerOf(owner);
  const isResponse = handler?.framework === "express" && binding!.name.startsWith("res") && isOwnMethod(callee);
  if (isResponse || (handler && binding === handler.next)) return true;
  if (owner && callbackOf(owner)?.binding === binding && root === callee && context.sinks.has(binding!)) return true;
  if (isMethodOfPrimitive(callee)) return true;
  const values =
    isCall(callee.parent) && callee.parent.expression === callee
      ? valuesOf(callee.parent)
      : functionsOf(callee).flatMap((node) => callableOf(node).returns.values);
  return functionsOf(callee).length === targetsOf(callee).length && values.every((value) => value === "primitive");
}

/** `res.send` or `res.status(404).send`, but not `res.locals.user.save`. */
function isOwnMethod(callee: ts.Expression): boolean {
  const owner = receiverOf(callee);
  return (
    owner !== undefined &&
    RESPONSE_METHOD.test(lastName(callee) ?? "") &&
    (isCall(owner) ? isOwnMethod(owner.expression) : isIdentifier(owner))
  );
}

function isMethodOfPrimitive(callee: ts.Expression): boolean {
  return (
    isMember(callee) &&
    /^(toUpperCase|toLowerCase|trim|split|toFixed|toString)$/.test(callee.name.text) &&
    functionsOf(callee).length === 0 &&
    !valuesOf(callee.expression).some(isForeign)
  );
}
