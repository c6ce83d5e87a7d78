// `each`, `map`, `filter`, `reduce` and `times`, over collections that are known to be arrays.
import type { Combinator } from "../../src/analysis/contracts/combinators.js";
import { assume, type Context, type Sink } from "../../src/lower/context.js";
import { isStable } from "../../src/lower/early-arguments.js";
import { checkFree } from "../../src/lower/leftovers.js";
import { isCaptured } from "../../src/lower/scopes.js";
import { collectSink, storeSink } from "../../src/lower/sinks.js";
import { functionNamedBy, initializerOf } from "../../src/syntax/file.js";
import { isInert, isMember, isOperator, isUsableName, K, lastName, ts, unwrap } from "../../src/syntax/nodes.js";
import { type Binding, bindingOf } from "../../src/syntax/scopes.js";
import { arrow, type Code, isInertCode, variable } from "../../src/tree/code.js";
import { quote, refuse } from "../../src/tree/refusal.js";
import { assigning, type Label, type Statement } from "../../src/tree/tree.js";
import { isArray, isArrayIfAnything, isSharedUnseen, looksLikeArray, mayHaveHoles } from "./arrays.js";
import { checkNotReplaced, checkNotShortened, checkNotShortenedBy, mayGrow } from "./list-changes.js";
import { mayBeOtherObject, showsAbsence, sourcesOf } from "./other-collections.js";
import { asOneOfMany } from "./siblings.js";
import { asClosure, readTask, type Task } from "./tasks.js";

/** Before version 1, a combinator took nothing but arrays. Later ones also take objects, iterables and `null`. */
export function checkArray(collection: ts.Expression, { major, isNeo }: Combinator, context: Context): void {
  checkFree(collection, context);
  if (isArray(collection, context)) return;
  const isOtherwise = (): boolean => mayBeOtherObject(collection) || lastName(collection) === "arguments";
  const takesOnlyArrays = major === 0 && !isNeo;
  const isLikely = isArrayIfAnything(collection)
    ? takesOnlyArrays || !showsAbsence(collection)
    : !isOtherwise() && (takesOnlyArrays || looksLikeArray(collection));
  if (!isLikely) refuse("unsupported-combinator", collection, `${quote(collection)} may be an object or null`);
  assume(context, "collection-is-array", collection);
}

/** Or no number at all. */
function mayBeFraction(count: ts.Expression): boolean {
  if (isOperator(count, K.AsteriskToken, K.PlusToken, K.MinusToken))
    return [count.left, count.right].map(unwrap).some(mayBeFraction);
  return (
    /^(process\.(env|argv)\b|parseFloat\()/.test(count.getText()) ||
    isOperator(count, K.SlashToken) ||
    (ts.isNumericLiteral(count) && count.text.includes("."))
  );
}

function isWhole(count: ts.Expression): boolean {
  if (isOperator(count, K.AsteriskToken, K.PlusToken)) return [count.left, count.right].map(unwrap).every(isWhole);
  return ts.isNumericLiteral(count) || (isMember(count) && count.name.text === "length");
}

/** The library throws for a count that is no array length, where a loop would round it. */
function checkCount(count: ts.Expression, context: Context): void {
  checkFree(count, context);
  if (!isWhole(initializerOf(bindingOf(count)) ?? unwrap(count))) assume(context, "whole-count", count);
}

function operand(expression: ts.Expression): Code {
  return ts.isLeftHandSideExpression(expression) ? expression : ["(", expression, ")"];
}

function singular(collection: ts.Expression): string {
  const name = lastName(collection)
    ?.replace(/^_+/, "")
    .replace(/ies$/, "y")
    .replace(/(?<!s)s$/, "");
  return name && name !== lastName(collection)?.replace(/^_+/, "") && isUsableName(name) ? name : "item";
}

export function lowerCollection(
  combinator: Combinator,
  args: readonly ts.Expression[],
  sink: Sink,
  at: ts.Node | undefined,
  context: Context,
): Statement[] | undefined {
  const isOneAtATime =
    combinator.name.endsWith("Limit") &&
    args.length === 3 &&
    (initializerOf(bindingOf(args[1])) ?? args[1]).getText() === "1";
  if (isOneAtATime)
    return lowerCollection(
      { ...combinator, name: combinator.name.replace("Limit", "Series") },
      [args[0], args[2]],
      sink,
      at,
      context,
    );
  const [, kind, withKey, inSeries] = /^(each|map|filter|reduce|times)(Of)?(Series)?$/.exec(combinator.name) ?? [];
  if (!kind || args.length !== (kind === "reduce" ? 3 : 2)) return undefined;
  const [collection] = args;
  if (kind === "times" && sourcesOf(collection).some(mayBeFraction)) return undefined;
  if (kind === "times") checkCount(collection, context);
  else checkArray(collection, combinator, context);
  const names =
    kind === "times"
      ? ["index"]
      : kind === "reduce"
        ? ["memo", singular(collection)]
        : [singular(collection), ...(withKey ? ["index"] : [])];
  const task = readTask(args.at(-1)!, names, context, true);
  if (!isInert(collection) && task.before.some((each) => each.kind === "assign" && !isInertCode(each.value)))
    refuse("unsupported-combinator", task.at, `the task's arguments would be computed before ${quote(collection)}`);
  const wanted = kind === "each" || sink.wanted === 0 ? 0 : 1;
  if (kind === "reduce")
    return [...task.before, ...reduce(collection, args[1], combinator.major === 0, task, sink, at, context)];
  // There, `mapSeries` works on a copy.
  if (inSeries && kind === "map" && combinator.major === 0) checkNotReplaced(collection);
  if (inSeries && kind !== "filter")
    return [
      ...task.before,
      ...series(
        collection,
        kind === "times",
        kind === "each" && combinator.major === 0,
        task,
        wanted,
        sink,
        at,
        context,
      ),
    ];
  if (inSeries) return undefined;
  // There, `map` and `filter` work on a copy.
  if (combinator.major === 0 && kind !== "each" && kind !== "times") checkNotShortened(collection, task.at);
  else if (kind !== "times") checkNotShortenedBy(task.at, collection);
  const hasHoles = kind !== "times" && mayHaveHoles(collection);
  const start = (items: Code): Code => (hasHoles ? ["Array.from(", items, ", "] : [items, ".map("]);

  const each =
    kind === "times"
      ? [
          "Array.from({ length: ",
          collection,
          " }, ",
          asOneOfMany(asClosure(task, wanted, context, [undefined, ...task.inputs]), task.at),
          ")",
        ]
      : undefined;
  if (kind !== "filter")
    return [
      ...task.before,
      ...sink.settle(
        {
          code: [
            "Promise.all(",
            each ?? [start(operand(collection)), asOneOfMany(asClosure(task, wanted, context), task.at), ")"],
            ")",
          ],
          form: "first",
          count: wanted,
        },
        at,
      ),
    ];
  const [held, keep, index] = [variable("items"), variable("keep"), variable("index")];
  const items = bindingOf(collection)?.writes.length === 0 ? collection : held;
  return [
    ...task.before,
    ...(items === held ? [assigning(held, collection, "const", at)] : []),
    {
      ...assigning(
        keep,
        ["Promise.all(", start(items), asOneOfMany(asClosure(task, 1, context), task.at), "))"],
        "const",
        at,
      ),
      isAwaited: true,
    },
    ...sink.resolve(
      [
        [
          items,
          ".filter(",
          arrow([variable("_"), index], [{ kind: "return", value: [keep, "[", index, "]"] }], false),
          ")",
        ],
      ],
      undefined,
    ),
  ];
}

function loopOver(
  collection: ts.Expression,
  [item, index]: (Binding | undefined)[],
  task: Task,
  label: Label,
  body: Statement[],
  at: ts.Node | undefined,
  rereadsLength: boolean,
  context: Context,
): Statement {
  if (isSharedUnseen(collection)) assume(context, "collection-is-array", collection);
  checkNotShortened(collection, functionNamedBy(task.at as ts.Expression) ?? task.at);
  const element = item ?? variable("_");
  // From version 1 the length is read once, while `for…of` would go on to items that are added meanwhile.
  const items: Code = !rereadsLength && mayGrow(collection) ? [operand(collection), ".slice()"] : collection;
  if (items !== collection) checkNotReplaced(collection);
  const keyword = [element, index].some((each) => each?.writes.length) ? "let" : "const";
  const head = index
    ? [
        `for (${keyword} [`,
        index,
        ", ",
        element,
        "] of ",
        items === collection ? operand(collection) : items,
        ".entries())",
      ]
    : [`for (${keyword} `, element, " of ", items, ")"];
  return { kind: "loop", label, head, declares: index ? [index, element] : [element], body, at };
}

export function series(
  collection: ts.Expression,
  isCount: boolean,
  rereadsLength: boolean,
  task: Task,
  wanted: number,
  sink: Sink,
  at: ts.Node | undefined,
  context: Context,
): Statement[] {
  const label: Label = { name: "items" };
  const results = variable("results");
  const round = wanted
    ? collectSink((value) => [results, ".push(", value, ")"], label, context.guard)
    : storeSink([], label, context.guard, "continue");
  const body = task.run(round, { ...context, inLoop: true });
  const index = task.inputs[0] ?? variable("index");
  const isFixed =
    ts.isNumericLiteral(collection) ||
    initializerOf(bindingOf(collection)) !== undefined ||
    bindingOf(collection)?.writes.length === 0;
  if (isCount && (!isFixed || index.writes.length > 0))
    refuse("unsupported-combinator", collection, "the count may change between rounds");
  const loop: Statement = isCount
    ? {
        kind: "loop",
        label,
        counter: { variable: index, start: "0" },
        condition: [index, " < ", collection],
        declares: [index],
        body,
        at,
      }
    : loopOver(collection, task.inputs, task, label, body, at, rereadsLength, context);
  return wanted
    ? [assigning(results, "[]", "const", at), loop, ...sink.resolve([results], undefined)]
    : [loop, ...sink.resolve([], undefined)];
}

function reduce(
  collection: ts.Expression,
  initial: ts.Expression,
  rereadsLength: boolean,
  task: Task,
  sink: Sink,
  at: ts.Node | undefined,
  context: Context,
): Statement[] {
  checkFree(initial, context);
  const isOrderFree = isStable(initial) || isStable(collection) || (isInert(initial) && isInert(collection));
  if (!isOrderFree)
    refuse("unsupported-combinator", initial, `${quote(initial)} would be computed before ${quote(collection)}`);
  const label: Label = { name: "items" };
  const memo = task.inputs[0] ?? variable("memo");
  const body = task.run(
    collectSink((value) => (bindingOf(value as ts.Node) === memo ? "" : [memo, " = ", value]), label, context.guard),
    { ...context, inLoop: true },
  );
  if (isCaptured(memo, context.lowering.effects))
    refuse("unsupported-combinator", task.at, `a closure keeps each round's \`${memo.name}\``);
  return [
    { kind: "declare", variables: [memo], value: initial, at },
    loopOver(collection, task.inputs.slice(1), task, label, body, at, rereadsLength, context),
    ...sink.resolve([memo], undefined),
  ];
}
