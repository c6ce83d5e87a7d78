// Counts how often a callback can fire along the paths through a function.
import { assignsFunction } from "../../syntax/assigned-functions.js";
import { shapeOf } from "../../syntax/call-shape.js";
import { functionGivenAs, functionNamedBy, functionOf, mentions } from "../../syntax/file.js";
import {
  forEachChild,
  type FunctionNode,
  isCall,
  isFunction,
  isFunctionLiteral,
  isInert,
  isOperator,
  K,
  lastName,
  receiverOf,
  some,
  ts,
  unwrap,
} from "../../syntax/nodes.js";
import { type Binding, bindingOf } from "../../syntax/scopes.js";
import { matchBoundContinuation } from "../callbacks/bound-continuations.js";
import { carriersOf } from "../callbacks/carriers.js";
import { relayAround } from "../callbacks/relays.js";
import { alwaysLeaves } from "../facts/conditions.js";
import { assuming, type Facts, NO_FACTS, simplify } from "../facts/facts.js";
import { functionsOf } from "../flow/query.js";
import { dualCalleeTestedBy, excludes } from "./alternatives.js";
import { calleeOfCall } from "./callees.js";
import { matchCountedCalls } from "./counted-calls.js";
import { matchErrorCheck } from "./error-checks.js";
import { matchFanIn } from "./fan-in.js";
import { type Firing, inherit, MANY, NONE, ONE } from "./fire-counts.js";
import { handlesException, isCounted, isErrorGuarded, isInsideTry } from "./guards.js";
import { handedOver } from "./handing-over.js";
import { completedBy, isTest, isUnsubscribing } from "./outcomes.js";

export function firingOf(callback: Binding, statements: readonly ts.Node[]): Firing {
  const firing: Firing = { isUncertain: false, leansOn: [], repeatingParameters: [] };
  const carriers = [...carriersOf(callback)];
  const present: Facts = assuming(NO_FACTS, [callback], "function");
  const summaries = new Map<ts.Node, number>();
  const carries = (node: ts.Node): boolean => carriers.some((carrier) => mentions(node, carrier));
  let exits = 0;
  let breaks = 0;
  let continues = 0;
  /** The states in which a `break` has left for each label. */
  const leaving = new Map<string, number>();
  /** The states in which a statement of the `try` block may have thrown. */
  let throws = 0;
  let answered: ts.Node | undefined;

  const add = (state: number, effect: number, at: ts.Node): number => {
    if (state & ~NONE && effect & ~NONE) {
      firing.twiceAt ??= at;
      if (answered && isErrorGuarded(answered)) firing.missingReturnAt ??= answered;
    }
    const shifted = (bits: number): number => ((bits << 1) & (ONE | MANY)) | (bits & MANY);
    return (effect & NONE ? state : 0) | (effect & ONE ? shifted(state) : 0) | (effect & MANY && state ? MANY : 0);
  };

  const run = (nodes: readonly ts.Node[], at: ts.Node): number => {
    const outer = { exits, breaks, throws, answered };
    [exits, breaks, answered] = [0, 0, undefined];
    const effect = inSequence(NONE, nodes) | exits;
    if (effect & NONE) firing.neverAt ??= at;
    ({ exits, breaks, throws, answered } = outer);
    return effect;
  };

  /** Counted calls report their first failure, whatever the last success does. */
  const afterCounting = (final: readonly ts.Node[], at: ts.Node): number => run(final, at) | ONE;

  const effectOf = (node: FunctionNode): number => {
    if (!summaries.has(node)) {
      summaries.set(node, ONE);
      summaries.set(node, run([node.body!], node));
    }
    return summaries.get(node)!;
  };

  /** What calling the argument does; 0 when it has nothing to do with the callback. */
  const effectOfArgument = (argument: ts.Expression): number => {
    if (!carries(argument)) return 0;
    const node = unwrap(argument);
    const value = isOperator(node, K.BarBarToken) ? node.left : node;
    if (bindingOf(value) === callback || isBoundForTimer(value, callback)) return ONE;
    const definition = functionGivenAs(value);
    if (definition) return effectOf(definition);
    const bound = matchBoundContinuation(value);
    if (bound && bindingOf(bound.callback) === callback && bound.node.arguments.filter(carries).length === 1)
      return handedOver(bound.node, bound.callback, ONE, callback, firing);
    firing.isUncertain = true;
    return NONE;
  };

  const call = (state: number, node: ts.CallExpression): number => {
    const { callee, args } = shapeOf(node);
    const name = lastName(callee) ?? "";
    if (/^(then|catch)$/.test(name)) {
      const handlers: number[] = [];
      let link: ts.Expression = node;
      for (
        ;
        isCall(link) && /^(then|catch)$/.test(lastName(link.expression) ?? "");
        link = (unwrap(link.expression) as ts.PropertyAccessExpression).expression ?? link.expression
      ) {
        handlers.push(...link.arguments.map(effectOfArgument).filter(Boolean));
      }
      const areAlternatives = node.arguments.length === 2 && handlers.length === node.arguments.filter(carries).length;
      if (!areAlternatives) firing.isUncertain = true;
      return add(step(state, link), handlers.reduce((all, each) => all | each, 0) || NONE, node);
    }
    if (isUnsubscribing(node) || /^clear(Timeout|Immediate)$/.test(name)) return state;
    const direct =
      bindingOf(callee) === callback || (name === "apply" && carries(callee) && !isFunctionLiteral(callee));
    const local = isFunctionLiteral(callee) ? callee : carries(callee) ? functionNamedBy(callee) : undefined;
    if (direct || local) {
      if (args.some(carries) || (name === "apply" && !relayAround(receiverOf(callee)!))) firing.isUncertain = true;
      const next = add(state, local ? effectOf(local) : ONE, node);
      if (direct) answered = node;
      if (isInsideTry(node, handlesException)) firing.inTryAt ??= node;
      return next;
    }
    state = step(state, callee);
    let effects = 0;
    for (const argument of args) {
      const effect = effectOfArgument(argument);
      if (effect & ~NONE) effects |= handedOver(node, argument, effect, callback, firing);
    }
    return add(state, effects || NONE, node);
  };

  /** Checks of one value against different constants are alternatives, though each is an `if` of its own. */
  const inSequence = (start: number, nodes: readonly ts.Node[]): number => {
    let [state, before] = [start, start];
    for (const [index, node] of nodes.entries()) {
      const counted =
        carriers.length > 1 && ts.isExpressionStatement(node) && carries(node)
          ? matchCountedCalls(nodes.slice(index), callback)
          : undefined;
      if (counted) {
        for (const each of counted.calls) inherit(firing, firingOf(counted.done, [each]));
        return add(state, afterCounting(counted.final, node), node);
      }
      if (excludes(nodes[index - 1], node)) {
        answered = undefined;
        state |= step(before, node);
      } else state = step((before = state), node);
    }
    return state;
  };

  const step = (state: number, node: ts.Node): number => {
    if (state === 0 || isFunction(node) || assignsFunction(node)) return state;
    switch (node.kind) {
      case K.Block:
        return inSequence(state, (node as ts.Block).statements);
      case K.ReturnStatement:
        exits |= (node as ts.ReturnStatement).expression
          ? work(state, (node as ts.ReturnStatement).expression!)
          : state;
        if (state === NONE && !carries(node)) firing.neverAt ??= node;
        answered = undefined;
        return 0;
      case K.ThrowStatement:
        throws |= state;
        return 0;
      case K.BreakStatement: {
        const label = (node as ts.BreakStatement).label?.text;
        breaks |= state;
        if (label !== undefined) leaving.set(label, (leaving.get(label) ?? 0) | state);
        return 0;
      }
      case K.LabeledStatement: {
        const { label, statement } = node as ts.LabeledStatement;
        const outer = leaving.get(label.text) ?? 0;
        leaving.set(label.text, 0);
        const passed = step(state, statement);
        const left = leaving.get(label.text)!;
        leaving.set(label.text, outer);
        return ts.isIterationStatement(statement, false) ? passed : passed | left;
      }
      case K.ContinueStatement:
        continues |= state;
        return 0;
      case K.IfStatement:
        return branch(
          state,
          (node as ts.IfStatement).expression,
          (node as ts.IfStatement).thenStatement,
          (node as ts.IfStatement).elseStatement,
        );
      case K.ConditionalExpression:
        return branch(
          state,
          (node as ts.ConditionalExpression).condition,
          (node as ts.ConditionalExpression).whenTrue,
          (node as ts.ConditionalExpression).whenFalse,
        );
      case K.SwitchStatement:
        return choose(state, node as ts.SwitchStatement);
      case K.TryStatement: {
        const { tryBlock, catchClause, finallyBlock } = node as ts.TryStatement;
        const outer = throws;
        throws = state;
        const passed = step(state, tryBlock);
        const after = passed | (catchClause ? step(throws, catchClause.block) : 0);
        throws = outer;
        if (finallyBlock && carries(node)) firing.workAfterAt ??= finallyBlock;
        return finallyBlock ? step(after, finallyBlock) : after;
      }
      case K.ExpressionStatement:
      case K.VariableStatement:
        return work(state, node);
    }
    const fanIn = carries(node) ? matchFanIn(node, callback) : undefined;
    if (fanIn && calleeOfCall(fanIn.step, fanIn.step.arguments.at(-1)!).contract.fires === "many")
      firing.repeatsAt ??= fanIn.step;
    if (fanIn) return add(state, afterCounting(fanIn.final, node), node);
    if (ts.isIterationStatement(node, false)) return repeat(state, node);
    if (!carries(node)) return state;
    if (ts.isVariableDeclaration(node) && bindingOf(node.name) && functionOf(bindingOf(node.name)!)) return state;
    if (isOperator(node, K.AmpersandAmpersandToken)) return branch(state, node.left, node.right, undefined);
    if (isCall(node)) return call(state, node);
    if (
      bindingOf(node) &&
      !isTest(node) &&
      !callback.writes.includes(node as ts.Identifier) &&
      node.parent.kind !== K.VariableDeclaration
    )
      firing.isUncertain = true;
    forEachChild(node, (child) => {
      const isStored = isFunction(child) && carries(child);
      // Nobody knows when it runs, but what it does then can still show a second call.
      if (isStored) {
        effectOf(child as FunctionNode);
        firing.isUncertain = true;
      }
      state = step(state, child);
    });
    return state;
  };

  const work = (state: number, node: ts.Node): number => {
    if (state & ~throws && !isInert(node)) throws |= state;
    if (answered && state & ~NONE && !carries(node) && !isInert(node)) {
      firing.workAfterAt ??= node;
      if (state & NONE && isErrorGuarded(answered)) firing.missingReturnAt ??= answered;
    }
    return ts.isExpression(node)
      ? step(state, node)
      : (forEachChild(node, (child) => void (state = step(state, child))), state);
  };

  const branch = (
    state: number,
    condition: ts.Expression,
    whenTrue: ts.Node,
    otherwise: ts.Node | undefined,
  ): number => {
    // A callee that may take a callback or give a promise is taken to do one or the other.
    const dual = state === ONE ? dualCalleeTestedBy(condition, carries) : undefined;
    if (dual) {
      firing.assumedAt ??= dual;
      return (step(NONE, whenTrue) & MANY) | (otherwise ? step(state, otherwise) : state);
    }
    if (bindingOf(matchErrorCheck(condition)?.callback) === callback) {
      if (!isInert(whenTrue)) firing.workAfterAt ??= whenTrue;
      return step(add(state, ONE, condition), whenTrue) | (otherwise ? step(state, otherwise) : state);
    }
    const test = simplify(condition, present);
    const before = answered;
    // `if (!isValid(input, cb)) return`: what the helper returns may say whether it has called back.
    const asksHelper = some(
      condition,
      (node) =>
        isCall(node) &&
        node.arguments.some((each) => bindingOf(each) === callback) &&
        functionsOf(node.expression).length > 0 &&
        !isTest(node.arguments[0]),
    );
    if (asksHelper && ts.isStatement(whenTrue) && alwaysLeaves(whenTrue, NO_FACTS)) {
      firing.isUncertain = true;
      exits |= add(state, ONE, condition);
      return otherwise ? step(state, otherwise) : state;
    }
    state = step(state, condition);
    const first = test === false ? 0 : step(state, whenTrue);
    const answeredFirst = first ? answered : undefined;
    answered = before;
    const second = test === true ? 0 : otherwise ? step(state, otherwise) : state;
    answered = (second ? answered : undefined) ?? answeredFirst;
    return first | second;
  };

  const choose = (state: number, { caseBlock: { clauses } }: ts.SwitchStatement): number => {
    const outer = breaks;
    const before = answered;
    breaks = 0;
    const last = clauses.reduce((fallen, clause) => {
      if (!fallen) answered = before;
      return clause.statements.reduce(step, state | fallen);
    }, 0);
    const after = last | breaks | (clauses.some(ts.isDefaultClause) ? 0 : state);
    breaks = outer;
    return after;
  };

  const repeat = (state: number, node: ts.IterationStatement): number => {
    const outer = { breaks, continues, exits };
    [breaks, continues, exits] = [0, 0, 0];
    let round = step(NONE, node.statement) | continues;
    forEachChild(node, (part) => {
      if (part !== node.statement && carries(part)) round |= step(NONE, part);
    });
    exits = outer.exits | add(state, exits, node);
    if (round & ~NONE) firing.isUncertain = true;
    if (round & ~NONE && !isCounted(node.statement, callback)) firing.repeatsAt ??= node;
    const after = state | add(state, breaks || NONE, node);
    ({ breaks, continues } = outer);
    return after;
  };

  if (statements.length > 0) run(statements, statements[0].parent);
  return firing;
}

function isBoundForTimer(argument: ts.Expression, callback: Binding): boolean {
  return isCall(argument.parent) && completedBy(argument.parent).some((each) => bindingOf(each) === callback);
}
