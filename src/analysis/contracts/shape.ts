// The weakest evidence that a callee calls back once: the code around the call already depends on it.
import { lastArgumentOf } from "../../syntax/arguments.js";
import { shapeOf } from "../../syntax/call-shape.js";
import { fileOf, functionGivenAs, identifiersIn, initializerOf, mentions, thisOwnerOf } from "../../syntax/file.js";
import { Memo } from "../../syntax/memo.js";
import {
  functionName,
  type FunctionNode,
  isFunction,
  isMember,
  isOperator,
  isPath,
  K,
  lastName,
  literalIn,
  parametersOf,
  statementsIn,
  ts,
  unwrap,
} from "../../syntax/nodes.js";
import { type Binding, bindingOf } from "../../syntax/scopes.js";
import { callbackOf, isCallbackName, takesErrorFirst } from "../callbacks/callbacks.js";
import { carriersOf } from "../callbacks/carriers.js";
import { assuming, type Facts, NO_FACTS, simplify } from "../facts/facts.js";
import { functionsOf, onlyFunctionOf, valuesOf } from "../flow/query.js";
import { isThing } from "../flow/values.js";
import { programOf } from "../program-of.js";
import type { Program } from "../program/program.js";
import { calleeOfCall } from "./callees.js";
import { UNKNOWN_CONTRACT } from "./contract.js";
import { contractAt } from "./functions.js";
import { isTest } from "./outcomes.js";
import { isStoringCall } from "./stored.js";

/** Functions whose own callback is meant to fire again and again. */
const REPEATING = /^_?(on|watch|each|forEach|subscribe|listen|poll|observe|stream|tail|consume)([A-Z_]|$)/;
/** What a handler may do with its response any number of times. */
const ONLY_PREPARES = /^(write\w*|set\w*|header|status|cookie|type|locals|flush\w*|push|emit)$/;

/** Whether a callee whose source does not settle it may be assumed to call back once. */
export function isTakenToFireOnce(call: ts.CallExpression, argument: ts.Expression): boolean {
  if (isStoringCall(call) || /^(then|catch|finally)$/.test(lastName(call.expression) ?? "")) return false;
  const { contract } = calleeOfCall(call, argument);
  const { callee, args } = shapeOf(call);
  const definitions = functionsOf(callee);
  const isDue = (node: FunctionNode): boolean => dueIn(node).length > 0 && !isMeantToRepeat(node);
  const isAtItsPlace = definitions.every(
    (node) =>
      contractAt(
        node,
        args.filter((each) => each !== argument),
        args.indexOf(argument),
      ) !== UNKNOWN_CONTRACT,
  );
  if (definitions.length > 0 && definitions.every(isDue) && isAtItsPlace && contract.failures.length > 0) return true;

  const node = functionGivenAs(argument);
  if (!node) {
    const passed = bindingOf(isOperator(argument, K.BarBarToken) ? argument.left : unwrap(argument));
    const owner = passed?.scope.node;
    return owner !== undefined && isFunction(owner) && callbackOf(owner)?.binding === passed && !isMeantToRepeat(owner);
  }
  if (!takesErrorFirst(node) && parametersOf(node).length > 0) return false;
  return completesHost(node) || trustedCallees(programOf(fileOf(call))).has(identityOf(call, argument));
}

/** Whether every successful path through the callback completes a callback, or a response, that is due once. */
function completesHost(node: FunctionNode): boolean {
  const facts = assuming(NO_FACTS, [bindingOf(parametersOf(node)[0]?.name)], "null");
  for (let host = node.parent; host; host = host.parent) {
    if (!isFunction(host)) continue;
    if (dueIn(host).length > 0 && isMeantToRepeat(host)) return false;
    for (const due of dueIn(host)) {
      const carriers = [...carriersOf(due)];
      const isResponse = /^(res|response)$/.test(due.name);
      const completes = (part: ts.Node): boolean =>
        carriers.some((carrier) => mentions(part, carrier)) &&
        identifiersIn(part).some(
          (name) =>
            carriers.includes(bindingOf(name)!) &&
            !isTest(name) &&
            !(isResponse && bindingOf(name) === due && isMember(name.parent) && ONLY_PREPARES.test(chainEnd(name))),
        );
      const others = dueIn(host).filter((each) => each !== due);
      const ends = (part: ts.Node): boolean =>
        completes(part) || others.some((other) => !other.name.startsWith("res") && mentions(part, other));
      if (
        completes(node.body!) &&
        always(statementsIn(node.body!) ?? [node.body!], ends, assuming(facts, [due], "function")) === true
      )
        return true;
    }
  }
  return false;
}

function chainEnd(node: ts.Node): string {
  let name = "";
  for (let link = node; (link.parent as ts.CallExpression).expression === link; link = link.parent)
    if (isMember(link.parent) && name !== "locals") name = link.parent.name.text;
  return name;
}

/** The parameters of a function that it is expected to call, or to answer, once. */
function dueIn(host: FunctionNode): Binding[] {
  const [first, second] = parametersOf(host).map(({ name }) => bindingOf(name));
  if (ts.isNewExpression(host.parent) && host.parent.expression.getText().endsWith("Promise"))
    return [first, second].filter((each) => each !== undefined);
  const callback = callbackOf(host);
  const isDue =
    callback !== undefined &&
    (isCallbackName(callback.binding.name) || /^(release|reply)$/.test(callback.binding.name));
  const response =
    /^(req|request)$/.test(first?.name ?? "") && /^(res|response)$/.test(second?.name ?? "") ? [second!] : [];
  return [...(isDue ? [callback.binding] : []), ...response];
}

/** True when every path completes, false when one leaves without, undefined when one runs on. */
function always(
  statements: readonly ts.Node[],
  completes: (node: ts.Node) => boolean,
  facts: Facts,
): boolean | undefined {
  for (const statement of statements) {
    if (statement.kind === K.FunctionDeclaration) continue;
    let outcome: boolean | undefined;
    if (ts.isIfStatement(statement)) {
      const test = simplify(statement.expression, facts);
      const branches = [
        test !== false && statement.thenStatement,
        test !== true && (statement.elseStatement ?? undefined),
      ].filter((each) => each !== false);
      const outcomes = branches.map((branch) => branch && always([branch], completes, facts));
      outcome = outcomes.includes(false) ? false : outcomes.includes(undefined) ? undefined : true;
    } else if (ts.isBlock(statement)) outcome = always(statement.statements, completes, facts);
    else if (ts.isTryStatement(statement)) outcome = always([statement.tryBlock], completes, facts);
    else if (ts.isVariableStatement(statement) || ts.isIterationStatement(statement, false)) outcome = undefined;
    else if (completes(statement) || statement.kind === K.ThrowStatement) outcome = true;
    else if (statement.kind === K.ReturnStatement) outcome = false;
    if (outcome !== undefined) return outcome;
  }
  return undefined;
}

const trusted = new Memo<Program, Set<unknown>>();

/** Callees that some other call already depends on to call back once. */
function trustedCallees(program: Program): Set<unknown> {
  let found = trusted.get(program);
  if (found) return found;
  trusted.set(program, (found = new Set()));
  for (const call of program.files.flatMap((file) => file.scopes.calls)) {
    const last = lastArgumentOf(call);
    const node = last && literalIn(last)?.node;
    const identity = node && takesErrorFirst(node) ? identityOf(call, last) : undefined;
    if (identity && !found.has(identity) && completesHost(node!)) found.add(identity);
  }
  return found;
}

/** A function of the package, or a path from the same variable or the same object's `this`. */
function identityOf(call: ts.CallExpression, argument: ts.Expression): unknown {
  const { callee, args } = shapeOf(call);
  if (args.at(-1) !== argument || !isPath(callee)) return undefined;
  let root = callee;
  let path = "";
  for (; isMember(root); root = root.expression) path = `.${root.name.text}${path}`;
  const self = root.kind === K.ThisKeyword ? root : initializerOf(bindingOf(root));
  const holder = self?.kind === K.ThisKeyword ? thisOwnerOf(self).parent : undefined;
  const [value, other] = valuesOf(root);
  const place =
    holder && ts.isClassLike(holder)
      ? holder
      : isThing(value) && !other
        ? value.node
        : bindingOf(root)?.declarations[0];
  const own = functionsOf(callee).length === 1 ? onlyFunctionOf(callee) : undefined;
  return own ?? (place && `${fileOf(place).path}:${place.pos}${path}`);
}

export function isMeantToRepeat(node: FunctionNode): boolean {
  return REPEATING.test(functionName(node) ?? "");
}
