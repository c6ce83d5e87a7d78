// Replaces jumps by structure: `if`/`else` instead of labelled blocks, conditions instead of `while (true)`.
import type { Test } from "../analysis/facts/facts.js";
import { isAssignmentOperator, K, ts } from "../syntax/nodes.js";
import { type Binding, bindingOf } from "../syntax/scopes.js";
import { isNode } from "../tree/code.js";
import { conditionCode, negated } from "../tree/conditions.js";
import { jumpsTo, LEAVE_SWITCH, terminates } from "../tree/control.js";
import { identifiersOf, rangesIn, referencesIn } from "../tree/references.js";
import {
  codeOf,
  isHoisted,
  type Label,
  mapDeep,
  mapLists,
  type Statement,
  type StatementOf,
  targetsIn,
} from "../tree/tree.js";

export function structureJumps(list: readonly Statement[]): Statement[] {
  return list.flatMap((original, index): Statement[] => {
    const statement = mapLists(original, structureJumps);
    if (statement.kind === "block") return openBlock(statement, list[index + 1]);
    return statement.kind === "loop" ? tidyLoop(statement) : [statement];
  });
}

/** Drops a last statement that only does what running off the end would do. */
export function withoutTrailing(
  list: readonly Statement[],
  isRedundant: (statement: Statement) => boolean,
): Statement[] {
  const index = list.findLastIndex((each) => !isHoisted(each));
  const last = list[index];
  if (!last) return [...list];
  const replacing = (...statements: Statement[]): Statement[] => [
    ...list.slice(0, index),
    ...statements,
    ...list.slice(index + 1),
  ];
  const strip = (inner: Statement[]): Statement[] => withoutTrailing(inner, isRedundant);
  if (isRedundant(last)) return strip(replacing());
  if (last.kind === "if") {
    const isEarlyExit = last.whenTrue.length === 1 && isRedundant(last.whenTrue[0]) && last.otherwise.length > 1;
    return isEarlyExit ? replacing({ ...last, otherwise: strip(last.otherwise) }) : replacing(mapLists(last, strip));
  }
  if (last.kind === "try")
    return replacing({ ...last, body: strip(last.body), handler: last.handler && strip(last.handler) });
  if (last.kind === "block") return replacing(mapLists(last, strip));
  if (last.kind !== "compound" || ts.isIterationStatement(last.node, false) || ts.isLabeledStatement(last.node))
    return [...list];
  if (!ts.isSwitchStatement(last.node))
    return ts.isTryStatement(last.node) && last.node.finallyBlock ? [...list] : replacing(mapLists(last, strip));
  const leave = (inner: Statement[]): Statement[] =>
    inner.length > 0 && isRedundant(inner.at(-1)!) ? [...inner.slice(0, -1), { ...LEAVE_SWITCH }] : inner;
  return replacing(mapLists(last, leave));
}

function openBlock(block: StatementOf<"block">, next: Statement | undefined): Statement[] {
  const { label } = block;
  const isJump = (each: Statement): boolean => each.kind === "jump" && each.label === label;
  const trimmed = withoutTrailing(block.body, isJump);
  if (jumpsTo(trimmed, label) === 0) return trimmed;
  const isShortcut = next?.kind === "jump" || (next?.kind === "return" && next.value === undefined);
  const redirect = (list: Statement[]): Statement[] =>
    list.map((each) => (isJump(each) ? { ...next!, at: each.at } : mapLists(each, redirect)));
  if (isShortcut) return redirect(trimmed);
  const nested = withoutTrailing(nestRest(block.body, label), isJump);
  const opened = jumpsTo(nested, label) === 0 ? nested : withoutTrailing(withoutEarly(nested, isJump), isJump);
  return jumpsTo(opened, label) === 0 ? opened : [{ ...block, body: trimmed }];
}

/** Drops the jumps after which nothing else would run. */
function withoutEarly(list: Statement[], isJump: (statement: Statement) => boolean): Statement[] {
  const index = list.findLastIndex((each) => !isHoisted(each));
  const last = list[index];
  if (last && isJump(last)) return list.toSpliced(index, 1);
  return last?.kind === "if"
    ? list.with(
        index,
        mapLists(last, (inner) => withoutEarly(inner, isJump)),
      )
    : list;
}

/** `if (a) { …; jump } rest` becomes `if (a) { …; jump } else { rest }`. */
function nestRest(list: readonly Statement[], label: Label): Statement[] {
  const index = list.findIndex((each) => jumpsTo([each], label) > 0);
  const statement = list[index] && withJoinedTests(list[index]);
  const isAtEnd = list.slice(index + 1).every((each) => each.kind === "jump" && each.label === label);
  if (statement?.kind === "try" && isAtEnd)
    return list.with(
      index,
      mapLists(statement, (inner) => nestRest(inner, label)),
    );
  if (statement?.kind !== "if") return [...list];
  const rest = list.slice(index + 1).filter((each) => !isHoisted(each));
  const [thenLeaves, otherwiseLeaves] = [terminates(statement.whenTrue), terminates(statement.otherwise)];
  if (!thenLeaves && !otherwiseLeaves && rest.length > 0) return [...list];
  const continued = (branch: Statement[], leaves: boolean): Statement[] =>
    nestRest(leaves ? branch : [...branch, ...rest], label);
  const hoisted = list.slice(index + 1).filter(isHoisted);
  if (
    rest
      .flatMap(declaredIn)
      .some((variable) => referencesIn([...list.slice(0, index + 1), ...hoisted], variable, []).length > 0)
  )
    return [...list];
  return [
    ...list.slice(0, index),
    {
      ...statement,
      whenTrue: continued(statement.whenTrue, thenLeaves),
      otherwise: continued(statement.otherwise, otherwiseLeaves),
    },
    ...hoisted,
  ];
}

/** `if (a) { if (b) … }` is `if (a && b) …`. */
function withJoinedTests(statement: Statement): Statement {
  if (statement.kind !== "if" || statement.otherwise.length > 0 || "code" in statement.test) return statement;
  const [only, more] = statement.whenTrue.map(withJoinedTests);
  if (more || only?.kind !== "if" || only.otherwise.length > 0 || "code" in only.test) return statement;
  const [left, right] = [statement.test, only.test];
  return bindsTightly(left) && bindsTightly(right)
    ? { ...statement, test: { operator: "&&", left, right }, whenTrue: only.whenTrue }
    : statement;
}

function bindsTightly(test: Test): boolean {
  if (!isNode(test)) return true;
  const operator = ts.isBinaryExpression(test) ? test.operatorToken.kind : K.Unknown;
  return !ts.isConditionalExpression(test) && operator !== K.CommaToken && !isAssignmentOperator(operator);
}

/** The variables that would be hidden from the statement's neighbours if it went into a block. */
function declaredIn(statement: Statement): readonly Binding[] {
  if (statement.kind === "declare") return statement.variables;
  if (statement.kind === "assign") return statement.keyword ? targetsIn(statement.pattern) : [];
  const names = rangesIn(statement.kind === "source" || statement.kind === "code" ? codeOf(statement) : []).flatMap(
    identifiersOf,
  );
  return names.flatMap((name) => (bindingOf(name)?.declarations.includes(name) ? bindingOf(name)! : []));
}

export function withoutLastContinue(body: readonly Statement[], label: StatementOf<"loop">["label"]): Statement[] {
  return withoutTrailing(body, (each) => each.kind === "jump" && each.label === label && each.how === "continue");
}

function tidyLoop(loop: StatementOf<"loop">): Statement[] {
  const { label } = loop;
  const isStop = (list: Statement[]): boolean =>
    list.length === 1 && list[0].kind === "jump" && list[0].label === label && list[0].how === "break";
  const [first, ...rest] = loop.body;
  if (!loop.head && !loop.condition && first?.kind === "if") {
    for (const isPositive of [false, true]) {
      const [inside, outside] = isPositive
        ? [first.whenTrue, [...first.otherwise, ...rest]]
        : [[...first.otherwise, ...rest], first.whenTrue];
      const isLeft =
        terminates(outside) &&
        terminates(inside) &&
        jumpsTo(outside, label) === 0 &&
        jumpsTo(inside, label, "break") === 0;
      const usesOwn =
        loop.declares.some((each) => referencesIn(outside, each, []).length > 0) || loop.body.some(isHoisted);
      if (!isStop(outside) && (!isLeft || usesOwn)) continue;
      const condition = conditionCode(isPositive ? first.test : negated(first.test));
      return [{ ...loop, condition, body: withoutLastContinue(inside, label) }, ...(isStop(outside) ? [] : outside)];
    }
  }
  const body = withoutLastContinue(loop.body, label);
  const last = body.at(-1);
  const testsLast =
    !loop.head &&
    !loop.condition &&
    !loop.counter &&
    last?.kind === "if" &&
    isStop(last.whenTrue) &&
    last.otherwise.length === 0 &&
    jumpsTo(body, label, "continue") === 0;
  return [
    testsLast
      ? { ...loop, testsLast, condition: conditionCode(negated(last.test)), body: body.slice(0, -1) }
      : { ...loop, body },
  ];
}

export function dropLastReturn(body: Statement[]): Statement[] {
  return withoutTrailing(body, (each) => each.kind === "return" && each.value === undefined);
}

/** A `return` or `throw` right after another, as from the final callback of a waterfall that ends in a task. */
export function dropUnreachable(body: Statement[]): Statement[] {
  const leaves = ({ kind }: Statement): boolean => kind === "return" || kind === "throw";
  return mapDeep(body, (list) => {
    const end = list.findIndex(leaves);
    const rest = end < 0 ? [] : list.slice(end + 1).filter((each) => !isHoisted(each));
    return rest.every(leaves) ? list.filter((each) => !rest.includes(each)) : list;
  });
}
