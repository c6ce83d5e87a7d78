// The things that functions, classes and object literals make.
import { argumentsUsesOf, initializerOf } from "../../syntax/file.js";
import { matchFace } from "../../syntax/helpers.js";
import {
  collect,
  type FunctionNode,
  hasModifier,
  isAsync,
  isFunction,
  isFunctionLiteral,
  K,
  parametersOf,
  propertyName,
  ts,
  unwrap,
} from "../../syntax/nodes.js";
import { bindingOf } from "../../syntax/scopes.js";
import type { Flows, Frame } from "./flows.js";
import { receiverFor } from "./foreign.js";
import { callableOf } from "./query.js";
import { addsMethodsToParameter } from "./unseen-arguments.js";
import { type Callable, Cell, createThing, isForeign, isThing, NO_USES, type Thing, type WithCell } from "./values.js";

export class Definitions {
  private uncalled: Thing[] = [];

  constructor(private readonly flows: Flows) {}

  function(node: FunctionNode, context: Partial<Frame> = {}, thing = createThing("function", node)): Thing {
    const { flows } = this;
    const { heap } = flows;
    const outer = flows.frame;
    const parameters = parametersOf(node).map(() => new Cell());
    const callable: Callable = { node, parameters, returns: new Cell(), receiver: new Cell(), uses: NO_USES };
    if (addsMethodsToParameter(node)) callable.isMixin = true;
    if (alwaysReturnsObject(node)) callable.replacesInstance = true;
    thing.callable = callable;
    (node as WithCell).thing = thing;
    this.uncalled.push(thing);
    if (node.name && (node.kind === K.FunctionDeclaration || node.kind === K.FunctionExpression))
      flows.assign(node.name, heap.holding(thing));

    let returns = callable.returns;
    if (node.asteriskToken) {
      heap.leak((returns = new Cell()));
      heap.add(callable.returns, "unknown");
    } else if (isAsync(node)) {
      const promise = createThing("promise", node);
      heap.add(callable.returns, promise);
      heap.flow(flows.awaited((returns = new Cell())), promise.rest);
    }
    flows.frame =
      node.kind === K.ArrowFunction
        ? { ...outer, returns }
        : { file: outer.file, receiver: callable.receiver, returns, ...context };

    for (const [index, parameter] of parametersOf(node).entries()) {
      const cell = parameters[index];
      if (parameter.dotDotDotToken) callable.restFrom = index;
      flows.assign(parameter.name, parameter.dotDotDotToken ? heap.arrayOf(parameter, cell) : cell);
      if (parameter.initializer) flows.assign(parameter.name, flows.evaluate(parameter.initializer));
      if (parameter.modifiers) heap.write(callable.receiver, propertyName(parameter.name), cell);
    }
    if (argumentsUsesOf(node).some((use) => (use.parent as ts.PropertyAccessExpression).name?.text !== "length")) {
      callable.restFrom ??= callable.parameters.push(new Cell()) - 1;
      for (const cell of callable.parameters) heap.leak(cell);
    }
    if (ts.isBlock(node.body!)) flows.visit(node.body);
    else heap.flow(flows.evaluate(node.body!), returns);
    flows.frame = outer;
    return thing;
  }

  /** A function written as a member of `owner` gets that, or an heir, as its `this`. */
  makeMethod(node: FunctionNode, owner: Cell): void {
    const { heap } = this.flows;
    const callable = callableOf(node);
    callable.isMethod = true;
    heap.watch(owner, (value) => {
      if (!isThing(value)) heap.add(callable.receiver, isForeign(value) ? receiverFor(value) : value);
      else heap.flow(value.heirs, callable.receiver);
    });
  }

  class(node: ts.ClassLikeDeclaration): Thing {
    const { flows } = this;
    const { heap } = flows;
    const thing = createThing("function", node);
    const instance = heap.instanceOf(thing);
    if (node.name) flows.assign(node.name, heap.holding(thing));
    const base = node.heritageClauses?.find(({ token }) => token === K.ExtendsKeyword)?.types[0];
    const superClass = base && flows.evaluate(base);
    const superMembers = superClass && heap.read(superClass, "prototype");
    if (superClass) {
      heap.inherit(thing, superClass);
      heap.inherit(instance, superMembers!);
    }
    for (const member of node.members) {
      const isStatic = hasModifier(member, K.StaticKeyword) || member.kind === K.ClassStaticBlockDeclaration;
      if (ts.isConstructorDeclaration(member) && member.body)
        this.function(member, { superClass, superMembers }, thing);
      else this.member(member, isStatic ? thing : instance, isStatic ? superClass : superMembers);
    }
    if (!thing.callable) {
      // Without a constructor of its own, the arguments go to the base class.
      thing.callable = {
        parameters: [new Cell()],
        restFrom: 0,
        returns: new Cell(),
        receiver: new Cell(),
        uses: NO_USES,
      };
      if (superClass) flows.calls.forward(node, superClass, thing.callable.parameters[0], instance.heirs);
    }
    heap.flow(instance.heirs, thing.callable.receiver);
    if ([node, ...node.members].some((each) => hasModifier(each, K.Decorator))) heap.leak(heap.holding(thing));
    return thing;
  }

  object(node: ts.ObjectLiteralExpression): Thing {
    const thing = createThing("object", node);
    for (const member of node.properties) {
      if (ts.isSpreadAssignment(member)) this.copy(thing, this.flows.evaluate(member.expression));
      else this.member(member, thing, undefined);
    }
    return thing;
  }

  /** Copying properties is modelled as inheriting them. */
  copy(target: Thing, source: Cell): void {
    const { heap } = this.flows;
    heap.watch(source, (value) => {
      if (isThing(value)) heap.inherit(target, heap.holding(value));
      else if (value !== "primitive") heap.add(target.rest, "unknown");
    });
  }

  /** Code that nothing calls still has to keep working, so its parameters may be anything. */
  settleUncalled(): boolean {
    const uncalled = this.uncalled;
    this.uncalled = [];
    for (const thing of uncalled) {
      if (thing.callable!.uses.size === 0) this.flows.heap.callFromOutside(thing, 0);
    }
    return uncalled.length > 0;
  }

  private member(
    member: ts.ClassElement | ts.ObjectLiteralElementLike,
    owner: Thing,
    superMembers: Cell | undefined,
  ): void {
    const { flows } = this;
    const { heap } = flows;
    const self = heap.holding(owner);
    const name = member.name && propertyName(member.name);
    if (member.name && ts.isComputedPropertyName(member.name)) flows.evaluate(member.name.expression);
    // A decorator may put anything in the member's place.
    if ([member, member.parent].some((each) => hasModifier(each, K.Decorator)) && name !== undefined)
      heap.add(heap.property(owner, name), "unknown");
    if (isFunction(member)) {
      const thing = this.function(member, { superMembers });
      const { returns, parameters } = thing.callable!;
      this.makeMethod(member, self);
      if (member.kind === K.MethodDeclaration) heap.write(self, name, heap.holding(thing));
      else if (member.kind === K.GetAccessor) heap.write(self, name, returns);
      else if (parameters[0]) heap.flow(heap.read(owner.heirs, name), parameters[0]);
      return;
    }
    if (ts.isShorthandPropertyAssignment(member)) return heap.write(self, name, flows.evaluate(member.name));
    const outer = flows.frame;
    if (owner.kind !== "object") flows.frame = { file: outer.file, receiver: owner.heirs, superMembers };
    const { initializer } = member as ts.PropertyAssignment | ts.PropertyDeclaration;
    if (initializer) {
      heap.write(self, name, flows.evaluate(initializer));
      const method = unwrap(matchFace(initializer)?.work ?? initializer);
      if (isFunctionLiteral(method)) this.makeMethod(method, self);
    } else if (ts.isClassStaticBlockDeclaration(member)) flows.visit(member.body);
    flows.frame = outer;
  }
}

function alwaysReturnsObject({ body }: FunctionNode): boolean {
  const givesObject = ({ expression }: ts.ReturnStatement): boolean =>
    expression !== undefined &&
    ts.isObjectLiteralExpression(initializerOf(bindingOf(expression)) ?? unwrap(expression));
  const last =
    body && ts.isBlock(body) ? body.statements.findLast((each) => !ts.isFunctionDeclaration(each)) : undefined;
  return (
    last !== undefined &&
    ts.isReturnStatement(last) &&
    givesObject(last) &&
    collect(body!, ts.isReturnStatement).every(givesObject)
  );
}
