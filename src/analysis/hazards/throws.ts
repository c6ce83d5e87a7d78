// Exceptions that are thrown on purpose.
import { shapeOf } from "../../syntax/call-shape.js";
import { argumentsUsesOf, fileOf, isThisAt } from "../../syntax/file.js";
import { Memo } from "../../syntax/memo.js";
import {
  collect,
  forEachChild,
  type FunctionNode,
  isAsync,
  isCall,
  isFunction,
  isFunctionLiteral,
  isIdentifier,
  isMember,
  K,
  lastName,
  parametersOf,
  receiverOf,
  some,
  statementsIn,
  stringValue,
  ts,
} from "../../syntax/nodes.js";
import { bindingOf } from "../../syntax/scopes.js";
import { callbackOf, isCallbackName, receivingCall } from "../callbacks/callbacks.js";
import { isInsideTry } from "../contracts/guards.js";
import { assuming, factOf, type Facts, isTruthy, NO_FACTS, simplify } from "../facts/facts.js";
import { functionsOf, mayBeFrom, onlyForeignOf, onlyFunctionOf, targetsOf } from "../flow/query.js";
import { programOf } from "../program-of.js";
import { catcherAt } from "./catchers.js";
import { gettersNamedBy } from "./getters.js";

/** How many calls away a `throw` may be and still count, where the code that catches it can be seen. */
const SEEN_DEPTH = 3;
/** The same for an application's functions that escape: their own checks, and those of the helpers that they call. */
const UNSEEN_DEPTH = 1;

const BLOCKING_MODULE = /^(fs|fs-extra|graceful-fs|child_process|zlib)$/;

const throwers = new Memo<FunctionNode, boolean[]>();

/** Whether running the node can hit a `throw`, an assertion or a parser such as `JSON.parse`, here or in a function of the package that it calls. */
export function throwsOnPurpose(node: ts.Node, depth = UNSEEN_DEPTH): boolean {
  const visit = (each: ts.Node): boolean | undefined => {
    if (isFunction(each)) return isVisitor(each) && visit(each.body!);
    if (each.kind === K.ThrowStatement) return true;
    if (ts.isTryStatement(each) && each.catchClause)
      return visit(each.catchClause) || (each.finallyBlock && visit(each.finallyBlock));
    if (isCall(each) || ts.isNewExpression(each)) {
      const callee = isCall(each) ? shapeOf(each).callee : each.expression;
      if (isAssertion(callee) || refusesBadText(callee)) return true;
      if (depth > 0 && failsByThrowing(callee, each.arguments?.[0], depth > UNSEEN_DEPTH)) return true;
      // An `error` event that has no listener throws, one call further down.
      if (lastName(callee) === "emit" && stringValue(each.arguments?.[0]) === "error" && depth > 0) return true;
      // What a callback throws is its owner's business.
      const isCallback = bindingOf(callee)?.kind === "parameter" || isCallbackName(lastName(callee) ?? "");
      const definitions =
        depth > 0 && !isCallback
          ? [...definitionsOf(callee, each, depth > UNSEEN_DEPTH), ...namedVisitorsOf(each)]
          : [];
      if (definitions.some((definition) => functionThrows(definition, depth - 1))) return true;
      // A check that fails through another function, as in `if (!name) fail("no name")`, is still the helper's own.
      if (depth === 0 && !isCallback && functionsOf(callee).some(alwaysThrows)) return true;
    }
    if (isMember(each) && depth > 0 && gettersNamedBy(each).some(({ body }) => holdsThrow(body!))) return true;
    return forEachChild(each, visit);
  };
  return visit(node) ?? false;
}

function refusesBadText(callee: ts.Expression): boolean {
  if (isMember(callee)) return callee.name.text === "parse" && lastName(callee.expression) === "JSON";
  return isIdentifier(callee) && /^(decodeURI(Component)?|URL)$/.test(callee.text);
}

/** Built-ins whose ordinary failure is an exception. `isCaught` adds those that seldom fail. */
function failsByThrowing(callee: ts.Expression, input: ts.Expression | undefined, isCaught: boolean): boolean {
  const name = lastName(callee) ?? "";
  const isComputed = input !== undefined && stringValue(input) === undefined;
  if (/^(RegExp|require|BigInt)$/.test(name)) return isComputed && (isCaught || name !== "require");
  if (name.endsWith("Sync")) return name !== "existsSync" && mayBeFrom(callee, BLOCKING_MODULE);
  return isCaught && (name === "toISOString" || (isComputed && mayBeFrom(callee, /^crypto$/)));
}

function holdsThrow(code: ts.Node): boolean {
  return some(code, (each) => ts.isThrowStatement(each) && !isInsideTry(each));
}

/** As in `function load(id = required("id"))`. */
export function throwingDefaultOf(node: FunctionNode): ts.Expression | undefined {
  const defaults = parametersOf(node).flatMap(({ initializer }) => initializer ?? []);
  return defaults.find((value) => throwsOnPurpose(value, 0) || throwsOnPurpose(value));
}

const ASSERTION_LIBRARY = /^(assert(\/strict|-plus)?|(tiny-)?invariant|aproba|ow|chai)$/;

function isAssertion(callee: ts.Expression): boolean {
  return (
    (mayBeFrom(callee, ASSERTION_LIBRARY) && ASSERTION_LIBRARY.test(onlyForeignOf(callee)?.module ?? "")) ||
    /^(assert|invariant|expect|should)$/.test(lastName(isMember(callee) ? callee.expression : callee) ?? "")
  );
}

/** Nearly every dependency checks its arguments, so one is read only for a call that `isCaught`, or is nothing but a check. */
function definitionsOf(
  callee: ts.Expression,
  call: ts.CallExpression | ts.NewExpression,
  isCaught = false,
): FunctionNode[] {
  const isCheck =
    call.parent.kind === K.ExpressionStatement &&
    !call.arguments?.some((each) => isFunctionLiteral(each) || isCallbackName(lastName(each) ?? ""));
  const foreign = isCaught || isCheck ? onlyForeignOf(callee) : undefined;
  const source =
    foreign && !foreign.library && foreign.path.length <= 1
      ? programOf(fileOf(callee)).dependencies.definitionOf(foreign)
      : undefined;
  if (source) return [source];
  // What is injected is known only by its test doubles, and a method that only throws is there to be overridden.
  return targetsOf(callee).includes("unknown")
    ? []
    : functionsOf(callee).filter((node) => isCheck || !alwaysThrows(node));
}

function alwaysThrows(node: FunctionNode): boolean {
  return (
    !isAsync(node) &&
    statementsIn(node.body!)?.at(-1)?.kind === K.ThrowStatement &&
    node.body!.getText().split("return").length === 1
  );
}

function isVisitor(node: FunctionNode): boolean {
  const target = isFunctionLiteral(node) ? receivingCall(node) : undefined;
  return target !== undefined && visitorGivenTo(target.call) === target.argument;
}

function namedVisitorsOf(call: ts.CallExpression | ts.NewExpression): FunctionNode[] {
  const visitor = visitorGivenTo(call);
  return visitor && !isFunctionLiteral(visitor) ? functionsOf(visitor) : [];
}

/** The function that a method of an array or a text runs before it returns. A second argument is its `this`, or where `reduce` starts. */
function visitorGivenTo({
  expression,
  arguments: args,
}: ts.CallExpression | ts.NewExpression): ts.Expression | undefined {
  const name = lastName(expression) ?? "";
  const [first, second] = args ?? [];
  if (/^replace(All)?$/.test(name) || (name === "from" && lastName(receiverOf(expression) ?? expression) === "Array"))
    return second;
  const isArrayCall = !second || isThisAt(second) || name === "reduce";
  return isArrayCall && /^(forEach|map|flatMap|filter|some|every|find|findIndex|sort|reduce)$/.test(name)
    ? first
    : undefined;
}

function functionThrows(node: FunctionNode, depth: number): boolean {
  const known = throwers.get(node) ?? [];
  throwers.set(node, known);
  if (known[depth] === undefined) {
    // A check for a missing callback cannot fail for a caller that passes one.
    const handling: readonly ts.Node[] = callbackOf(node)?.handling ?? [];
    const parts = ts.isBlock(node.body!) ? node.body.statements : [node.body!];
    const defaults = parametersOf(node).flatMap(({ initializer }) => initializer ?? []);
    known[depth] =
      !isAsync(node) &&
      !node.asteriskToken &&
      (defaults.some((value) => throwsOnPurpose(value, 0)) ||
        parts.some((part) => !handling.includes(part) && throwsOnPurpose(part, depth)));
  }
  return known[depth];
}

/** Whether the node can throw on purpose to code that may catch it. `at` is where it runs; `distance` counts as calls. */
export function throwsToCatcher(node: ts.Node, at = node, distance = 0): boolean {
  if (!throwsOnPurpose(node, SEEN_DEPTH)) return false;
  const catcher = catcherAt(at, new Set());
  if (catcher !== "unseen") return catcher === "seen";
  return throwsOnPurpose(node, UNSEEN_DEPTH - distance) || (distance === 0 && checksArguments(node));
}

/** Whether a helper that takes no callback, however far down, can refuse what it is given with a `throw` of its own. */
function checksArguments(node: ts.Node, facts = NO_FACTS, visited = new Map<FunctionNode, Set<string>>()): boolean {
  return collect(node, ts.isCallOrNewExpression).some((call) => {
    const callee = isCall(call) ? shapeOf(call).callee : call.expression;
    if (!call.arguments?.length || isInsideTry(call) || bindingOf(call.expression)?.kind === "parameter") return false;
    const refuses = (helper: FunctionNode, given: Facts): boolean => {
      const known = [...given.keys()].map(({ name }) => name).join();
      if (visited.get(helper)?.has(known) || isAsync(helper)) return false;
      visited.set(helper, new Set(visited.get(helper)).add(known));
      const handling: readonly ts.Node[] = callbackOf(helper)?.handling ?? [];
      const isPassed = (part: ts.Node): boolean =>
        ts.isIfStatement(part) && !part.elseStatement && simplify(part.expression, given) === false;
      return (statementsIn(helper.body!) ?? [helper.body!])
        .filter((part) => !handling.includes(part) && !isPassed(part))
        .some((part) => holdsThrow(part) || checksArguments(part, given, visited));
    };
    return (
      definitionsOf(callee, call).some((helper) => refuses(helper, truthyParametersOf(helper, call, facts))) ||
      namedVisitorsOf(call).some((helper) => refuses(helper, NO_FACTS))
    );
  });
}

/** The parameters for which the call surely gives something, as `name` in `open("log")`. */
function truthyParametersOf(helper: FunctionNode, call: ts.CallExpression | ts.NewExpression, facts: Facts): Facts {
  const args = call.arguments!;
  const areAsGiven = !args.some(ts.isSpreadElement) && argumentsUsesOf(helper).length === 0;
  if (onlyFunctionOf(call.expression) !== helper || !areAsGiven) return NO_FACTS;
  const given = parametersOf(helper).filter((_, index) => args[index] && isTruthy(factOf(args[index], facts)));
  const bindings = given.map(({ name }) => bindingOf(name));
  return assuming(NO_FACTS, bindings, "truthy");
}
