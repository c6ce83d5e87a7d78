// Follows values through promises and through the bridges that a migration writes, so that a later run knows as much.
import { isFunctionLiteral, type ts } from "../../syntax/nodes.js";
import type { Invocation } from "./calls.js";
import type { Flows } from "./flows.js";
import { Cell, createThing, type Thing } from "./values.js";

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
    uses: new Set(),
  };
  heap.leak(error);
  call.args.push(heap.holding(callback));
  heap.add(
    call.result,
    promiseOf(flows, call.node, givesAll ? heap.arrayOf(call.node, heap.union(first, others)) : first),
  );
  call.result = new Cell();
}

/** `asCallback(work, callback)`. */
export function callAsCallback(flows: Flows, call: Invocation): void {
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
  if (call.name !== "then") heap.flow(promise.rest, settled);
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
