// Passes over `try` statements.
import { takesErrorFirst } from "../analysis/callbacks/callbacks.js";
import { commentsIn } from "../syntax/comments.js";
import { type File, fileOf, within } from "../syntax/file.js";
import { isCall, isFunction, isMember, K, statementsIn, ts, wrapped } from "../syntax/nodes.js";
import { type Binding, bindingOf } from "../syntax/scopes.js";
import { arrow, type Code, isExpression, isNode } from "../tree/code.js";
import { terminates } from "../tree/control.js";
import { identifiersOf, rangesIn, referencesIn, variablesIn } from "../tree/references.js";
import {
  awaiting,
  codeOf,
  flatten,
  type Label,
  listsOf,
  mapDeep,
  mapLists,
  onlyPromise,
  type Statement,
  type StatementOf,
  testCode,
} from "../tree/tree.js";
import { spellResolving } from "./bridges.js";
import { dumpCode } from "./dump.js";
import type { Shaping } from "./passes.js";

/** A promise that is returned inside a `try` is awaited, or its failure would miss the `catch`. */
export function awaitInTry(body: Statement[]): Statement[] {
  return awaitReturns(body, false);
}

function awaitReturns(list: readonly Statement[], isInTry: boolean): Statement[] {
  return list.map((statement) => {
    if (statement.kind === "return")
      return statement.isPromise && isInTry ? { ...statement, isAwaited: true } : statement;

    if (statement.kind !== "try") return mapLists(statement, (inner) => awaitReturns(inner, isInTry));
    return mapLists(statement, (inner) =>
      awaitReturns(
        inner,
        isInTry || inner === statement.body || (inner === statement.handler && statement.finalizer !== undefined),
      ),
    );
  });
}

/** Steps in a row whose handlers are the same, and leave, share one `try`. */
export function mergeTries(body: Statement[]): Statement[] {
  const handlerText = (statement: Statement | undefined): string | undefined =>
    statement?.kind === "try" &&
    statement.handler &&
    !statement.finalizer &&
    terminates(statement.handler) &&
    statement.handler.every(isSelfContained(statement))
      ? dumpCode([statement.error ?? "", arrow([], statement.handler)])
      : undefined;
  return mapDeep(body, (list) =>
    list.reduce<Statement[]>((merged, statement) => {
      const index = merged.findLastIndex((each) => each.kind !== "declare" || each.value !== undefined);
      const text = handlerText(statement);
      if (text === undefined || text !== handlerText(merged[index])) return [...merged, statement];
      const [first, second] = [merged[index], statement] as StatementOf<"try">[];
      if (!meansTheSame(first, second)) return [...merged, statement];
      return [
        ...merged.slice(0, index),
        ...merged.slice(index + 1),
        { ...first, body: [...first.body, ...second.body] },
      ];
    }, []),
  );
}

/** What the text leaves open: an inlined function's parameter may have the name of an outer variable, and jumps look alike. */
function meansTheSame(first: StatementOf<"try">, second: StatementOf<"try">): boolean {
  const traitsOf = (statement: Statement): unknown[] => {
    const code = codeOf(statement);
    const variables = [...rangesIn(code).flatMap(identifiersOf).map(bindingOf), ...variablesIn(code)];
    if (statement.kind === "jump") return [statement.how, statement.label];
    return statement.kind === "assign"
      ? [statement.isAwaited, String(statement.pattern.form), ...variables]
      : variables;
  };
  const [ours, theirs] = [first, second].map(({ handler, error }) =>
    handler!.flatMap(traitsOf).filter((each) => !error || each !== error),
  );
  return ours.length === theirs.length && ours.every((each, index) => each === theirs[index]);
}

/** Only code without comments, whose names cannot mean something else in the other handler, may be dropped as a repeat. */
function isSelfContained({ error }: StatementOf<"try">): (statement: Statement) => boolean {
  const home = error?.scope?.node;
  const isShared = (name: ts.Identifier): boolean => {
    const binding = bindingOf(name);
    if (!binding?.scope.parent) return true;
    const owner = binding.scope.node;
    return isFunction(owner) && (binding === error || (owner !== home && !takesErrorFirst(owner)));
  };
  const isPlain = (range: ReturnType<typeof rangesIn>[number]): boolean => {
    const file = fileOf(isNode(range) ? range : range.from);
    return (
      identifiersOf(range).every(isShared) &&
      !usesBoundThis(file, range) &&
      commentsIn(file, range).length === 0 &&
      within(file.scopes.multiline, range).length === 0
    );
  };
  return (statement) => listsOf(statement).length === 0 && rangesIn(codeOf(statement)).every(isPlain);
}

function usesBoundThis({ scopes }: File, range: ts.TextRange): boolean {
  return [...scopes.thisUses].some(([owner, uses]) => within(uses, range).length > 0 && isBoundToOther(owner));
}

/** `function () {}.bind(other)`, whose `this` is printed as `other`. */
function isBoundToOther(owner: ts.Node): boolean {
  const { parent } = wrapped(owner);
  return (
    parent !== undefined &&
    isMember(parent) &&
    isCall(parent.parent) &&
    parent.parent.arguments[0]?.kind !== K.ThisKeyword
  );
}

/** A step whose failure is ignored, or only leaves its result empty, needs no `try`. */
export function ignoreBriefly(body: Statement[]): Statement[] {
  return mapDeep(body, (list) =>
    list.reduce<Statement[]>((done, statement) => {
      const defaulted = withFallback(done.at(-1), statement);
      return defaulted ? [...done.slice(0, -1), defaulted] : [...done, withoutOutcome(statement) ?? statement];
    }, []),
  );
}

function withoutOutcome(statement: Statement): Statement | undefined {
  const isIgnoring =
    statement.kind === "try" &&
    statement.handler?.length === 0 &&
    !statement.finalizer &&
    statement.body[0]?.kind === "assign";
  const step = isIgnoring ? onlyPromise(statement.body) : undefined;
  if (!isExpression(step, "step")) return undefined;
  // Either promise may hold the step's error or result, so it is wrapped as code that no pass takes for the step.
  const isBridged = step.spelling!.how === "bridged";
  return awaiting(isBridged ? [{ ...step, spelling: spellResolving(step) }] : [step, ".catch(() => {})"], statement.at);
}

/** `let x; try { x = await f(); } catch {}` is `const x = await f().catch(() => undefined)`. */
function withFallback(declaration: Statement | undefined, statement: Statement): Statement | undefined {
  if (
    declaration?.kind !== "declare" ||
    declaration.value !== undefined ||
    statement.kind !== "try" ||
    statement.finalizer
  )
    return undefined;
  const [result, another] = declaration.variables;
  const setsResult = (each: Statement | undefined): each is StatementOf<"assign"> =>
    each?.kind === "assign" && each.pattern.form === "first" && each.pattern.targets[0] === result;
  const [[step, later], [emptying, more]] = [statement.body, statement.handler!];
  const fallback = !emptying ? "undefined" : setsResult(emptying) && emptying.value === "null" && "null";
  if (another || later || more || !fallback || !setsResult(step) || !isExpression(step.value, "step")) return undefined;
  if (fileOf(step.value.site.callee).isTypeScript) return undefined;
  const keyword = result.writes.length > 0 ? "let" : "const";
  return { ...step, value: [step.value, `.catch(() => ${fallback})`], keyword, at: statement.at };
}

/** An error that is kept in a variable only to be thrown after some clean-up needs a `finally` instead. */
export function useFinally(body: Statement[], { effects }: Shaping): Statement[] {
  return mapDeep(body, (list) => {
    for (let index = list.length - 1; index >= 0; index--) {
      const statement = list[index];
      const [keeping, more] = statement.kind === "try" && statement.keepsError ? statement.handler! : [];
      const error = keeping?.kind === "assign" && !more ? keeping.pattern.targets[0] : undefined;
      const check = error
        ? list.findIndex((each, position) => position > index && referencesIn([each], error, effects).length > 0)
        : -1;
      if (
        check <= index + 1 ||
        !onlyThrows(list[check], error!) ||
        referencesIn(list.slice(check + 1), error!, effects).length > 0
      )
        continue;
      const finalizer = list.slice(index + 1, check);

      if (!flatten(finalizer).every(fitsInFinally) || mayLeave((statement as StatementOf<"try">).body)) continue;
      list.splice(index, check - index + 1, {
        kind: "try",
        body: (statement as StatementOf<"try">).body,
        finalizer,
        at: statement.at,
      });
      const start = list.findIndex((each) => each.kind === "declare" && each.variables[0] === error);
      list.splice(start, 1);
      index = start;
    }
    return list;
  });
}

/** Code that returns or jumps out skipped the clean-up, and would not skip a `finally`. */
function mayLeave(body: readonly Statement[]): boolean {
  const all = flatten(body);
  const isInner = (label: Label): boolean =>
    all.some((each) => (each.kind === "loop" || each.kind === "block") && each.label === label);
  return all.some(
    (each) => each.kind === "return" || each.kind === "exit" || (each.kind === "jump" && !isInner(each.label)),
  );
}

/** It neither declares anything nor leaves. */
function fitsInFinally(statement: Statement): boolean {
  if (statement.kind === "source") return ts.isExpressionStatement(statement.node);
  return statement.kind === "assign" ? !statement.keyword : ["try", "if", "code"].includes(statement.kind);
}

function onlyThrows(statement: Statement, error: Binding): boolean {
  const isError = (code: Code | undefined): boolean => code !== undefined && isNode(code) && bindingOf(code) === error;
  if (statement.kind === "source") {
    const { node } = statement;
    const [only, more] =
      ts.isIfStatement(node) && !node.elseStatement && isError(node.expression)
        ? (statementsIn(node.thenStatement) ?? [node.thenStatement])
        : [];
    return only !== undefined && !more && ts.isThrowStatement(only) && isError(only.expression);
  }
  if (statement.kind !== "if" || statement.otherwise.length > 0 || statement.whenTrue.length !== 1) return false;
  const [thrown] = statement.whenTrue;
  const test = isNode(statement.test as ts.Node) || "code" in statement.test ? testCode(statement.test) : undefined;
  return isError(test) && thrown.kind === "throw" && isError(thrown.value);
}
