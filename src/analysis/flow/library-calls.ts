// What a call into a built-in module or a dependency does to the values that it is given.
import { isBuiltin } from "node:module";
import type { OneShot } from "../../catalogue/types.js";
import { Memo } from "../../syntax/memo.js";
import { K, type ts } from "../../syntax/nodes.js";
import { callPromiseMethod } from "./bridges.js";
import type { Invocation } from "./calls.js";
import { ASYNC_LIBRARY, callCombinator } from "./combinators.js";
import type { Flows } from "./flows.js";
import { constructedFrom, entryOf, foreignName, resultOf, yieldOf } from "./foreign.js";
import { callGlobal } from "./known-calls.js";
import { noteRootRequire } from "./root-requires.js";
import { notePathsGiven, noteReplacements } from "./test-doubles.js";
import { Cell, createThing, ESCAPED, type Foreign, isThing } from "./values.js";

const ASSIGNS = /^(util\._extend|(lodash|underscore)\.(assign|assignIn|extend|defaults|merge)|object-assign)$/;

const yieldedArrays = new Memo<ts.Node, Map<Foreign, Cell>>();

export function callForeign(flows: Flows, foreign: Foreign, call: Invocation): void {
  const { heap } = flows;
  const name = foreignName(foreign);
  call.isResolved = true;
  if (/^(util\.inherits|inherits)$/.test(name) && call.args.length === 2) {
    const base = heap.read(call.args[1], "prototype");
    heap.write(call.args[0], "super_", call.args[1]);
    return heap.watch(call.args[0], (child) => isThing(child) && heap.inherit(heap.instanceOf(child), base));
  }
  // `merge` also copies into the objects that the target already holds.
  if (name.endsWith(".merge")) for (const cell of call.args) heap.leak(cell);
  if (ASSIGNS.test(name))
    return callGlobal(flows, call, undefined, "Object.assign") ? undefined : flows.calls.callUnknown(call);
  if (/^events(\.EventEmitter)?$/.test(name) && call.node.kind !== K.NewExpression) return;
  if (ASYNC_LIBRARY.test(foreign.module)) return callCombinator(flows, foreign, call);

  const entry = entryOf(foreign);
  flows.extensions.noteCall(foreign, call);
  const callback = entry?.kind === "one-shot" && !call.rest ? call.args.at(-1) : undefined;
  for (const cell of [call.receiver, call.rest, ...call.args]) if (cell && cell !== callback) heap.leak(cell);
  for (const cell of call.args) flows.markEnumerated(cell, true);
  if (!entry) noteReplacements(flows, call);
  if (!entry && !isBuiltin(foreign.module)) {
    flows.handed.note(call, foreign);
    notePathsGiven(flows, foreign, call);
    noteRootRequire(flows, foreign, call);
  }
  if (callback) callBack(flows, foreign, call, callback);
  flows.requests.noteCall(foreign, call);
  if (/fs(-extra)?\.openSync$/.test(name)) heap.add(call.result, "descriptor");
  else heap.add(call.result, call.node.kind === K.NewExpression ? constructedFrom(foreign) : resultOf(foreign));
}

function callBack(flows: Flows, foreign: Foreign, call: Invocation, callback: Cell): void {
  const { heap } = flows;
  const node = (call.argumentNodes.at(-1) ?? call.node) as ts.CallExpression;
  const args = [heap.unknown, yielded(flows, foreign, call.node)];
  const { results } = entryOf(foreign) as OneShot;
  const rest = results === 0 || results === 1 ? heap.primitive : heap.unknown;
  heap.watch(callback, (value) => {
    if (!isThing(value) || !value.callable) return heap.expose(value, ESCAPED);
    const invocation = { node, receiver: heap.unknown, argumentNodes: [], args, rest };
    flows.calls.invoke(value, { ...invocation, result: new Cell() });
  });
}

/** The first result of a catalogued operation. */
export function yielded({ heap }: Flows, operation: Foreign, node: ts.Node): Cell {
  const entry = entryOf(operation);
  const one = heap.holding(yieldOf(operation));
  if (entry?.kind !== "one-shot" || !entry.yieldsArray) return one;
  // One array for each place and library, or a loop that queries again would never settle.
  const arrays = yieldedArrays.of(node, () => new Map());
  if (!arrays.has(operation)) arrays.set(operation, heap.arrayOf(node, one));
  return arrays.get(operation)!;
}

/** `then`, `catch` or `finally` of what a catalogued operation returns. */
export function callLibraryPromise(flows: Flows, call: Invocation, operation: Foreign): void {
  const promise = createThing("promise", call.node);
  flows.heap.flow(yielded(flows, operation, call.node), promise.rest);
  callPromiseMethod(flows, call, promise);
  // The library's promise need not be a native one.
  flows.heap.add(call.result, "unknown");
}
