// Counts how often a callback can fire along the paths through a function.
import { functionNamedBy, functionOf, mentions, within } from "../../syntax/file.js";
import { shapeOf } from "../../syntax/imports.js";
import {
  enclosingFunction,
  forEachChild,
  type FunctionNode,
  isCall,
  isFunction,
  isFunctionLiteral,
  isInert,
  isOperator,
  K,
  lastName,
  literalIn,
  statementOf,
  statementsIn,
  ts,
  unwrap,
} from "../../syntax/nodes.js";
import { type Binding, bindingOf } from "../../syntax/scopes.js";
import { calleeOfCall, isIterating, isListening } from "./callees.js";
import { carriersOf } from "../callbacks/carriers.js";
import { combinatorOf } from "./combinators.js";
import { assuming, type Facts, NO_FACTS, simplify } from "../facts/facts.js";
import { matchFanIn } from "./fan-in.js";
import { isCounted, isErrorGuarded, isInsideTry } from "./guards.js";
import { matchListeners } from "./listeners.js";
import { completionAt, isTest } from "./outcomes.js";
import { hasShapeEvidence } from "./shape.js";

export interface Firing {
  twiceAt?: ts.Node;
  /** The completion that a `return` should have followed. */
  missingReturnAt?: ts.Node;
  neverAt?: ts.Node;
  /** It fires in a listener or a loop. */
  repeatsAt?: ts.Node;
  workAfterAt?: ts.Node;
  inTryAt?: ts.Node;
  /** Some path runs through code that cannot be followed. */
  isUncertain: boolean;
}

// A state is the set of counts that are possible so far.
const [NONE, ONE, MANY] = [1, 2, 4];
const ENDS_ONCE = /^.(error|end|finish|close|exit|open|ready|connect(ed)?|listening|response|timeout|done|complete).$/;

export function firingOf(callback: Binding, statements: readonly ts.Node[]): Firing {
  const firing: Firing = { isUncertain: false };
  const carriers = [...carriersOf(callback)];
  const present: Facts = assuming(NO_FACTS, [callback], "function");
  const summaries = new Map<ts.Node, number>();
  const carries = (node: ts.Node): boolean => carriers.some((carrier) => mentions(node, carrier));
  let exits = 0;
  let breaks = 0;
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
    const outer = { exits, breaks, answered };
    [exits, breaks, answered] = [0, 0, undefined];
    const effect = nodes.reduce(step, NONE) | exits;
    if (effect & NONE) firing.neverAt ??= at;
    ({ exits, breaks, answered } = outer);
    return effect;
  };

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
    if (bindingOf(value) === callback) return ONE;
    const definition = literalIn(value)?.node ?? functionNamedBy(value);
    if (definition) return effectOf(definition);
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
      if (node.arguments.length !== 2 || handlers.length > 2) firing.isUncertain = true;
      return add(step(state, link), handlers.reduce((all, each) => all | each, 0) || NONE, node);
    }
    const direct =
      bindingOf(callee) === callback || (name === "apply" && carries(callee) && !isFunctionLiteral(callee));
    const local = isFunctionLiteral(callee) ? callee : carries(callee) ? functionNamedBy(callee) : undefined;
    if (direct || local) {
      if (args.some(carries) || name === "apply") firing.isUncertain = true;
      const next = add(state, local ? effectOf(local) : ONE, node);
      if (direct) answered = node;
      if (direct && isInsideTry(node)) firing.inTryAt ??= node;
      return next;
    }
    state = step(state, callee);
    let effects = 0;
    for (const argument of args) {
      const effect = effectOfArgument(argument);
      if (effect & ~NONE) effects |= handedOver(node, argument, effect);
    }
    return add(state, effects || NONE, node);
  };

  const handedOver = (node: ts.CallExpression, argument: ts.Expression, effect: number): number => {
    const { contract } = calleeOfCall(node, argument);
    const statement = isListening(node.expression) ? statementOf(node) : undefined;
    const first =
      statement &&
      statementsIn(statement.parent)?.find(
        (each) =>
          !isFunction(each) &&
          within(callback.references, each).some(
            (use) => enclosingFunction(use) !== enclosingFunction(node) || !completionAt(use),
          ),
      );
    const listeners =
      first && matchListeners(callback, { pos: first.pos, end: statement.parent.end }, enclosingFunction(node));
    if (listeners)
      return listeners.some(({ registration, event }) => registration === node && event !== "error") ? ONE : NONE;
    if (contract.fires === "many" || (contract.fires === "unknown" && !hasShapeEvidence(node, argument)))
      firing.isUncertain = true;
    if (contract.workAfterAt) firing.workAfterAt ??= contract.workAfterAt;
    const isTask = combinatorOf(node.expression) !== undefined && contract.fires === "unknown";
    const endsOnce =
      isListening(node.expression) &&
      (ENDS_ONCE.test(node.arguments[0].getText()) || lastName(node.expression) === "once");
    if (isTask || endsOnce) return NONE;
    if (contract.fires !== "many") return effect;
    if (!(isIterating(node.expression) || isListening(node.expression)) || !isCounted(argument, callback))
      firing.repeatsAt ??= argument;
    return NONE;
  };

  const step = (state: number, node: ts.Node): number => {
    if (state === 0 || isFunction(node)) return state;
    switch (node.kind) {
      case K.Block:
        return (node as ts.Block).statements.reduce(step, state);
      case K.ReturnStatement:
        exits |= (node as ts.ReturnStatement).expression
          ? work(state, (node as ts.ReturnStatement).expression!)
          : state;
        if (state === NONE && !carries(node)) firing.neverAt ??= node;
        answered = undefined;
        return 0;
      case K.ThrowStatement:
        return 0;
      case K.BreakStatement:
      case K.ContinueStatement:
        breaks |= state;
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
        const after = step(state, tryBlock) | (catchClause ? step(state, catchClause.block) : 0);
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
    if (fanIn) return add(state, run(fanIn.final, node), node);
    if (ts.isIterationStatement(node, false)) return repeat(state, node);
    if (!carries(node) && !ts.isLabeledStatement(node)) return state;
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
    const test = simplify(condition, present);
    const before = answered;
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
    const outer = breaks;
    breaks = 0;
    const round = step(NONE, node.statement);
    if (round & ~NONE) firing.isUncertain = true;
    if (round & ~NONE && !isCounted(node.statement, callback)) firing.repeatsAt ??= node;
    const after = state | add(state, breaks || NONE, node);
    breaks = outer;
    return after;
  };

  if (statements.length > 0) run(statements, statements[0].parent);
  return firing;
}
