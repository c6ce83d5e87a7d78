// What a callback is given, and when, summed over every place that uses it.
import { functionOf, initializerOf, mentions } from "../syntax/file.js";
import {
  collect,
  enclosingFunction,
  type FunctionNode,
  isAsync,
  isCall,
  isFunctionLiteral,
  isIdentifier,
  isMember,
  isOperator,
  K,
  lastName,
  parametersOf,
  statementsIn,
  ts,
  unwrap,
  withBinding,
  wrapped,
} from "../syntax/nodes.js";
import { type Binding, bindingOf } from "../syntax/scopes.js";
import { shapeOf } from "../syntax/imports.js";
import { callbackOf, isErrorName, receivingCall } from "./callbacks.js";
import { calleeOfCall, isListening, timerOf } from "./callees.js";
import { hasResultBesideError, mergeOutcomes, NO_OUTCOMES, type Outcomes, UNKNOWN_CONTRACT } from "./contract.js";
import {
  alwaysLeaves,
  assuming,
  type Fact,
  factOf,
  type Facts,
  isFalsy,
  isTruthy,
  NO_FACTS,
  reduce,
  testedFact,
} from "./facts.js";
import { functionsOf, targetsOf, valuesOf } from "./flow/query.js";
import { hasProperty, isThing } from "./flow/values.js";

export function outcomesOf(references: readonly ts.Identifier[], root: ts.Node): Outcomes {
  return references.reduce((sum, reference) => mergeOutcomes(sum, outcomeOf(reference, root)), NO_OUTCOMES);
}

/** The arguments of `cb(…)`, `cb.call(receiver, …)`, or a timer that is handed `cb` and its arguments. */
export function completionAt(
  reference: ts.Node,
): { call: ts.CallExpression; args: readonly ts.Expression[]; receiver?: ts.Expression } | undefined {
  const node = wrapped(reference);
  const { parent } = node;
  if (isCall(parent) && parent.expression === node) return { call: parent, args: parent.arguments };
  const timer = isCall(parent) && parent.arguments[0] === node ? timerOf(parent.expression) : undefined;
  if (timer)
    return {
      call: parent as ts.CallExpression,
      args: (parent as ts.CallExpression).arguments.slice(timer === "setTimeout" ? 2 : 1),
    };
  const call = isMember(parent) && parent.name.text === "call" ? parent.parent : undefined;
  if (!call || !isCall(call) || call.expression !== parent || call.arguments.length === 0) return undefined;
  return {
    call,
    args: call.arguments.slice(1),
    receiver: isFalsy(factOf(call.arguments[0], NO_FACTS)) ? undefined : call.arguments[0],
  };
}

export function isTest(reference: ts.Node): boolean {
  const node = wrapped(reference);
  const { parent } = node;
  if (isOperator(parent, K.AmpersandAmpersandToken)) return parent.left === node || isTest(parent);
  if (isOperator(parent, K.BarBarToken)) return isTest(parent);
  if (isCall(parent)) return lastName(parent.expression) === "isFunction";
  if (ts.isBinaryExpression(parent)) return /^([=!]==?|instanceof)$/.test(parent.operatorToken.getText());
  if (ts.isConditionalExpression(parent)) return parent.condition === node;
  return parent.kind === K.IfStatement || parent.kind === K.TypeOfExpression || parent.kind === K.PrefixUnaryExpression;
}

function outcomeOf(reference: ts.Identifier, root: ts.Node): Partial<Outcomes> {
  if (bindingOf(reference)!.writes.includes(reference)) return {};
  if (isTest(reference)) return { whenAbsent: "silent" };
  const timing = timingAt(reference, root, new Set());
  const completion = completionAt(reference);
  if (completion) {
    const { call, args, receiver } = completion;
    const isDeferred = timerOf(call.expression) !== undefined;
    const outcomes = args.some(ts.isSpreadElement) ? UNKNOWN_CONTRACT : outcomesOfArguments(args);
    return {
      ...outcomes,
      ...(isDeferred ? ASYNC : timing),
      receiverAt: receiver,
      whenAbsent: call.questionDotToken && "silent",
    };
  }
  let passed: ts.Node = wrapped(reference);
  const isDefaulted = isOperator(passed.parent, K.BarBarToken) && passed.parent.left === passed;
  if (isDefaulted) passed = passed.parent;
  const target = receivingCall(passed);
  if (target && isCall(target.call)) {
    const listened = isListening(target.call.expression) && target.call.arguments[0].getText().slice(1, -1);
    if (listened === "error") return { ...ASYNC, failures: ["nothing"] };
    if (listened === "finish" || listened === "end") return { ...ASYNC, counts: [0], empties: ["undefined"] };
    if (/^(then|catch)$/.test(lastName(target.call.expression) ?? "")) {
      const isHandler =
        target.call.arguments.length === 2
          ? target.call.arguments[1] === passed
          : lastName(target.call.expression) === "catch";
      if (isHandler) return { ...EITHER, failures: ["nothing"] };
    }
    const { contract } = calleeOfCall(target.call, target.argument);
    return {
      ...contract,
      ...through(contract, timing),
      whenAbsent: isDefaulted ? "silent" : delegatesShuffling(target.call, reference) ? "other" : contract.whenAbsent,
    };
  }
  return { ...UNKNOWN_CONTRACT, escapeAt: reference };
}

/** `get(name, options, cb) { read(name, options, cb); }` may be called without options, which only `read` finds out. */
function delegatesShuffling(call: ts.CallExpression, reference: ts.Identifier): boolean {
  const { callee, args } = shapeOf(call);
  const index = args.indexOf(reference) - 1;
  const before = bindingOf(args[index]);
  const host = bindingOf(reference)!.scope.node as FunctionNode;
  const callback = before?.kind === "parameter" && before.scope.node === host ? callbackOf(host) : undefined;
  if (!callback || callback.handling.length > 0 || before!.writes.length > 0 || enclosingFunction(call) !== host)
    return false;
  const shuffles = (node: FunctionNode): boolean => {
    const optional = bindingOf(parametersOf(node)[index]?.name);
    return (
      optional !== undefined && (callbackOf(node)?.handling.some((statement) => mentions(statement, optional)) ?? false)
    );
  };
  const definitions = functionsOf(callee);
  return definitions.length > 0
    ? definitions.some(shuffles)
    : index > 0 && /^(opt(ion)?s?|enc(oding)?|mode|flags?|params|args|values)$/.test(before!.name);
}

function outcomesOfArguments([error, ...results]: readonly ts.Expression[]): Outcomes {
  const fact = error ? errorFactOf(error, NO_FACTS) : "undefined";
  const name = error && bindingOf(unwrap(error));
  const source = name && sourceOfError(name);
  let outcomes = error && !isErrorLike(error, fact) ? { ...NO_OUTCOMES, valueFirstAt: error } : NO_OUTCOMES;
  if (!isFalsy(fact)) {
    let facts = assuming(NO_FACTS, [name], "truthy");
    if (source && !hasResultBesideError(source.outcomes)) facts = assuming(facts, source.results, "undefined");
    const beside = results.map((result) => factOf(result, facts));
    // `series` and `parallel` gather several results in an array, even when they are all undefined.
    const isGathered = results.length > 1 && isListedTask(error);
    const isNullAlone = beside.length === 1 && beside[0] === "null";
    const isError =
      ts.isNewExpression(unwrap(error)) &&
      /Error$/.test(lastName((unwrap(error) as ts.NewExpression).expression) ?? "");
    const mayFailOddly = !isError && (!source || source.outcomes.mayFailOddly || name!.writes.length > 0);
    outcomes = mergeOutcomes(outcomes, {
      mayFailOddly,
      failures: [
        beside.every((each) => each === "undefined") && !isGathered ? "nothing" : isNullAlone ? "null" : "value",
      ],
    });
  }
  if (isTruthy(fact)) return outcomes;
  const given = fact === "null" || fact === "undefined" ? fact : error.kind === K.FalseKeyword ? "false" : undefined;
  return mergeOutcomes(outcomes, {
    counts: [results.length],
    empties: given ? [given] : (source?.outcomes.empties ?? ["null", "undefined"]),
    mayBeUndefined: results.length === 1 && !isDefined(reduce(results[0], assuming(NO_FACTS, [name], "empty"))),
    thenableAt: results.find((result) => results.length === 1 && isThenable(result)),
  });
}

function isListedTask(error: ts.Expression): boolean {
  const task = bindingOf((error.parent as ts.CallExpression).expression)?.scope.node;
  const holder = task && isFunctionLiteral(task) ? withBinding(task).parent : undefined;
  const list = holder && ts.isPropertyAssignment(holder) ? holder.parent : holder;
  return (
    list !== undefined && /^(series|parallel|auto)/.test(lastName(receivingCall(list)?.call.expression ?? error) ?? "")
  );
}

/** For the error parameter of an inline callback: its sibling results, and the contract of the callee that fills them. */
function sourceOfError(error: Binding): { outcomes: Outcomes; results: (Binding | undefined)[] } | undefined {
  const owner = error.scope.node as FunctionNode;
  const [first, ...results] = error.kind === "parameter" ? parametersOf(owner).map(({ name }) => bindingOf(name)) : [];
  const uses = first === error ? usesOfLocal(owner) : [];
  const target = uses.length === 1 ? receivingCall(uses[0]) : undefined;
  return target && isCall(target.call)
    ? { outcomes: calleeOfCall(target.call, target.argument).contract, results }
    : undefined;
}

/** Where a function that is written inside another is used: itself if it is written in place, else the references to its name. */
export function usesOfLocal(node: FunctionNode): readonly ts.Node[] {
  const { parent } = withBinding(node);
  const own = bindingOf(node.name)?.references ?? [];
  if (!isFunctionLiteral(node)) return own;
  const variable = ts.isVariableDeclaration(parent) ? bindingOf(parent.name) : undefined;
  return [...(variable && functionOf(variable) === node ? variable.references : [node]), ...own];
}

/** `if (reply.error) return cb(reply.error)`, with nothing in between that could change it. */
function isJustTested(member: ts.Expression): boolean {
  const statement = member.pos < 0 ? undefined : ts.findAncestor(member, ts.isStatement);
  const branch = statement && statementsIn(statement.parent)?.[0] === statement ? statement.parent : statement;
  const test = branch?.parent;
  return (
    test !== undefined &&
    ts.isIfStatement(test) &&
    test.thenStatement === branch &&
    enclosingFunction(member) === enclosingFunction(test) &&
    /^[\w$.]+$/.test(member.getText()) &&
    test.expression.getText() === member.getText()
  );
}

/** Whether the first argument of a completion is an error for certain, empty for certain, or either. */
export function errorFactOf(expression: ts.Expression, facts: Facts, depth = 0): Fact | undefined {
  const node = reduce(expression, facts);
  const fact = factOf(node, facts);
  if (fact || depth > 3) return fact;
  const isError = (each: ts.Expression | undefined): boolean =>
    each !== undefined && isTruthy(errorFactOf(each, NO_FACTS, depth + 1));
  if (ts.isConditionalExpression(node)) return isError(node.whenTrue) && isError(node.whenFalse) ? "truthy" : undefined;
  if (isOperator(node, K.BarBarToken)) return isError(node.right) ? "truthy" : undefined;
  if (isIdentifier(node)) {
    const binding = bindingOf(node);
    const empty =
      binding && node.pos >= 0 && binding.writes.length === 0 ? sourceOfError(binding)?.outcomes.empties : undefined;
    const tested = testedFact(node, empty?.length === 1 && empty[0] !== "false" ? [empty[0]] : undefined);
    if (tested || !binding || node.pos < 0) return tested;
    const writes = binding.writes.map(({ parent }) => (isOperator(parent, K.EqualsToken) ? parent.right : undefined));
    const previous = statementsIn(ts.findAncestor(node, ts.isStatement)!.parent)?.findLast(
      (each) => each.end <= node.pos && binding.writes.some((write) => write.parent.parent === each),
    );
    if (previous && writes.filter((write) => !write || write.pos >= previous.pos).every(isError)) return "truthy";
    return (isRejection(binding) && writes.every(isError)) || isError(initializerOf(binding)) ? "truthy" : undefined;
  }
  if (isMember(node)) return isJustTested(node) ? "truthy" : undefined;
  if (!isCall(node)) return undefined;
  const definitions = functionsOf(node.expression);
  if (definitions.length === targetsOf(node.expression).length) {
    const returnsError = ({ body }: FunctionNode): boolean => {
      if (!ts.isBlock(body!)) return isError(body);
      const returns = collect(body, ts.isReturnStatement).map((each) => each.expression);
      const isSelfConstructing = /instanceof/.test(body.statements[0]?.getText() ?? "") && returns.length === 1;
      return (isSelfConstructing || alwaysLeaves(body, NO_FACTS)) && returns.every(isError);
    };
    return definitions.every(returnsError) ? "truthy" : undefined;
  }
  if (node.expression.getText() === "Object.assign") return isError(node.arguments[0]) ? "truthy" : undefined;
  return /^(\w*Error|createError|errCode|[Bb]oom\.\w+)$/.test(node.expression.getText()) ? "truthy" : undefined;
}

/** What `catch` or a rejection handler receives is taken to be an error. */
function isRejection(binding: Binding): boolean {
  if (binding.kind !== "parameter") return binding.kind === "catch";
  const target = receivingCall(binding.scope.node);
  const name = target && lastName(target.call.expression);
  const isSecond = target?.call.arguments?.[1] === target?.argument;
  return (
    name === "catch" ||
    (isSecond &&
      (name === "then" || (/^(on|once)$/.test(name ?? "") && /^.error.$/.test(target!.call.arguments![0].getText()))))
  );
}

function isErrorLike(expression: ts.Expression, fact: Fact | undefined): boolean {
  const node = unwrap(expression);
  if (fact === "null" || fact === "undefined") return true;
  if (
    ts.isConditionalExpression(node) ||
    isOperator(node, K.BarBarToken, K.AmpersandAmpersandToken, K.QuestionQuestionToken)
  ) {
    const parts = ts.isConditionalExpression(node)
      ? [node.whenTrue, node.whenFalse]
      : node.operatorToken.kind === K.AmpersandAmpersandToken
        ? [node.right]
        : [node.left, node.right];
    return parts.every((part) => isErrorLike(part, errorFactOf(part, NO_FACTS)));
  }
  if (isOperator(node, K.EqualsToken)) return isErrorLike(node.right, errorFactOf(node.right, NO_FACTS));
  if (node.kind === K.FalseKeyword || node.kind === K.TrueKeyword)
    return node.kind === K.FalseKeyword && node === expression;
  // Any truthy value travels through `throw` unchanged.
  if (fact === "truthy") return true;
  const name = lastName(isCall(node) ? node.expression : node) ?? "";
  return isErrorName(name) || (isCall(node) ? /err/i.test(node.expression.getText()) : /^errors?$|Errors$/.test(name));
}

function isDefined(node: ts.Expression): boolean {
  if (ts.isConditionalExpression(node)) return isDefined(unwrap(node.whenTrue)) && isDefined(unwrap(node.whenFalse));
  if (ts.isBinaryExpression(node)) {
    const isLogical = isOperator(node, K.BarBarToken, K.QuestionQuestionToken, K.CommaToken, K.EqualsToken);
    return isLogical ? isDefined(unwrap(node.right)) : node.operatorToken.kind !== K.AmpersandAmpersandToken;
  }
  const fact = factOf(node, NO_FACTS) ?? (isIdentifier(node) ? testedFact(node) : undefined);
  if (fact) return fact === "null" || isTruthy(fact) || node.kind === K.FalseKeyword;
  const value = initializerOf(bindingOf(node));
  if (value) return !isIdentifier(value) && isDefined(value);
  if (isCall(node))
    return /^(join|map|filter|slice|concat|split|trim|toString|toUpperCase|toLowerCase|parse|keys|String|Number)$/.test(
      lastName(node.expression) ?? "",
    );
  return ts.isLiteralExpression(node) || ts.isTemplateExpression(node) || ts.isPrefixUnaryExpression(node);
}

export function isThenable(expression: ts.Expression): boolean {
  const node = unwrap(expression);
  const made = initializerOf(bindingOf(node)) ?? node;
  const maker = ts.isNewExpression(made) || isCall(made) ? made.expression.getText() : "";
  if (/^Promise\b|\.(then|catch|finally)$|\bpromises\./.test(maker)) return true;
  // Among many candidates, one thenable says more about the analysis than about the code.
  const values = valuesOf(node);
  if (values.length <= 8 && values.some((value) => isThing(value) && value.kind === "promise")) return true;
  return (
    values.length <= 3 &&
    values.some((value) =>
      isThing(value) ? hasProperty(value, "then") : typeof value !== "string" && value.shape === "Query",
    )
  );
}

type Timing = Pick<Outcomes, "mayBeSync" | "mayBeAsync" | "hasUnknownTiming">;

const SYNC: Timing = { mayBeSync: true, mayBeAsync: false, hasUnknownTiming: false };
const ASYNC: Timing = { mayBeSync: false, mayBeAsync: true, hasUnknownTiming: false };
// Migrated code is never synchronous, but counting it as either keeps a second run from finding more to do.
const EITHER: Timing = { mayBeSync: true, mayBeAsync: true, hasUnknownTiming: false };

function through(inner: Timing, outer: Timing): Timing {
  const mayBeAtOnce = (timing: Timing): boolean => timing.mayBeSync || timing.hasUnknownTiming;
  return {
    mayBeSync: inner.mayBeSync && outer.mayBeSync,
    mayBeAsync: inner.mayBeAsync || outer.mayBeAsync,
    hasUnknownTiming: mayBeAtOnce(inner) && mayBeAtOnce(outer) && (inner.hasUnknownTiming || outer.hasUnknownTiming),
  };
}

/** When the node runs, seen from the caller of `root`. */
function timingAt(node: ts.Node, root: ts.Node, visited: Set<ts.Node>): Timing {
  const owner = enclosingFunction(node);
  if (!owner || owner === root || owner.pos <= root.pos) return SYNC;
  if (visited.has(owner)) return NO_OUTCOMES;
  visited.add(owner);
  const timings = usesOfLocal(owner).map((use) => {
    const outer = timingAt(use, root, visited);
    if (completionAt(use) && !timerOf(completionAt(use)!.call.expression))
      return isAsync(owner) ? through(EITHER, outer) : outer;
    const target = receivingCall(use);
    if (!target || !isCall(target.call)) return through(UNKNOWN_CONTRACT, outer);
    if (/^(then|catch|finally)$/.test(lastName(target.call.expression) ?? "")) return through(EITHER, outer);
    if (isListening(target.call.expression)) return ASYNC;
    return lastName(target.call.expression) === "forEach"
      ? outer
      : through(calleeOfCall(target.call, target.argument).contract, outer);
  });
  const { mayBeSync, mayBeAsync, hasUnknownTiming } = timings.reduce(mergeOutcomes, NO_OUTCOMES);
  return { mayBeSync, mayBeAsync, hasUnknownTiming };
}
