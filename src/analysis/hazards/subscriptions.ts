// A continuation that listens to an emitter runs before the emitter's next event. The code after an `await` may not.
import { callsIn, fileOf, identifiersIn, isThisAt } from "../../syntax/file.js";
import { importedBy } from "../../syntax/imports.js";
import { Memo } from "../../syntax/memo.js";
import {
  enclosingFunction,
  type FunctionNode,
  isCall,
  isMember,
  isOperator,
  K,
  lastName,
  parametersOf,
  receiverOf,
  ts,
  wrapped,
} from "../../syntax/nodes.js";
import { bindingOf } from "../../syntax/scopes.js";
import { functionsOf } from "../flow/query.js";

const SUBSCRIBES = /^(on|once|addListener|prependListener|prependOnceListener|addEventListener)$/;
const MAX_CALLS = 2;

/** Where one of the values is listened to: here, under another name, or in a function that it is handed to. */
export function subscriptionIn(
  parameters: readonly (ts.ParameterDeclaration | ts.VariableDeclaration)[],
  calls = 0,
): ts.Node | undefined {
  for (const parameter of parameters) {
    const known = subscriptions.of(parameter, () => []);
    if (!(calls in known)) known[calls] = subscriptionOf(parameter, calls);
    if (known[calls]) return known[calls];
  }
  return undefined;
}

/** By the number of calls that led there. */
const subscriptions = new Memo<ts.Node, (ts.Node | undefined)[]>();

function subscriptionOf(
  { name }: ts.ParameterDeclaration | ts.VariableDeclaration,
  calls: number,
): ts.Node | undefined {
  for (const reference of identifiersIn(name).flatMap((each) => bindingOf(each)?.references ?? [])) {
    const found = subscriptionAt(reference) ?? (calls < MAX_CALLS ? subscriptionBeyond(reference, calls) : undefined);
    if (found) return found;
  }
  return undefined;
}

/** Where the continuation listens to the object whose method it was given to. */
export function subscriptionTo(receiver: ts.Expression, continuation: FunctionNode): ts.Node | undefined {
  const name = lastName(receiver) ?? "this";
  const isReceiver = (part: ts.Expression | undefined): boolean =>
    part !== undefined && (name === "this" ? isThisAt(part) : lastName(part) === name);
  return subscribingCallsIn(continuation).find(({ expression }) => isReceiver(receiverOf(expression)));
}

const subscribing = new Memo<FunctionNode, ts.CallExpression[]>();

function subscribingCallsIn(node: FunctionNode): ts.CallExpression[] {
  return subscribing.of(node, () =>
    callsIn(node).filter(({ expression }) => SUBSCRIBES.test(lastName(expression) ?? "")),
  );
}

/** `child.on(…)`, `child.stdout.on(…)` or `stream.pipe(out).on(…)`. */
function subscriptionAt(reference: ts.Node): ts.Node | undefined {
  for (
    let node = wrapped(reference);
    (node.parent as ts.CallExpression).expression === node;
    node = wrapped(node.parent)
  ) {
    const { parent } = node;
    if (!isMember(parent) && !isCall(parent)) break;
    if (isMember(parent) && SUBSCRIBES.test(parent.name.text) && isCall(parent.parent)) return parent;
    // What a method makes, such as a new stream, has had no time for events yet.
    if (isCall(parent) && !/^(set[A-Z]\w*|pause|resume)$/.test(lastName(parent.expression) ?? "")) break;
  }
  return undefined;
}

function subscriptionBeyond(reference: ts.Expression, calls: number): ts.Node | undefined {
  const { parent } = reference;
  // As in `watch({ child })`.
  if (ts.isShorthandPropertyAssignment(parent) || ts.isPropertyAssignment(parent))
    return subscriptionBeyond(parent.parent, calls);
  if (ts.isVariableDeclaration(parent)) return subscriptionIn([parent], calls + 1);
  if (isOperator(parent, K.EqualsToken) && parent.right === reference)
    return withCallees(enclosingFunction(parent)!)
      .map((node) => subscriptionTo(parent.left, node))
      .find(Boolean);
  if (!isCall(parent) && !ts.isNewExpression(parent)) return undefined;
  const index = parent.arguments?.indexOf(reference) ?? -1;
  if (index < 0 || bindingOf(parent.expression)?.kind === "parameter") return undefined;
  if (importedBy(parent.expression)?.module === "events") return parent;
  return subscriptionIn(
    functionsOf(parent.expression).flatMap((node) => parametersOf(node)[index] ?? []),
    calls + 1,
  );
}

function withCallees(node: FunctionNode): FunctionNode[] {
  const callees = callsIn(node).flatMap(({ expression }) => functionsOf(expression));
  return [node, ...callees.filter((each) => fileOf(each) === fileOf(node))];
}
