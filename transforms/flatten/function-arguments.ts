// Whether an optional argument may itself be a function.
import { mayHoldFunction } from "../../src/analysis/callbacks/arguments.js";
import { callbackOf, isCallee } from "../../src/analysis/callbacks/callbacks.js";
import { isListening } from "../../src/analysis/contracts/callees.js";
import { callableOf, functionsOf } from "../../src/analysis/flow/query.js";
import { holderOf } from "../../src/hosts/signatures.js";
import { shapeOf } from "../../src/syntax/call-shape.js";
import { fileOf } from "../../src/syntax/file.js";
import {
  contains,
  type FunctionNode,
  isCall,
  isFunction,
  isOperator,
  K,
  lastName,
  parametersOf,
  ts,
  wrapped,
} from "../../src/syntax/nodes.js";
import { type Binding, bindingOf } from "../../src/syntax/scopes.js";

/** A face would take such an argument for the callback. */
export function mayBeFunction(parameter: ts.ParameterDeclaration): boolean {
  const { references, writes } = bindingOf(parameter.name) ?? { references: [], writes: [] };
  const assigned = writes.flatMap(({ parent }) =>
    isOperator(parent, K.EqualsToken) && !bindingOf(parent.right)?.scope.parent ? parent.right : [],
  );
  const values = [
    ...assigned,
    ...argumentsGivenFor(parameter),
    ...(parameter.initializer ? [parameter.initializer] : []),
  ];
  return (
    isDocumentedAsFunction(parameter) ||
    references.some((use) => !isShuffling(use) && isUsedAsFunction(use, new Set())) ||
    values.some(mayHoldFunction)
  );
}

const TAKES_FUNCTION = /^(filter|sort|map|forEach|find|some|every|reduce|then)$/;

/** What the calls in sight that leave nothing out pass for the parameter. */
export function argumentsGivenFor(parameter: ts.ParameterDeclaration): ts.Expression[] {
  const node = parameter.parent as FunctionNode;
  const parameters = parametersOf(node);
  const calls = [...callableOf(node).uses].filter(isCall).map((call) => shapeOf(call).args);
  return calls.flatMap((args) => (args.length === parameters.length ? args[parameters.indexOf(parameter)] : []));
}

/** It is called, tested for being a function or subscribed, under its own name or one that it is handed to. */
function isUsedAsFunction(reference: ts.Node, visited: Set<Binding>): boolean {
  const holder = wrapped(reference).parent;
  const use = isOperator(holder, K.BarBarToken, K.QuestionQuestionToken) ? holder : reference;
  const { parent } = wrapped(use);
  const follows = (name: ts.Node | undefined): boolean => {
    const binding = bindingOf(name);
    if (!binding || visited.has(binding)) return false;
    visited.add(binding);
    return binding.references.some((each) => !isShuffling(each) && isUsedAsFunction(each, visited));
  };
  if (isCallee(use)) return true;
  if (ts.isTypeOfExpression(parent)) return /function/.test(parent.parent.getText());
  if (ts.isVariableDeclaration(parent)) return follows(parent.name);
  if (!isCall(parent)) return false;
  const { callee, args } = shapeOf(parent);
  const index = args.indexOf(wrapped(use) as ts.Expression);
  const isTaken = args.length === 1 ? TAKES_FUNCTION.test(lastName(callee) ?? "") : index === 1 && isListening(callee);
  const isReceived = (node: FunctionNode): boolean =>
    index !== callbackOf(node)?.index && follows(parametersOf(node)[index]?.name);
  return isTaken || functionsOf(callee).some(isReceived);
}

/** Among the statements by which a function finds its callback. */
function isShuffling(reference: ts.Node): boolean {
  const owner = bindingOf(reference)!.scope.node;
  return (
    isFunction(owner) && (callbackOf(owner)?.handling.some((statement) => contains(statement, reference)) ?? false)
  );
}

/** `@param {Function} [transform]`. */
function isDocumentedAsFunction({ name, parent }: ts.ParameterDeclaration): boolean {
  const holder = holderOf(parent as FunctionNode);
  const comment = fileOf(holder).text.slice(holder.pos, holder.getStart());
  return [...comment.matchAll(/@param\s*\{function\b[^}]*\}\s*\[?([\w$]+)/gi)].some(
    ([, documented]) => documented === name.getText(),
  );
}
