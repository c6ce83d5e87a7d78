// Whether `asCallback` can give a callback exactly what it got before, and the call that does so.
import { callbackOf, takesErrorFirst } from "../../src/analysis/callbacks/callbacks.js";
import type { Delivery, Outcomes } from "../../src/analysis/contracts/contract.js";
import { throwsOnPurpose } from "../../src/analysis/hazards/throws.js";
import { callableOf, thingOf } from "../../src/analysis/flow/query.js";

import { type Effect, effectsOf, quote, refuse } from "../../src/lower/context.js";
import type { Code } from "../../src/tree/tree.js";
import { functionNamedBy } from "../../src/syntax/file.js";
import {
  type FunctionNode,
  isCall,
  isUndefined,
  K,
  literalIn,
  parametersOf,
  statementsIn,
  ts,
} from "../../src/syntax/nodes.js";
import { type Binding, bindingOf } from "../../src/syntax/scopes.js";

export function checkErrorFirst({ valueFirstAt, thenableAt }: Outcomes): void {
  if (valueFirstAt) refuse("not-error-first", valueFirstAt, `the callback gets ${quote(valueFirstAt)} first`);
  if (thenableAt) refuse("thenable-result", thenableAt, `${quote(thenableAt)} has a \`then\` method`);
}

export function deliveryOf(outcomes: Outcomes, at: ts.Node): Delivery {
  const { counts, isOpen, failures, receiverAt, mayBeUndefined, empties } = outcomes;
  checkErrorFirst(outcomes);
  if (receiverAt) refuse("callback-this", receiverAt, `the callback is given ${quote(receiverAt)} as its \`this\``);
  if (isOpen) refuse("result-count", at, "the callback is handed on to code whose results are unknown");
  if (empties.includes("false")) refuse("not-error-first", at, "the callback gets `false` in the place of the error");
  const most = Math.max(0, ...counts);
  const isBare = empties.length === 1 && empties[0] === "undefined";
  if (most > 0 && isBare) refuse("result-count", at, "the callback gets `undefined` before its results");
  if (failures.length === 1 && failures[0] === "null" && counts.every((count) => count === 1)) return "null on error";
  if (failures.some((failure) => failure !== "nothing"))
    refuse("result-beside-error", at, "the callback can get a result beside an error");
  if (most > 1) return "several results";
  if (most === 0) return isBare ? "no arguments" : "no result";
  if (counts.length === 1) return "one result";
  if (mayBeUndefined)
    refuse("result-count", at, "the callback gets no result on one path, and on another one that may be undefined");
  return "optional result";
}

/** `isPresent`: code before the call has made sure that there is a callback. */
export function callbackFor(binding: Binding, { whenAbsent }: Outcomes, isPresent: boolean, at: ts.Node): Code {
  if (isPresent || !whenAbsent) return binding;
  if (whenAbsent === "other")
    refuse("callback-optional", at, "the callback is handed on to code that does something else without one");
  const testsType = binding.references.some(
    ({ parent }) => ts.isTypeOfExpression(parent) || /isFunction|instanceof/.test(parent.getText().slice(0, 40)),
  );
  return testsType
    ? ["typeof ", binding, " === ", { kind: "need", quoted: "function" }, " ? ", binding, " : () => {}"]
    : [binding, " || (() => {})"];
}

export function asCallback(work: Code, callback: Code, delivery: Delivery): Code {
  return [
    { kind: "need", helper: "asCallback" },
    "(",
    work,
    ", ",
    callback,
    delivery === "one result" ? "" : [", ", { kind: "need", quoted: delivery }],
    ")",
  ];
}

/** A `throw` in a continuation ends the process. Passed to the callback instead, it must not go unnoticed. */
export function checkCrashes(host: FunctionNode, outcomes: Outcomes, effects: readonly Effect[]): void {
  const thrown = effectsOf(effects, "merged")
    .flatMap(({ node }): readonly ts.Node[] => statementsIn(node.body!) ?? [node.body!])
    .find((each: ts.Node) => throwsOnPurpose(each, 0));
  if (!thrown) return;
  const isOptional = outcomes.whenAbsent !== undefined || callbackOf(host)?.whenAbsent === "silent";
  if (isOptional || !areErrorsHeard(host, outcomes.failures.length > 0, new Set())) {
    refuse("crash-would-be-silent", thrown, `${quote(thrown)} would reach a caller that may ignore errors`);
  }
}

/** A face has one way to signal success. A caller that tells `null` from `undefined` would notice. */
export function checkEmptyValues(host: FunctionNode, { empties }: Outcomes): void {
  if (empties.length < 2) return;
  for (const use of callableOf(host).uses) {
    const continuation = continuationOf(use);
    const error = continuation && bindingOf(parametersOf(continuation)[0]?.name);
    const comparison = error?.references.map(({ parent }) => parent).find(comparesWithEmpty);
    if (comparison)
      refuse("empty-value-compared", host, `a caller tests ${quote(comparison)}, and the empty value varies`);
  }
}

function comparesWithEmpty(node: ts.Node): boolean {
  return (
    ts.isBinaryExpression(node) &&
    /^[=!]==$/.test(node.operatorToken.getText()) &&
    [node.left, node.right].some((side) => side.kind === K.NullKeyword || isUndefined(side))
  );
}

function continuationOf(use: ts.Node): FunctionNode | undefined {
  const last = isCall(use) ? use.arguments.at(-1) : undefined;
  return last && (literalIn(last)?.node ?? functionNamedBy(last));
}

function areErrorsHeard(host: FunctionNode, canFail: boolean, visited: Set<FunctionNode>): boolean {
  if (visited.has(host)) return true;
  visited.add(host);
  if (thingOf(host).exposure && !canFail) return false;
  return [...callableOf(host).uses].every((use) => {
    const last = isCall(use) ? use.arguments.at(-1) : undefined;
    const continuation = continuationOf(use);
    if (continuation)
      return takesErrorFirst(continuation) && bindingOf(parametersOf(continuation)[0].name)!.references.length > 0;
    const owner = bindingOf(last)?.scope.node as FunctionNode | undefined;
    return (
      owner?.body !== undefined &&
      callbackOf(owner)?.binding === bindingOf(last) &&
      !callbackOf(owner)!.whenAbsent &&
      areErrorsHeard(owner, canFail, visited)
    );
  });
}
