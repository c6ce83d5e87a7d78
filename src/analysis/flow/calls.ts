// What a call does to the values that it is given.
import { appliedListOf } from "../../syntax/arguments.js";
import { shapeOf } from "../../syntax/call-shape.js";
import { isRequire } from "../../syntax/imports.js";
import { isCall, isFunctionLiteral, K, lastName, receiverOf, stringValue, ts, unwrap } from "../../syntax/nodes.js";
import { bindsUpToError } from "../callbacks/bound-continuations.js";
import { addImpliedCallback, callHelper, callPromiseMethod } from "./bridges.js";
import { lendContents } from "./combinators.js";
import type { Flows } from "./flows.js";
import { operationAwaitedIn } from "./foreign.js";
import { givesGlobalReceiver } from "./global-receiver.js";
import { callArrayMethod, callEmitterMethod, callGlobal } from "./known-calls.js";
import { callForeign, callLibraryPromise } from "./library-calls.js";
import { callableOf } from "./query.js";
import { noteReplacements, noteTestDoubles } from "./test-doubles.js";
import { addUse, Cell, ESCAPED, hasProperty, isForeign, isThing, type Thing } from "./values.js";

export interface Invocation {
  node: ts.CallExpression | ts.NewExpression;
  name?: string;
  receiver?: Cell;
  argumentNodes: readonly ts.Expression[];
  args: Cell[];
  /** Stands for all arguments from a spread on. */
  rest?: Cell;
  result: Cell;
  isResolved?: true;
  /** Each function has already been given, as its `this`, the receivers on which it is found. */
  isDispatched?: true;
}

export class Calls {
  private unresolved: Invocation[] = [];
  private readonly dispatched = new Set<Cell>();

  constructor(private readonly flows: Flows) {}

  evaluate(node: ts.CallExpression | ts.NewExpression): Cell {
    const { flows } = this;
    const { heap, frame } = flows;
    if (isRequire(node) || (node.expression.kind === K.ImportKeyword && node.arguments?.length))
      return this.load(node as ts.CallExpression);
    const shape = isCall(node) ? shapeOf(node) : undefined;
    const argumentNodes = shape?.bridge ? shape.args : (node.arguments ?? []);
    const callee = shape?.bridge ? shape.callee : unwrap(node.expression);
    const owner = shape?.bridge ? shape.receiver : isCall(node) ? receiverOf(callee) : undefined;
    const isSuper = (owner ?? callee).kind === K.SuperKeyword;
    const target = flows.evaluate(callee);
    const call: Invocation = {
      node,
      name: lastName(callee),
      receiver: isSuper ? frame.receiver : owner && flows.evaluate(owner),
      argumentNodes,
      args: argumentNodes.map((argument) => flows.evaluate(argument)),
      result: new Cell(),
    };
    const spread = argumentNodes.findIndex(ts.isSpreadElement);
    if (spread >= 0) call.rest = heap.union(...call.args.splice(spread));
    const { result } = call;
    if (shape?.bridge) addImpliedCallback(flows, call, shape.bridge === "promisifyResults");
    else if (callHelper(flows, call, callee) || callGlobal(flows, call, callee)) return result;
    noteTestDoubles(flows, call, frame.file);
    this.unresolved.push(call);
    if (owner && !isSuper && !shape?.bridge && call.name !== undefined) this.callMethod(call, target, owner);
    else this.callAll(target, call);
    return result;
  }

  callAll(target: Cell, call: Invocation): void {
    let isUnknown = false;
    this.flows.heap.watch(target, (value) => {
      if (value === "primitive") return;
      if (isForeign(value)) callForeign(this.flows, value, call);
      else if (isThing(value) && value.callable) this.invoke(value, call);
      else if (!isUnknown) {
        isUnknown = true;
        this.callUnknown(call);
      }
    });
  }

  forward(node: ts.Node, target: Cell, args: Cell, receiver: Cell): void {
    this.callAll(target, {
      node: node as ts.CallExpression,
      receiver,
      argumentNodes: [],
      args: [],
      rest: args,
      result: new Cell(),
    });
  }

  /** The function is handed to something that only calls it, so a rewrite of `use` can account for those calls. */
  lend(use: ts.Node, value: Cell, given?: readonly Cell[]): void {
    const { heap } = this.flows;
    heap.watch(value, (each) => {
      if (!isThing(each)) return;
      if (!each.callable) return lendContents(this.flows, use, each);
      addUse(each.callable, use);
      heap.callFromOutside(each, ESCAPED, given);
    });
  }

  callUnknown(call: Invocation): void {
    const { heap } = this.flows;
    call.isResolved = true;
    for (const cell of [call.receiver, call.rest, ...call.args]) if (cell) heap.leak(cell);
    for (const argument of call.args) this.flows.markEnumerated(argument, true);
    noteReplacements(this.flows, call);
    this.flows.handed.note(call);
    heap.add(call.result, "unknown");
  }

  /** A call whose callee has no value, such as a method of a string, is a call of unknown code. */
  settleUnresolved(): boolean {
    const unresolved = this.unresolved;
    this.unresolved = [];
    for (const call of unresolved) if (!call.isResolved) this.callUnknown(call);
    return unresolved.length > 0;
  }

  private load(node: ts.CallExpression): Cell {
    const { modules, frame, heap } = this.flows;
    const [argument] = node.arguments;
    const specifier = stringValue(argument);
    this.flows.evaluate(argument);
    const exports =
      specifier === undefined ? modules.loadComputed(argument, frame.file) : modules.load(specifier, frame.file);
    if (isRequire(node)) return exports;
    heap.leak(exports);
    return heap.unknown;
  }

  private callMethod(call: Invocation, target: Cell, owner: ts.Expression): void {
    const { flows } = this;
    const { heap } = flows;
    const name = call.name!;
    if (
      !/^(call|apply|bind|then|catch|finally)$/.test(name) &&
      !callArrayMethod.handles(name) &&
      !callEmitterMethod.handles(name)
    ) {
      call.isDispatched = true;
      heap.watch(call.receiver!, (value) => isThing(value) && this.dispatch(value, name));
      return this.callAll(target, call);
    }
    heap.watch(call.receiver!, (value) => {
      if (value === "primitive") return;
      const self = heap.holding(value);
      call.isResolved = true;
      const isFunctionMethod = /^(call|apply|bind)$/.test(name) && typeof value !== "string";
      if (
        isFunctionMethod &&
        (isThing(value) ? value.callable && !hasProperty(value, name) : name !== "apply" || value.path.length > 0)
      ) {
        return this.callIndirectly(call, self, owner);
      }
      if (isThing(value) && value.kind === "array" && callArrayMethod.handles(name))
        return callArrayMethod(flows, call, value);
      if (/^(then|catch|finally)$/.test(name) && !call.rest) {
        if (isThing(value) && value.kind === "promise") return callPromiseMethod(flows, call, value);
        const operation = isForeign(value) && operationAwaitedIn(value);
        if (operation) return callLibraryPromise(flows, call, operation);
      }
      if (isThing(value) && callEmitterMethod(flows, call, value)) return;
      const method = { ...call, receiver: self, isResolved: undefined };
      this.unresolved.push(method);
      this.callAll(heap.read(self, name), method);
    });
  }

  /** A method never gets the other values of the receiver, which would spread one unknown object to all its calls. */
  private dispatch(receiver: Thing, name: string): void {
    const { heap } = this.flows;
    const method = heap.lookUp(receiver, name);
    if (this.dispatched.has(method)) return;
    this.dispatched.add(method);
    heap.watch(method, (value) => {
      if (isThing(value) && value.callable && !value.callable.isBound) heap.add(value.callable.receiver, receiver);
    });
  }

  private callIndirectly(call: Invocation, target: Cell, owner: ts.Expression): void {
    const { heap } = this.flows;
    const [receiver = call.rest, ...args] = call.args;
    if (call.name === "call")
      return this.callAll(target, { ...call, receiver, args, argumentNodes: call.argumentNodes.slice(1) });
    const list = isCall(call.node) && appliedListOf(call.node)?.elements;
    if (list && call.argumentNodes.length > 0 && !list.some(ts.isSpreadElement))
      return this.callAll(target, {
        ...call,
        receiver,
        args: list.map((each) => this.flows.evaluate(each)),
        argumentNodes: list,
      });
    if (call.name === "apply") {
      const rest = args[0] ? this.flows.elementsOf(args[0]) : call.rest;
      return this.callAll(target, { ...call, receiver, args: [], argumentNodes: [], rest });
    }
    const literal = unwrap(owner);
    if (isFunctionLiteral(literal) && receiver && args.length === 0) {
      const callable = callableOf(literal);
      callable.isMethod = callable.isBound = true;
      heap.flow(receiver, callable.receiver);
      return heap.flow(target, call.result);
    }
    heap.add(call.result, "unknown");
    const bound: Invocation = { ...call, receiver, args, argumentNodes: [], result: new Cell() };
    heap.watch(target, (value) => {
      const self = heap.holding(value);
      // A step's continuation is called only with what the step delivers, so it stays in sight.
      if (isThing(value) && value.callable?.node && bindsUpToError(call.node, value.callable.node))
        return this.callAll(self, { ...bound, rest: heap.unknown });
      this.callAll(self, bound);
      this.lend(call.node, self);
    });
  }

  invoke(thing: Thing, call: Invocation): void {
    const { heap } = this.flows;
    const { parameters, restFrom, surplus, returns, receiver } = thing.callable!;
    call.isResolved = true;
    addUse(thing.callable!, call.node);
    call.args.forEach((argument, index) => {
      const parameter = parameters[Math.min(index, restFrom ?? index)];
      if (parameter) heap.flow(argument, parameter);
    });
    const isOpenEnded = call.rest !== undefined && call.rest !== heap.primitive;
    if (surplus && (isOpenEnded || call.args.length > parameters.length)) heap.add(surplus, "unknown");
    const missing = parameters.slice(Math.min(call.args.length, restFrom ?? Infinity));
    for (const parameter of missing) heap.flow(call.rest ?? heap.primitive, parameter);
    if (call.node.kind === K.NewExpression) {
      const instance = heap.instanceOf(thing);
      heap.add(receiver, instance);
      if (!thing.callable!.replacesInstance) heap.add(call.result, instance);
      heap.watch(returns, (value) => value !== "primitive" && heap.add(call.result, value));
    } else {
      if (call.receiver && !call.isDispatched && !thing.callable!.isBound) heap.flow(call.receiver, receiver);
      if (!call.isDispatched && !thing.callable!.isBound && givesGlobalReceiver(call.node, thing.callable!.node))
        heap.add(receiver, "unknown");
      heap.flow(returns, call.result);
    }
  }
}
