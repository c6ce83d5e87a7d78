// The values that each kind of expression gives.
import {
  forEachChild,
  type FunctionNode,
  isAssignmentOperator,
  isFunctionLiteral,
  K,
  lastName,
  ts,
  unwrap,
} from "../../syntax/nodes.js";
import type { Flows } from "./flows.js";
import { keyOf } from "./keys.js";
import { mayMeasureFunction, mayReadSource } from "./lengths.js";
import { type Cell, isThing } from "./values.js";

export function compute(flows: Flows, node: ts.Node): Cell {
  const { heap, frame } = flows;
  switch (node.kind) {
    case K.Identifier: {
      const name = (node as ts.Identifier).text;
      if (name === "module" || name === "exports") return flows.modules.of(frame.file).globals[name];
      return name === "undefined" ? heap.primitive : heap.unknown;
    }
    case K.ThisKeyword:
      return frame.receiver;
    case K.SuperKeyword:
      return (node.parent.kind === K.CallExpression ? frame.superClass : frame.superMembers) ?? heap.unknown;
    case K.PropertyAccessExpression:
    case K.ElementAccessExpression: {
      const access = node as ts.AccessExpression;
      if (ts.isElementAccessExpression(access)) flows.evaluate(access.argumentExpression);
      const owner = flows.evaluate(access.expression);
      const name = keyOf(access);
      if (name === "length" && mayMeasureFunction(access))
        heap.watch(owner, (value) => isThing(value) && value.callable && (value.isMeasured = true));
      if (name === "name" && mayMeasureFunction(access))
        heap.watch(owner, (value) => isThing(value) && value.callable && (value.isNameRead = true));
      if (name === "toString" && mayReadSource(access))
        heap.watch(owner, (value) => isThing(value) && value.callable && (value.isSourceRead = true));
      return heap.read(owner, name);
    }
    case K.CallExpression:
    case K.NewExpression:
      return flows.calls.evaluate(node as ts.CallExpression | ts.NewExpression);
    case K.FunctionDeclaration:
    case K.FunctionExpression:
    case K.ArrowFunction:
      return heap.holding(flows.definitions.function(node as FunctionNode));
    case K.ClassDeclaration:
    case K.ClassExpression:
      return heap.holding(flows.definitions.class(node as ts.ClassLikeDeclaration));
    case K.ObjectLiteralExpression:
      return heap.holding(flows.definitions.object(node as ts.ObjectLiteralExpression));
    case K.ArrayLiteralExpression:
      return heap.arrayOf(
        node,
        heap.union(...(node as ts.ArrayLiteralExpression).elements.map((each) => flows.evaluate(each))),
      );
    case K.SpreadElement:
      return flows.elementsOf(flows.evaluate((node as ts.SpreadElement).expression));
    case K.ParenthesizedExpression:
    case K.NonNullExpression:
    case K.AsExpression:
    case K.SatisfiesExpression:
    case K.TypeAssertionExpression:
    case K.ExpressionWithTypeArguments:
      return flows.evaluate((node as ts.ParenthesizedExpression).expression);
    case K.AwaitExpression:
      return flows.awaited(flows.evaluate((node as ts.AwaitExpression).expression));
    case K.ConditionalExpression: {
      const { condition, whenTrue, whenFalse } = node as ts.ConditionalExpression;
      flows.evaluate(condition);
      return heap.union(flows.evaluate(whenTrue), flows.evaluate(whenFalse));
    }
    case K.BinaryExpression:
      return binary(flows, node as ts.BinaryExpression);
    case K.TaggedTemplateExpression:
    case K.YieldExpression:
    case K.JsxElement:
    case K.JsxSelfClosingElement:
    case K.JsxFragment:
      leakParts(flows, node);
      return heap.unknown;
    case K.MetaProperty: {
      const isTarget = (node as ts.MetaProperty).keywordToken === K.NewKeyword;
      return isTarget ? heap.union(heap.read(frame.receiver, "constructor"), heap.unknown) : heap.unknown;
    }
    default:
      forEachChild(node, flows.visit);
      return heap.primitive;
  }
}

function leakParts(flows: Flows, node: ts.Node): void {
  forEachChild(node, (part) => {
    const isContainer =
      (part.kind >= K.JsxElement && part.kind <= K.JsxExpression) || part.kind === K.TemplateExpression;
    if (ts.isExpression(part) && !isContainer) flows.heap.leak(flows.evaluate(part));
    else leakParts(flows, part);
  });
}

function binary(flows: Flows, { left, right, operatorToken: { kind } }: ts.BinaryExpression): Cell {
  if (kind === K.EqualsToken) {
    const value = flows.evaluate(right);
    flows.assign(left, value, right);
    const owner = isFunctionLiteral(unwrap(right)) && (left as ts.AccessExpression).expression;
    if (owner && lastName(left) !== "exports")
      flows.definitions.makeMethod(unwrap(right) as FunctionNode, flows.evaluate(owner));
    return value;
  }
  const [first, second] = [flows.evaluate(left), flows.evaluate(right)];
  if (kind === K.CommaToken || kind === K.AmpersandAmpersandToken)
    return kind === K.CommaToken ? second : flows.heap.union(flows.heap.primitive, second);
  if (kind === K.BarBarToken || kind === K.QuestionQuestionToken) return flows.heap.union(first, second);
  if (!isAssignmentOperator(kind) || kind < K.BarBarEqualsToken || kind > K.QuestionQuestionEqualsToken)
    return flows.heap.primitive;
  flows.assign(left, second);
  return first;
}
