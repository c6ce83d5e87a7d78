// Declares each result where it is assigned, and drops variables that only carry a value to the next line.
import { isConstant } from "../syntax/file.js";
import { isHoistedIn, isMember, isOperator, isRepeatedIn, K, type Narrowed, ts, unwrap } from "../syntax/nodes.js";
import { type Binding, bindingOf } from "../syntax/scopes.js";
import { awaited, type Code, isNode, isVariable } from "../tree/code.js";
import { terminates } from "../tree/control.js";
import { type Effect, effectsOf } from "../tree/effects.js";
import { referencesIn } from "../tree/references.js";
import { flatten, isHoisted, mapDeep, mapLists, type Statement, type StatementOf, targetsIn } from "../tree/tree.js";
import type { Shaping } from "./passes.js";

function usageIn(effects: readonly Effect[]): IsUsed {
  const aliased = new Set(effectsOf(effects, "alias").map(({ to }) => to));
  return (variable, list, times) => aliased.has(variable) || referencesIn(list, variable, effects).length > times;
}

export function placeDeclarations(list: readonly Statement[], shaping: Shaping): Statement[] {
  let result = [...list];
  for (let index = result.length - 1; index >= 0; index--) {
    const statement = result[index];
    if (statement.kind === "declare")
      result = [
        ...result.slice(0, index),
        ...placeDeclaration(statement, result.slice(index + 1), usageIn(shaping.effects)),
      ];
  }
  return result.map((each) => mapLists(each, (inner) => placeDeclarations(inner, shaping)));
}

export function dropTemporaries(body: Statement[], { effects }: Shaping): Statement[] {
  const isUsed = usageIn(effects);
  return mapDeep(body, (list) => {
    for (let index = list.length - 2; index >= 0; index--)
      list.splice(index, Infinity, ...passOn(list.slice(index), isUsed));
    return list.filter((statement) => {
      const alias = matchRenaming(statement, list);
      if (alias) effects.push({ kind: "alias", ...alias });
      return !alias;
    });
  });
}

/** `const b = a`, where `a` is a constant of the same list. */
function matchRenaming(statement: Statement, list: readonly Statement[]): { from: Binding; to: Binding } | undefined {
  const isConstant = (each: Statement): each is StatementOf<"assign"> =>
    each.kind === "assign" && each.keyword === "const";
  if (!isConstant(statement) || statement.isAwaited || statement.pattern.form !== "first") return undefined;
  const [from, to] = [statement.pattern.targets[0], variableOf(statement.value)];
  const isFixed = list.some((each) => isConstant(each) && each.pattern.targets.includes(to));
  return from && to && isFixed ? { from, to } : undefined;
}

type IsUsed = (variable: Binding, list: readonly Statement[], times: number) => boolean;

function assignmentsTo(variable: Binding, list: readonly Statement[]): StatementOf<"assign">[] {
  return flatten(list).filter(
    (each): each is StatementOf<"assign"> => each.kind === "assign" && each.pattern.targets.includes(variable),
  );
}

function placeDeclaration(declaration: StatementOf<"declare">, following: Statement[], isUsed: IsUsed): Statement[] {
  if (declaration.value !== undefined) return [declaration, ...following];
  const unused = declaration.variables.filter(
    (variable) => !isUsed(variable, following, assignmentsTo(variable, following).length),
  );
  const forget = (list: Statement[]): Statement[] =>
    list.map((each) =>
      each.kind === "assign"
        ? {
            ...each,
            pattern: {
              ...each.pattern,
              targets: each.pattern.targets.map((target) => (unused.includes(target!) ? undefined : target)),
            },
          }
        : mapLists(each, forget),
    );
  const rest = unused.length > 0 ? forget(following) : following;
  let variables = declaration.variables.filter((variable) => !unused.includes(variable));
  const placed = rest.map((statement): Statement => {
    const targets = statement.kind === "assign" && !statement.keyword ? targetsIn(statement.pattern) : [];
    if (
      targets.length === 0 ||
      !targets.every((target) => variables.includes(target) && assignmentsTo(target, rest).length === 1)
    )
      return statement;
    variables = variables.filter((variable) => !targets.includes(variable));
    return {
      ...(statement as StatementOf<"assign">),
      keyword: targets.some((target) => target.writes.length > 0) ? "let" : "const",
    };
  });
  // A `let` goes right before the first statement that needs it, though a declared function may run earlier.
  const needsOne = (statement: Statement): boolean => variables.some((variable) => isUsed(variable, [statement], 0));
  const first = placed.filter(isHoisted).some(needsOne) ? 0 : Math.max(0, placed.findIndex(needsOne));
  const at = first > 0 ? placed[first].at : declaration.at;
  return variables.length > 0
    ? [...placed.slice(0, first), { ...declaration, variables, at }, ...placed.slice(first)]
    : placed;
}

function variableOf(code: Code | undefined): Binding | undefined {
  if (code === undefined || typeof code === "string") return undefined;
  return isVariable(code) ? code : isNode(code) ? bindingOf(unwrap(code as ts.Expression)) : undefined;
}

/** `const x = await f(); return x;` is `return f();`, also when a `try` stands around the first. */
function passOn(list: Statement[], isUsed: IsUsed): Statement[] {
  const [first, second, third] = list;
  const isOnly = (
    statement: Statement | undefined,
    variable: Binding | undefined,
  ): statement is StatementOf<"assign"> =>
    statement?.kind === "assign" &&
    statement.pattern.form === "first" &&
    variable !== undefined &&
    statement.pattern.targets[0] === variable &&
    !isUsed(variable, list, 2);
  const returning = ({ value, isAwaited, at }: StatementOf<"assign">): Statement => ({
    kind: "return",
    value,
    isPromise: isAwaited,
    at,
  });

  if (second?.kind === "return" && isOnly(first, variableOf(second.value)) && first.keyword)
    return [returning(first), ...list.slice(2)];
  if (second?.kind === "assign" && !second.isAwaited && isOnly(first, variableOf(second.value)) && first.keyword) {
    return [{ ...second, value: first.value, isAwaited: first.isAwaited, at: first.at }, ...list.slice(2)];
  }
  const continuing = (head: Code, { value, isAwaited, at }: StatementOf<"assign">): Statement[] => [
    { kind: "code", code: [head, isAwaited ? awaited(value) : value], at },
    ...list.slice(2),
  ];
  if (second?.kind === "code" && isOnly(first, second.unpacks?.variable) && first.keyword)
    return continuing(second.unpacks!.head, first);
  // `user = _user`, which only made a task's parameter visible to the later tasks.
  const copy = second?.kind === "source" && ts.isExpressionStatement(second.node) ? second.node.expression : undefined;
  if (
    copy &&
    isOperator(copy, K.EqualsToken) &&
    bindingOf(copy.left) &&
    isOnly(first, variableOf(copy.right)) &&
    first.keyword
  )
    return [
      { ...first, keyword: undefined, pattern: { form: "first", targets: [bindingOf(copy.left)] } },
      ...list.slice(2),
    ];
  if (copy && isMemberStore(copy) && isOnly(first, variableOf(copy.right)) && first.keyword)
    return continuing([copy.left, " = "], first);
  if (
    first.kind === "declare" &&
    first.variables.length === 1 &&
    first.value === undefined &&
    second?.kind === "try" &&
    third?.kind === "return"
  ) {
    const last = second.body.at(-1);
    const isSame = first.variables[0] === variableOf(third.value) && (!second.handler || terminates(second.handler));
    if (isSame && isOnly(last, first.variables[0]))
      return [{ ...second, body: [...second.body.slice(0, -1), returning(last)] }, ...list.slice(3)];
  }
  return list;
}

/** `this.name = …` or `constant.name = …`, whose object is the same before a wait as after it. */
function isMemberStore(node: ts.Expression): node is Narrowed<ts.BinaryExpression> {
  const owner = isOperator(node, K.EqualsToken) && isMember(node.left) ? node.left.expression : undefined;
  const binding = bindingOf(owner);
  if (!binding || !isConstant(binding) || binding.kind === "import") return owner?.kind === K.ThisKeyword;
  const [name] = binding.declarations;
  const isSetOnce = binding.kind !== "var" || !isRepeatedIn(binding.scope.node, name);
  return (
    binding.kind === "parameter" || (isSetOnce && name.parent.end < node.pos && !isHoistedIn(binding.scope.node, node))
  );
}
