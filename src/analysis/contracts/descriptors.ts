// Whether the code shows an argument to be a file descriptor, which `fs.promises` refuses.
import { shapeOf } from "../../syntax/call-shape.js";
import { fileOf } from "../../syntax/file.js";
import {
  collect,
  type FunctionNode,
  isCall,
  isFunction,
  isMember,
  isOperator,
  K,
  lastName,
  parametersOf,
  propertyName,
  receiverOf,
  ts,
  unwrap,
} from "../../syntax/nodes.js";
import { bindingOf } from "../../syntax/scopes.js";
import { receivingCall } from "../callbacks/callbacks.js";
import { callableOf, functionsOf, mayBeFrom, valuesOf } from "../flow/query.js";
import { isThing } from "../flow/values.js";
import type { Types } from "../types/types.js";
import { combinatorOf } from "./combinators.js";

export function mayBeDescriptor(argument: ts.Expression | undefined, types: Types): boolean {
  if (!argument) return false;
  const node = unwrap(argument);
  const isNumber = mayBeNumeral(node) || /^(\w*[fF]d|\w*[dD]escriptor)\d*$/.test(lastName(node) ?? "");
  const isTested = bindingOf(node)?.references.some(
    ({ parent }) => ts.isTypeOfExpression(parent) && /number/.test(parent.parent.getText()),
  );
  return (
    isNumber ||
    Boolean(isTested) ||
    mayComeFromOpen(node) ||
    valuesOf(node).includes("descriptor") ||
    (node.pos >= 0 && types.mayBeNumber(node))
  );
}

const NAMES_A_PATH = /file|path|name|dir|dest|src|source|target|^(p|f|to|from)$/i;

/** A descriptor is lost from sight in a promise or a named task, so a file that opens one may pass it to any parameter. */
function mayComeFromOpen(node: ts.Expression): boolean {
  const binding = bindingOf(node);
  if (!binding || node.pos < 0 || NAMES_A_PATH.test(binding.name) || !valuesOf(node).includes("unknown")) return false;
  const { calls, takenMembers } = fileOf(node).scopes;
  const opens = (callee: ts.Expression): boolean => lastName(callee) === "open" && mayBeFrom(callee, /fs/);
  return takenMembers.some(opens) || calls.some(({ expression }) => opens(expression));
}

function mayBeNumeral(start: ts.Expression): boolean {
  const reached = new Set([start]);
  for (const node of reached) {
    if (ts.isNumericLiteral(node) || (isMember(node) && node.name.text === "fd")) return true;
    for (const origin of originsOf(node)) if (origin) reached.add(unwrap(origin));
  }
  return false;
}

/** What the value may come from, one step back. */
function originsOf(node: ts.Expression): (ts.Expression | undefined)[] {
  if (ts.isConditionalExpression(node)) return [node.whenTrue, node.whenFalse];
  if (isOperator(node, K.BarBarToken, K.QuestionQuestionToken)) return [node.left, node.right];
  if (isMember(node)) return valuesOfMember(node);
  if (ts.isElementAccessExpression(node)) return elementsWrittenIn(node.expression);
  if (isCall(node)) return functionsOf(node.expression).flatMap(returnedBy);
  const binding = bindingOf(node);
  const declaration = binding?.declarations[0]?.parent as ts.ParameterDeclaration | undefined;
  if (!declaration) return [];
  const loop = declaration.parent.parent;
  return [
    declaration.initializer,
    ...(ts.isParameter(declaration) ? givenFor(declaration) : []),
    ...(loop && ts.isForOfStatement(loop) ? elementsWrittenIn(loop.expression) : []),
    ...binding!.writes.map(({ parent }) => (parent as ts.BinaryExpression).right),
  ];
}

function givenFor(parameter: ts.ParameterDeclaration): ts.Expression[] {
  const owner = parameter.parent;
  if (!isFunction(owner)) return [];
  const index = parametersOf(owner).indexOf(parameter);
  const visit = index === 0 ? receivingCall(owner)?.call : undefined;
  const list = visit && (combinatorOf(visit.expression) ? visit.arguments?.[0] : receiverOf(visit.expression));
  const calls = [...callableOf(owner).uses].filter(isCall);
  return [...calls.flatMap((use) => shapeOf(use).args[index] ?? []), ...(list ? elementsWrittenIn(list) : [])];
}

function valuesOfMember({ expression, name }: ts.PropertyAccessExpression): ts.Expression[] {
  const literals = valuesOf(expression)
    .filter(isThing)
    .map(({ node }) => node)
    .filter(ts.isObjectLiteralExpression);
  const listed = literals.flatMap(({ properties }) => properties.filter(ts.isPropertyAssignment));
  const assigned =
    name.pos < 0 ? [] : fileOf(name).scopes.assignedMembers.filter((each) => each.name.text === name.text);
  return [
    ...listed.filter((each) => propertyName(each.name) === name.text).map(({ initializer }) => initializer),
    ...assigned.map(({ parent }) => (parent as ts.BinaryExpression).right),
  ];
}

function elementsWrittenIn(list: ts.Expression): ts.Expression[] {
  const literals = valuesOf(list)
    .filter(isThing)
    .map(({ node }) => node)
    .filter(ts.isArrayLiteralExpression);
  return literals.flatMap(({ elements }) => [...elements]);
}

function returnedBy({ body }: FunctionNode): (ts.Expression | undefined)[] {
  return ts.isBlock(body!) ? collect(body, ts.isReturnStatement).map(({ expression }) => expression) : [body];
}
