// Calls of the language's own functions, modelled so that values need not escape through them.
import { initializerOf } from "../../syntax/file.js";
import {
  isFunction,
  isIdentifier,
  isMember,
  isNull,
  isUndefined,
  K,
  propertyName,
  some,
  stringValue,
  ts,
  unwrap,
} from "../../syntax/nodes.js";
import { bindingOf } from "../../syntax/scopes.js";
import { promiseOf } from "./bridges.js";
import type { Invocation } from "./calls.js";
import type { Flows } from "./flows.js";
import { describedSourceOf, noteDescribed } from "./property-descriptors.js";
import {
  Cell,
  createThing,
  ESCAPED,
  hasProperty,
  isForeign,
  isOpaque,
  isThing,
  lineage,
  type Thing,
} from "./values.js";

const READS_ONLY =
  /^(console\.\w+|JSON\.stringify|Array\.isArray|Math\.\w+|String|Number|Boolean|isNaN|parseInt|parseFloat)$/;

/** Says whether the call was of a global that is modelled. */
export function callGlobal(
  flows: Flows,
  call: Invocation,
  callee: ts.Expression | undefined,
  name = globalName(callee),
): boolean {
  const { heap } = flows;
  const [first, ...others] = call.args;
  if (name === undefined || call.rest) return false;
  const replacer = name === "JSON.stringify" ? call.argumentNodes[1] : undefined;
  if (READS_ONLY.test(name) && (!replacer || isNull(replacer) || isUndefined(replacer))) {
    heap.add(call.result, "primitive");
    return true;
  }
  if (/^Promise(\.(resolve|reject|all|allSettled|race|any))?$/.test(name)) {
    for (const argument of call.args) heap.leak(argument);
    heap.add(call.result, promiseOf(flows, call.node, promisedBy(flows, name, call)));
    return true;
  }
  if (!first) return false;
  switch (name) {
    case "Object.keys":
    case "Object.getOwnPropertyNames":
      flows.markEnumerated(first, isNoPrototype(call.argumentNodes[0]));
      heap.flow(heap.arrayOf(call.node, heap.primitive), call.result);
      return true;
    case "Object.create": {
      if (others.length > 0) {
        noteDescribed(flows, call.argumentNodes[1]);
        return false;
      }
      const thing = createThing("object", call.node);
      heap.inherit(thing, first);
      heap.add(call.result, thing);
      return true;
    }
    case "Object.setPrototypeOf":
      heap.write(first, "__proto__", others[0] ?? heap.primitive);
      heap.flow(first, call.result);
      return true;
    case "Object.freeze":
      heap.flow(first, call.result);
      return true;
    case "Object.assign":
      for (const [index, source] of others.entries()) assignFrom(flows, first, source, call.argumentNodes[index + 1]);
      heap.flow(first, call.result);
      return true;
    case "Object.defineProperties":
      noteDescribed(flows, call.argumentNodes[1]);
      copyDescribed(flows, first, call.argumentNodes[1]);
      return false;
    case "Object.defineProperty":
      if (call.argumentNodes[0].getText() === "Array.prototype")
        heap.arrayAccessors.add(stringValue(call.argumentNodes[1]));
      copyDescribed(flows, first, call.argumentNodes[2]);
      for (const descriptor of others) heap.leak(descriptor);
      if (mayUseThis(call.argumentNodes[2])) heap.leak(first);
      heap.write(first, stringValue(call.argumentNodes[1]), heap.unknown, undefined, call.node);
      heap.flow(first, call.result);
      return true;
    default:
      return false;
  }
}

function promisedBy(flows: Flows, name: string, { node, args: [first] }: Invocation): Cell {
  const { heap } = flows;
  if (first && name === "Promise.resolve") return flows.awaited(first);
  // The elements share one cell, so each may be any of them.
  return first && name === "Promise.all" ? heap.arrayOf(node, flows.awaited(flows.elementsOf(first))) : heap.unknown;
}

function copyDescribed(flows: Flows, target: Cell, descriptor: ts.Expression | undefined): void {
  const source = describedSourceOf(descriptor);
  if (source) assignFrom(flows, target, flows.evaluate(source), source);
}

function assignFrom(flows: Flows, target: Cell, source: Cell, written: ts.Expression | undefined): void {
  const { heap } = flows;
  heap.watch(target, (value) => {
    if (isThing(value)) return flows.definitions.copy(value, source);
    if (value === "primitive") return;
    heap.leak(source);
    heap.watch(source, (copied) => {
      if (!isThing(copied)) return heap.write(heap.holding(value), undefined, source);
      for (const [name, member] of copied.properties) heap.write(heap.holding(value), name, member, written);
    });
  });
}

/** Instances and their prototype are one thing, so only the syntax can say that the keys are an instance's own. */
function isNoPrototype(expression: ts.Expression): boolean {
  const node = initializerOf(bindingOf(unwrap(expression))) ?? unwrap(expression);
  return node.kind === K.ThisKeyword || node.kind === K.NewExpression;
}

/** Accessors that are written elsewhere may. */
function mayUseThis(descriptor: ts.Expression | undefined): boolean {
  if (!descriptor || !ts.isObjectLiteralExpression(descriptor)) return true;
  const isWrittenElsewhere = (member: ts.ObjectLiteralElementLike): boolean =>
    !member.name ||
    (/^[gs]et$/.test(propertyName(member.name) ?? "get") &&
      !isFunction(ts.isPropertyAssignment(member) ? member.initializer : member));
  return descriptor.properties.some(isWrittenElsewhere) || some(descriptor, ({ kind }) => kind === K.ThisKeyword, true);
}

function globalName(callee: ts.Expression | undefined): string | undefined {
  const root = callee && isMember(callee) ? callee.expression : callee;
  if (!root || !isIdentifier(root) || bindingOf(root)) return undefined;
  return root === callee ? root.text : `${root.text}.${(callee as ts.PropertyAccessExpression).name.text}`;
}

const ARRAY_METHOD =
  /^(push|unshift|splice|fill|pop|shift|at|slice|concat|reverse|sort|filter|forEach|map|some|every|find|findIndex|join|indexOf|includes)$/;

export function callArrayMethod(flows: Flows, call: Invocation, array: Thing): void {
  const { heap } = flows;
  const name = call.name!;
  const given = [...call.args, ...(call.rest ? [call.rest] : [])];
  const self = heap.holding(array);
  const visited = new Cell();
  if (/^(push|unshift|splice|fill|concat)$/.test(name)) {
    for (const cell of name === "splice" && !call.rest ? given.slice(2) : given) {
      heap.flow(cell, array.rest);
      if (name === "concat")
        heap.watch(cell, (value) => isThing(value) && value.kind === "array" && heap.flow(value.rest, array.rest));
    }
  } else if (/^(sort|filter|forEach|map|some|every|find|findIndex)$/.test(name) && given[0]) {
    const args = [array.rest, name === "sort" ? array.rest : heap.primitive, self];
    const node = call.argumentNodes[0] as ts.CallExpression;
    flows.calls.callAll(given[0], { node, receiver: given[1], argumentNodes: [], args, result: visited });
  }
  if (name === "map") heap.flow(heap.arrayOf(call.node, visited), call.result);
  else if (/^(slice|splice|fill|concat|reverse|sort|filter)$/.test(name)) heap.add(call.result, array);
  else heap.flow(/^(pop|shift|at|find)$/.test(name) ? array.rest : heap.primitive, call.result);
}
callArrayMethod.handles = (name: string): boolean => ARRAY_METHOD.test(name);

/** An event emitter shows itself only to its listeners. Says whether the thing is one. */
export function callEmitterMethod(flows: Flows, call: Invocation, thing: Thing): boolean {
  const { heap } = flows;
  const isEmitter = lineage(thing).some((each) =>
    each.parents.values.some((parent) => isForeign(parent) && parent.module === "events"),
  );
  if (!callEmitterMethod.handles(call.name!) || !isEmitter || hasProperty(thing, call.name!)) return false;
  for (const cell of [...call.args, ...(call.rest ? [call.rest] : [])]) {
    heap.leak(cell);
    heap.watch(cell, (value) => isThing(value) && value.callable && heap.add(value.callable.receiver, thing));
  }
  const listener = /^(on|once|addListener)$/.test(call.name!) ? (call.args[1] ?? call.rest) : undefined;
  if (listener) heap.watch(listener, (value) => isOpaque(value) && heap.expose(thing, ESCAPED));
  heap.add(call.result, call.name === "emit" ? "primitive" : thing);
  return true;
}
callEmitterMethod.handles = (name: string): boolean =>
  /^(emit|on|once|off|addListener|removeListener|removeAllListeners|setMaxListeners)$/.test(name);
