// `read(id, this.onRead.bind(this, id, cb))`: a function of its own continues the step, and is given the callback.
import { argumentsUsesOf, fileOf, isConstant } from "../../syntax/file.js";
import {
  type FunctionNode,
  isAsync,
  isCall,
  isIdentifier,
  isMember,
  type Narrowed,
  parametersOf,
  receiverOf,
  statementsIn,
  ts,
} from "../../syntax/nodes.js";
import { bindingOf } from "../../syntax/scopes.js";
import { callableOf, functionsOf, targetsOf, thingOf } from "../flow/query.js";
import { callbackOf } from "./callbacks.js";
import { leavesWith } from "./error-guards.js";

export interface BoundContinuation {
  /** The call of `bind`. */
  node: ts.CallExpression;
  step: ts.CallExpression;
  callee: ts.Expression;
  receiver: ts.Expression;
  bound: readonly ts.Expression[];
  /** The one of `bound` that becomes the helper's callback. */
  callback: ts.Expression;
  helper: FunctionNode;
}

/** The `err` of `function (id, cb, err, row) { if (err) return cb(err); … }`, which is used nowhere else. */
export function forwardedErrorOf(node: FunctionNode): ts.ParameterDeclaration | undefined {
  const callback = callbackOf(node);
  const [guard] = statementsIn(node.body!) ?? [];
  if (!callback || !guard || !ts.isIfStatement(guard) || guard.elseStatement) return undefined;
  const error = bindingOf(guard.expression);
  const parameter = parametersOf(node).find(({ name }, index) => index > callback.index && bindingOf(name) === error);
  const isPlain =
    !isAsync(node) &&
    isConstant(callback.binding) &&
    callback.handling.length + callback.defaults.length + argumentsUsesOf(node).length === 0 &&
    node.parameters.every((each) => isIdentifier(each.name) && !each.initializer && !each.dotDotDotToken);
  const isOnlyForwarded = error?.references.length === 2 && leavesWith(guard.thenStatement, callback.binding, error);
  return isPlain && isOnlyForwarded && isConstant(error) ? parameter : undefined;
}

/** Whether the call of `bind` is a step's last argument, and leaves the function's error as its first parameter. */
export function bindsUpToError(call: ts.Node, helper: FunctionNode): call is ts.CallExpression {
  if (!isBindingArgument(call)) return false;
  const error = forwardedErrorOf(helper);
  return error !== undefined && parametersOf(helper).indexOf(error) === call.arguments.length - 1;
}

function isBindingArgument(node: ts.Node): node is Narrowed<ts.CallExpression> {
  return (
    isCall(node) &&
    node.arguments.length > 1 &&
    isMember(node.expression) &&
    node.expression.name.text === "bind" &&
    isCall(node.parent) &&
    node.parent.arguments.at(-1) === node &&
    !node.arguments.some(ts.isSpreadElement)
  );
}

export function matchBoundContinuation(node: ts.Node): BoundContinuation | undefined {
  if (!isBindingArgument(node)) return undefined;
  const callee = receiverOf(node.expression)!;
  const [helper] = functionsOf(callee);
  if (!helper || targetsOf(callee).length > 1 || !bindsUpToError(node, helper)) return undefined;
  const [receiver, ...bound] = node.arguments;
  const callback = bound[callbackOf(helper)!.index];
  const step = node.parent as ts.CallExpression;
  return isIdentifier(callback) ? { node, step, callee, receiver, bound, callback, helper } : undefined;
}

/** The error parameter of a function that is only ever bound so. It goes with the callback, since the step now throws. */
export function boundErrorOf(helper: FunctionNode): ts.ParameterDeclaration | undefined {
  const error = forwardedErrorOf(helper);
  if (!error || fileOf(helper).isTypeScript || thingOf(helper).exposure !== 0) return undefined;
  const uses = [...callableOf(helper).uses];
  return uses.length > 0 && uses.every(matchBoundContinuation) ? error : undefined;
}
