// What each use of a function asks of its callback.
import { appliedListOf, lastArgumentOf } from "../../syntax/arguments.js";
import { shapeOf } from "../../syntax/call-shape.js";
import { argumentsUsesOf, fileOf, functionGivenAs, thisUsesOf } from "../../syntax/file.js";
import { matchBridge } from "../../syntax/helpers.js";
import { Memo } from "../../syntax/memo.js";
import {
  functionName,
  type FunctionNode,
  isCall,
  isFunction,
  isFunctionLiteral,
  isMember,
  isNull,
  isOperator,
  isUndefined,
  K,
  lastName,
  literalIn,
  parametersOf,
  statementsIn,
  ts,
  unwrap,
  withBinding,
  wrapped,
} from "../../syntax/nodes.js";
import { type Binding, bindingOf, isWritten } from "../../syntax/scopes.js";
import { fillsParametersOf } from "../callbacks/arguments.js";
import { matchBoundContinuation } from "../callbacks/bound-continuations.js";
import { callbackOf, takesErrorFirst } from "../callbacks/callbacks.js";
import { matchRelay } from "../callbacks/relays.js";
import { unnamedCallbackOf } from "../contracts/combinator-calls.js";
import { placeOfTask, type TaskPlace } from "../contracts/combinators.js";
import { namesakesOf } from "../contracts/namesakes.js";
import { inputsOfTask } from "../contracts/shown-results.js";
import { isReachable } from "../facts/conditions.js";
import { assuming, NO_FACTS } from "../facts/facts.js";
import { callableOf, functionsOf, thingOf } from "../flow/query.js";
import { programOf } from "../program-of.js";
import { isRunByTestRunner } from "./crashes.js";
import type { Demand } from "./demand.js";
import { assertsNoError, callPassingOn, expectsResultAt } from "./reads-on-failure.js";
import { subscriptionIn } from "./subscriptions.js";

export interface Caller extends Partial<Demand> {
  use: ts.Node;
  /** The function whose own callback it passes, so that it demands whatever that one's callers do. */
  forwardsTo?: FunctionNode;
  /** The function to whose callback its continuation hands the results. */
  passesResultsTo?: { owner: FunctionNode; evenOnFailure: boolean };
  /** The function to whose callback its continuation hands the error even when that is empty. */
  passesEmptyTo?: FunctionNode;
}

type Asks = Omit<Caller, "use">;

const cache = new Memo<FunctionNode, Caller[]>();

export function callersOf(node: FunctionNode): Caller[] {
  return cache.of(node, () => {
    const bridge = matchBridge(node.parent);
    if (bridge) return [{ use: node.parent, reads: isOnlyAwaited(node.parent) ? 0 : bridge.givesAll ? 2 : 1 }];
    const name = thingOf(node).exposure ? functionName(node) : undefined;
    const fits = (call: ts.CallExpression): boolean =>
      shapeOf(call).args.length === parametersOf(node).length || namesakesOf(shapeOf(call).callee).includes(node);
    const namesakes = name
      ? programOf(fileOf(node))
          .unresolvedCalls(name, node)
          .filter((call) => fits(call) && mayPassCallback(call))
      : [];
    return [...new Set([...callableOf(node).uses, ...namesakes])].flatMap((use) =>
      askedBy(use, node).map((asks) => ({ use, ...asks })),
    );
  });
}

function isOnlyAwaited({ parent }: ts.Node): boolean {
  return ts.isAwaitExpression(parent) && ts.isExpressionStatement(parent.parent);
}

/** Not a route such as `app.get(path, (req, res) => …)`. */
function mayPassCallback(call: ts.CallExpression): boolean {
  const last = lastArgumentOf(call);
  const nodes = last ? (literalIn(last) ? [literalIn(last)!.node] : functionsOf(last)) : [];
  return nodes.every((node) => parametersOf(node).length === 0 || takesErrorFirst(node));
}

function askedBy(use: ts.Node, node: FunctionNode): Asks[] {
  const place = placeOfTask(use);
  if (place)
    return [
      ...askedOfTask(place),
      ...askedOnFailure(place),
      ...((place.combinator.major ?? 3) >= 3 ? [{ cancelsAt: place.call }] : []),
    ];
  if (!isCall(use)) return [{ hasOutsiders: true }];
  const bound = matchBoundContinuation(use);
  if (bound) return askedByCallback(bound.callback);
  const { bridge, args } = shapeOf(use);
  if (args.some(ts.isSpreadElement))
    return bridge || ts.isSpreadElement(args.at(-1)!) || !fillsParametersOf(node, args.slice(0, -1))
      ? [{ hasOutsiders: true }]
      : askedByCallback(args.at(-1)!);
  if (bridge) return [{ reads: bridge === "promisify" ? 1 : 2 }];
  if (/^(apply|bind)$/.test(lastName(use.expression) ?? "") && !appliedListOf(use)) return [{ hasOutsiders: true }];
  const argument = args[callbackOf(node)?.index ?? -1] ?? args.at(-1);
  return argument ? askedByCallback(argument) : [];
}

function askedOfTask({ call, combinator, successor }: TaskPlace): Asks[] {
  if (!successor) {
    if (combinator.name === "waterfall") return call.arguments[1] ? askedByCallback(call.arguments[1]) : [];
    return combinator.name.startsWith("each") ? [] : [{ reads: 1 }];
  }
  const inputs = inputsOfTask(successor);
  const node = literalIn(successor)?.node;
  const subscribesAt = node && subscriptionIn(parametersOf(node));
  return [
    !inputs
      ? { hasOutsiders: true }
      : inputs.isExact
        ? { counts: [inputs.count], subscribesAt }
        : { reads: inputs.count, subscribesAt },
  ];
}

/** What a task gives beside its error reaches the combinator's own callback. */
function askedOnFailure({ call, combinator }: TaskPlace): Asks[] {
  const last = call.arguments.at(-1)!;
  if (combinator.name.startsWith("each")) return [];
  // A queue or a wrapper takes its callbacks in later calls.
  if (call.arguments.length < 2 || /^(queue|priorityQueue|cargo\w*|memoize|timeout|retryable)$/.test(combinator.name))
    return [{ gathersFailures: true }];
  return askedByCallback(last).map(({ besideErrorAt, expectsBesideAt, passesResultsTo, forwardsTo }) => {
    const isPassedOn = forwardsTo !== undefined || passesResultsTo?.evenOnFailure === true;
    return {
      besideErrorAt: expectsBesideAt,
      expectsBesideAt,
      gathersFailures: isPassedOn || besideErrorAt !== undefined,
    };
  });
}

function askedByCallback(argument: ts.Expression): Asks[] {
  const bound = matchBoundContinuation(argument);
  if (bound) {
    const results = parametersOf(bound.helper).slice(bound.bound.length + 1);
    const passesResultsTo = { owner: bound.helper, evenOnFailure: false };
    return [{ reads: results.length, subscribesAt: subscriptionIn(results), passesResultsTo }];
  }
  const value = unwrap(argument);
  const passed = isOperator(value, K.BarBarToken) ? value.left : value;
  const forwardsTo = ownerOfCallback(matchRelay(passed)?.callback.declarations[0] ?? passed);
  if (forwardsTo) return [{ forwardsTo }];
  const given = functionGivenAs(passed);
  const nodes = given ? [given] : functionsOf(passed);
  return nodes.length > 0 ? nodes.map(askedByContinuation) : [{ hasOutsiders: true }];
}

function ownerOfCallback(reference: ts.Expression): FunctionNode | undefined {
  const owner = bindingOf(reference)?.scope.node;
  if (!owner || !isFunction(owner)) return undefined;
  return (callbackOf(owner)?.binding ?? unnamedCallbackOf(owner)) === bindingOf(reference) ? owner : undefined;
}

const asked = new Memo<FunctionNode, Asks>();

function askedByContinuation(node: FunctionNode): Asks {
  return asked.of(node, readContinuation);
}

function readContinuation(node: FunctionNode): Asks {
  const [first, ...results] = parametersOf(node);
  const error = bindingOf(first?.name);
  const failed = assuming(NO_FACTS, [error], "truthy");
  const asks: Asks = {
    reads: results.length,
    counts: argumentsUsesOf(node).flatMap((use) => assertedCountAt(use) ?? []),
    countSeenAt:
      argumentsUsesOf(node).find((use) => assertedCountAt(use) === undefined) ??
      parametersOf(node).find((each) => each.dotDotDotToken),
    subscribesAt: subscriptionIn(results),
    readsReceiverAt: withBinding(node) === wrapped(node) && isFunctionLiteral(node) ? thisUsesOf(node)[0] : undefined,
    comparesAt: error?.references.map(({ parent }) => parent).find(comparesWithEmpty),
  };
  const passed = assuming(NO_FACTS, [error], "empty");
  for (const use of error?.references ?? []) {
    const { parent } = use;
    const isPassedOn = isCall(parent) && parent.arguments[0] === use && isReachable(use, node, passed);
    if (isPassedOn) asks.passesEmptyTo ??= ownerOfCallback(parent.expression);
  }
  const seesAll =
    argumentsUsesOf(node).find(({ parent }) => !isMember(parent)) ??
    parametersOf(node).find((each) => each.dotDotDotToken);
  if (seesAll) asks.besideErrorAt = seesAll;
  const assertion = error && statementsIn(node.body!)?.find((statement) => assertsNoError(statement, error));
  const failsTest = isRunByTestRunner(fileOf(node)) && (assertion !== undefined || endsTestWith(error));
  for (const reference of results.flatMap(({ name }) => bindingOf(name)?.references ?? [])) {
    const isOnFailure =
      !failsTest && !(assertion && reference.pos >= assertion.end) && isReachable(reference, node, failed);
    const call =
      callPassingOn(reference, error) ?? (isCall(reference.parent) && !isOnFailure ? reference.parent : undefined);
    const owner = call && ownerOfCallback(call.expression);
    if (owner)
      asks.passesResultsTo = { owner, evenOnFailure: isOnFailure || asks.passesResultsTo?.evenOnFailure === true };
    else if (isOnFailure && !bindingOf(reference)!.writes.includes(reference)) asks.besideErrorAt ??= reference;
    if (isOnFailure && !isWritten(reference) && expectsResultAt(reference, node, error))
      asks.expectsBesideAt ??= reference;
  }
  return asks;
}

/** `done(err)` as a statement of the continuation itself. */
function endsTestWith(error: Binding | undefined): boolean {
  const isEnd = ({ parent }: ts.Node): boolean =>
    isCall(parent) &&
    parent.arguments.length === 1 &&
    lastName(parent.expression) === "done" &&
    parent.parent.parent === (error!.scope.node as FunctionNode).body;
  return error?.references.some(isEnd) ?? false;
}

/** `assert.equal(arguments.length, 2)` says how many results the callee gives. */
function assertedCountAt({ parent }: ts.Node): number | undefined {
  const call = isMember(parent) && parent.name.text === "length" ? parent.parent : undefined;
  if (!call || !isCall(call) || !/^(equal|strictEqual)$/.test(lastName(call.expression) ?? "")) return undefined;
  const expected = call.arguments.find(ts.isNumericLiteral);
  return expected && Math.max(0, Number(expected.text) - 1);
}

export function comparesWithEmpty(node: ts.Node): boolean {
  const isStrict = isOperator(node, K.EqualsEqualsEqualsToken, K.ExclamationEqualsEqualsToken);
  return isStrict && [node.left, node.right].some((side) => isNull(side) || isUndefined(side));
}
