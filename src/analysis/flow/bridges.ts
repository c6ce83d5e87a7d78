// Follows values through promises and through the bridges that a migration writes, so that a later run knows as much.
import {
  type Face,
  FACE_CORE,
  FACES,
  helperNamedBy,
  helperOf,
  mayBeHelper,
  noteHelper,
  spreads,
} from "../../syntax/helpers.js";
import { importOf } from "../../syntax/imports.js";
import {
  isAsync,
  isFunctionLiteral,
  isOperator,
  K,
  lastName,
  receiverOf,
  requiredParametersOf,
  type ts,
} from "../../syntax/nodes.js";
import { bindingOf } from "../../syntax/scopes.js";
import type { Invocation } from "./calls.js";
import type { Flows } from "./flows.js";
import { Cell, createThing, isThing, NO_USES, type Thing } from "./values.js";

export function promiseOf({ heap }: Flows, node: ts.Node, value: Cell): Thing {
  // One promise for each place, or a chain that feeds itself would never settle.
  const promise = ((node as { promise?: Thing }).promise ??= createThing("promise", node));
  heap.flow(value, promise.rest);
  return promise;
}

/** `promisify(f)(…)` passes a callback of its own, whose results settle the promise. */
export function addImpliedCallback(flows: Flows, call: Invocation, givesAll: boolean): void {
  const { heap } = flows;
  const [error, first, others] = [new Cell(), new Cell(), new Cell()];
  const callback = createThing("function", call.node);
  callback.callable = {
    parameters: [error, first, others],
    restFrom: 2,
    returns: new Cell(),
    receiver: new Cell(),
    uses: NO_USES,
  };
  heap.leak(error);
  call.args.push(heap.holding(callback));
  heap.add(
    call.result,
    promiseOf(flows, call.node, givesAll ? heap.arrayOf(call.node, heap.union(first, others)) : first),
  );
  call.result = new Cell();
}

/** Says whether the call was of a helper. Their bodies are not followed, or all values would meet in them. */
export function callHelper(flows: Flows, call: Invocation, callee: ts.Expression): boolean {
  const helper = helperNamedBy(callee) ?? importedHelper(flows, callee);
  const [first] = call.args;
  if (!helper || !first || helper === FACE_CORE || helper === "promisifyResults" || helper === "fromCallbackThis")
    return false;
  if (FACES.has(helper)) addFace(flows, call, FACES.get(helper)!);
  else if (helper.startsWith("fromCallback")) {
    const start = { ...call, args: [], argumentNodes: [] };
    addImpliedCallback(flows, start, helper === "fromCallbackAll");
    flows.calls.callAll(first, start);
  } else if (helper === "asCallback" && call.args.length > 1) callAsCallback(flows, call);
  else return false;
  return true;
}

function importedHelper({ modules, frame }: Flows, callee: ts.Expression): string | undefined {
  const binding = bindingOf(callee);
  const imported = binding && mayBeHelper(binding.name) ? importOf(binding) : undefined;
  const declared =
    imported?.member && modules.fileFor(imported.module, frame.file)?.scopes.top.bindings.get(imported.member);
  const helper = declared ? helperOf(declared) : undefined;
  if (helper) noteHelper(binding!, helper);
  return helper;
}

/** The face stands for the function itself, which gains a parameter for the callback. */
function addFace(flows: Flows, call: Invocation, face: Face): void {
  const { heap, calls, definitions } = flows;
  const [work] = call.argumentNodes;
  const { parent } = call.node;
  const owner = isOperator(parent, K.EqualsToken) ? receiverOf(parent.left) : undefined;
  if (isFunctionLiteral(work) && owner && lastName((parent as ts.BinaryExpression).left) !== "exports")
    definitions.makeMethod(work, flows.evaluate(owner));
  heap.flow(call.args[0], call.result);
  heap.watch(call.args[0], (value) => {
    if (!isThing(value) || !value.callable?.node || value.face) return;
    // A member may hold other functions too, such as an override.
    if (!isFunctionLiteral(work) && !isAsync(value.callable.node)) return;
    value.face = face;
    const { parameters, returns, node } = value.callable;
    const optional = parameters.slice(requiredParametersOf(node));
    const callback = new Cell();
    parameters.push(callback);
    for (const cell of optional) heap.watch(cell, (each) => isThing(each) && each.callable && heap.add(callback, each));
    const result = flows.awaited(returns);
    const isSpread = spreads(face.delivery);
    calls.callAll(callback, {
      node: call.node,
      argumentNodes: [],
      args: isSpread ? [heap.unknown] : [heap.unknown, result],
      rest: isSpread ? flows.elementsOf(result) : undefined,
      result: new Cell(),
    });
  });
}

/** `asCallback(work, callback)`, as the first release wrote it. */
function callAsCallback(flows: Flows, call: Invocation): void {
  const { heap, calls } = flows;
  const [work, callback] = call.args;
  const [workNode, callbackNode, delivery] = call.argumentNodes as ts.CallExpression[];
  const promised = isFunctionLiteral(workNode) ? new Cell() : work;
  if (promised !== work) calls.callAll(work, { node: workNode, argumentNodes: [], args: [], result: promised });
  const value = flows.awaited(promised);
  const rest = delivery?.getText().includes("several") ? flows.elementsOf(value) : undefined;
  calls.callAll(callback, {
    node: callbackNode,
    argumentNodes: [],
    args: rest ? [heap.unknown] : [heap.unknown, value],
    rest,
    result: new Cell(),
  });
}

/** `then`, `catch` or `finally` of a promise whose value is known. */
export function callPromiseMethod(flows: Flows, call: Invocation, promise: Thing): void {
  const { heap, calls } = flows;
  const settled = new Cell();
  if (call.name !== "then" || call.args.length === 0) heap.flow(promise.rest, settled);
  // Without a function in that place, the value passes through.
  else heap.watch(call.args[0], (handler) => handler === "primitive" && heap.flow(promise.rest, settled));
  call.args.forEach((handler, index) => {
    const args = [call.name === "then" && index === 0 ? promise.rest : heap.unknown];
    calls.callAll(handler, {
      node: call.argumentNodes[index] as ts.CallExpression,
      argumentNodes: [],
      args,
      result: settled,
    });
  });
  heap.add(call.result, promiseOf(flows, call.node, flows.awaited(settled)));
}
