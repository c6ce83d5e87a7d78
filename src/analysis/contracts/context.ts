// Libraries that run a function in an asynchronous context of their own, which the code after an `await` would not be in.
import { callsIn, type File, fileOf, identifiersIn } from "../../syntax/file.js";
import { Memo } from "../../syntax/memo.js";
import { contains, type FunctionNode, lastName, receiverOf, type ts } from "../../syntax/nodes.js";
import { bindingOf } from "../../syntax/scopes.js";
import { isCallee } from "../callbacks/callbacks.js";
import { functionsOf, targetsOf, valuesOf } from "../flow/query.js";
import { isForeign, type Value } from "../flow/values.js";
import { programOf } from "../program-of.js";
import type { Program } from "../program/program.js";
import type { Outcomes } from "./contract.js";

const CONTEXT_MODULE = /^(async_hooks|domain|cls-hooked|continuation-local-storage|@opentelemetry\/api)$/;

export function setsContext(callee: ts.Expression): boolean {
  const isForeignContext = (value: Value): boolean => isForeign(value) && CONTEXT_MODULE.test(value.module);
  const receiver = receiverOf(callee);
  if (!receiver || !/^(run|runInAsyncScope|runAndReturn|with|exit|enter|enterWith)$/.test(lastName(callee) ?? ""))
    return false;
  return (
    valuesOf(receiver).some(isForeignContext) ||
    (targetsOf(callee).includes("unknown") && usesContexts(programOf(fileOf(callee))))
  );
}

const users = new Memo<Program, boolean>();

export function usesContexts(program: Program): boolean {
  return users.of(program, ({ flows }) =>
    [...flows.modules.dependencies.keys()].some((name) => CONTEXT_MODULE.test(name)),
  );
}

/** `storage.enterWith(store)`, or a helper that does it. The context then holds for the rest of the caller's work. */
function entersContext({ expression }: ts.CallExpression, visited = new Set<FunctionNode>()): boolean {
  if (lastName(expression)?.startsWith("enter") && setsContext(expression)) return true;
  const isCallback = bindingOf(expression)?.kind === "parameter";
  const enters = (helper: FunctionNode): boolean =>
    !visited.has(helper) && callsIn(helper).some((call) => entersContext(call, visited.add(helper)));
  return !isCallback && functionsOf(expression).some(enters);
}

const setters = new Memo<File, { call: ts.CallExpression; enters: boolean }[]>();

function settersIn(file: File): { call: ts.CallExpression; enters: boolean }[] {
  return setters.of(file, ({ scopes }) =>
    scopes.calls
      .map((call) => ({ call, enters: entersContext(call) }))
      .filter(({ call, enters }) => enters || setsContext(call.expression)),
  );
}

/** The call, between `root` and the reference, that runs the reference in a context or enters one before it. */
export function contextAround(reference: ts.Node, root: ts.Node): Pick<Outcomes, "contextAt" | "leakedContextAt"> {
  const file = fileOf(reference);
  const call = usesContexts(programOf(file))
    ? settersIn(file).find((each) => contains(root, each.call) && (each.enters || contains(each.call, reference)))?.call
    : undefined;
  if (!call) return {};
  // A context around some other function that the caller gave is meant for that, and merely outlasts it.
  const isOtherWork = (name: ts.Identifier): boolean =>
    bindingOf(name)?.scope.node === root &&
    bindingOf(name)?.kind === "parameter" &&
    bindingOf(name) !== bindingOf(reference) &&
    isCallee(name);
  return identifiersIn(call).some(isOtherWork) ? { leakedContextAt: call.expression } : { contextAt: call };
}
