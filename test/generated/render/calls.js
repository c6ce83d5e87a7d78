import { CHECKS } from "./checks.js";
import { memberReference } from "./containers.js";
import { defineFunction } from "./functions.js";
import { alwaysDefers } from "./leaves.js";
import { choose, ERROR_NAMES, NAMES } from "./scope.js";

const PLAIN_LEAF = { kind: "leaf", source: "backend" };

/** The same call, to a callee that is safe to run beside other work. */
export const deferring = (node) =>
  node.callee.kind === "leaf" && alwaysDefers(node.callee.source) ? node : { ...node, callee: PLAIN_LEAF };

/** Returns `call(callback)`, which gives the call's text. `contract` is what the callee owes this caller. */
export function resolveCallee(at, { callee, argument = 0 }, contract) {
  const { module } = at;
  const input = at.value(argument);
  const member = memberFor(module, callee, contract);
  if (member) {
    const options = member.optionalOptions && argument % 2 === 0 ? ["{ mode: 'given' }"] : [];
    const reference = memberReference(at, member.name);
    return { call: (callback) => callText(reference, [input, ...options, callback].join(", "), argument) };
  }
  const source = callee.source ?? PLAIN_LEAF.source;
  // The call is written at once, so that it counts against the limit before its continuation does.
  const text = module.leafCall(source, contract.results, input, "CALLBACK");
  return { defers: alwaysDefers(source), call: (callback) => text.replace("CALLBACK", () => callback) };
}

function callText(reference, list, variant) {
  const receiver = reference.includes(".") ? reference.slice(0, reference.lastIndexOf(".")) : "null";
  if (variant === 11) return `${reference}.apply(${receiver}, [${list}])`;
  return variant === 10 ? `${reference}.call(${receiver}, ${list})` : `${reference}(${list})`;
}

function memberFor(module, callee, contract) {
  if (callee.kind === "function" && !module.isFull) return defineFunction(module, callee.definition, contract);
  if (callee.kind !== "again" || contract.exact) return undefined;
  const fitting = module.reusable.filter(({ results }) => results === contract.results);
  return choose(fitting, callee.which);
}

export function parameterNames({ error, name }, results) {
  const values = Array.from({ length: results }, (_, index) => choose(NAMES, name + index));
  return [choose(ERROR_NAMES, error), ...values];
}

/** A continuation that checks its error as the node says, and goes on with `rest(context)`. */
export function continuation(at, node, callee, rest) {
  const wanted = CHECKS[node.check];
  const check = (wanted.suits?.({ at, callee, results: node.results }) ?? true) ? wanted : CHECKS.guard;
  if (check.races) at.module.races++;
  if (check.readsEmpty) at.module.readsEmpty = true;
  const [error, ...values] = parameterNames(node, node.results);
  const inner = at.inside([error, ...values], values);
  return {
    parameters: check.omitsParameters ? [] : [error, ...values],
    body: check.render(inner, error, values, () => rest(inner)),
  };
}

export const calleeOf = (at, node) =>
  resolveCallee(at, node, { results: node.results, quiet: at.quiet && CHECKS[node.check].forwards });

/** A call with an inline continuation, as an expression. */
export function checkedCall(at, node, rest) {
  const callee = calleeOf(at, node);
  const { parameters, body } = continuation(at, node, callee, rest);
  return callee.call(at.closure(parameters, body));
}
