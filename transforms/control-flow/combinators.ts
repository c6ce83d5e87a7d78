// A call of the `async` library becomes native control flow where that is exact, and is awaited where it is not.
import type { Callee } from "../../src/analysis/contracts/callees.js";
import { tasksIn } from "../../src/analysis/contracts/combinator-calls.js";
import type { Combinator } from "../../src/analysis/contracts/combinators.js";
import { type Contract, resultsToTake } from "../../src/analysis/contracts/contract.js";
import { contractOf } from "../../src/analysis/contracts/functions.js";
import { removedCallbackAt } from "../../src/analysis/contracts/promise-forms.js";
import { programOf } from "../../src/analysis/program-of.js";
import {
  assume,
  attempt,
  carries,
  type Context,
  type Operation,
  type Promised,
  record,
} from "../../src/lower/context.js";
import type { File } from "../../src/syntax/file.js";
import { listBehind, namedListAt } from "../../src/syntax/named-lists.js";
import { contains, isCall, literalIn, some, ts } from "../../src/syntax/nodes.js";
import { callOf } from "../../src/tree/calls.js";
import { arrow, type Code, helper, type Site, variable } from "../../src/tree/code.js";
import { quote, refuse, Refused } from "../../src/tree/refusal.js";
import { isArrayIfAnything } from "./arrays.js";
import { lowerBuiltList } from "./built-lists.js";
import { lowerCollection } from "./collections.js";
import { lowerRepetition } from "./repetition.js";
import { lowerStages } from "./stages.js";
import { lowerTaskList } from "./task-lists.js";
import { asClosure, readTask } from "./tasks.js";

export function combinatorOperation(
  call: ts.CallExpression,
  known: Callee,
  at: ts.Node | undefined,
): Operation | undefined {
  const { combinator, contract } = known;
  if (!combinator) return undefined;
  const named = namedListAt(call.arguments[0]);
  const args = call.arguments.slice(0, -1).map((each) => (each === named?.use ? named.list : each));
  // Tasks that the installed library rejects cannot deliver the partial results that the combinator gathers.
  const isRemoved = (node: ts.Node): boolean => isCall(node) && removedCallbackAt(node) !== undefined;
  const isBroken = [call, named?.list].some((part) => part && some(part, isRemoved, true));
  const failures: Contract["failures"] = neverFails(combinator, args)
    ? []
    : isBroken && contract.failures.length > 0
      ? ["nothing", "unseen"]
      : contract.failures;
  return {
    contract: { ...contract, failures },
    run(sink, context) {
      record(context, { kind: "needs", transform: "control-flow" });
      if (contract.mayBeSync) assume(context, "no-sync-reliance", call.expression);
      const native = attempt(
        context,
        () =>
          lowerCollection(combinator, args, sink, at, context) ??
          lowerBuiltList(combinator, args, sink, at, context) ??
          lowerTaskList(combinator, args, sink, at, context) ??
          lowerStages(combinator, args, sink, at, context) ??
          lowerRepetition(combinator, args, sink, at, context),
      );
      if (native && !(native instanceof Refused)) {
        for (const node of named?.parts ?? []) record(context, { kind: "remove", node });
        return native;
      }
      const refusal =
        native ?? new Refused("unsupported-combinator", call, `${quote(call.expression)} has no short native form`);
      if (args.some((argument) => carries(argument, context))) throw refusal;
      return sink.settle(awaitCombinator(call, known, sink.wanted, refusal, context), at);
    },
  };
}

/** An iteratee that only ever reports success needs no `try`, which would hide its crashes. */
function neverFails({ name, major = 3 }: Combinator, args: readonly ts.Expression[]): boolean {
  const iteratee = /^(each|map|times)/.test(name) ? literalIn(args.at(-1)!)?.node : undefined;
  // From version 3 the collection may be an async iterable, which can fail too.
  const isList = major < 3 || name.startsWith("times") || isArrayIfAnything(args[0]);
  return isList && (iteratee && contractOf(iteratee))?.failures.length === 0;
}

/** The library stays, with async tasks where it takes them. `refusal` says why. */
function awaitCombinator(
  call: ts.CallExpression,
  { combinator, contract }: Callee,
  wanted: number,
  refusal: Refused,
  context: Context,
): Promised {
  const args = call.arguments.slice(0, -1);
  const { name, major = 0, isNeo } = combinator!;
  const iteratee = asyncIteratee(combinator!, args.at(-1)!, context);

  const keepsTasks = !iteratee && args.some((each) => tasksIn(each).some((task) => contains(listBehind(each), task)));
  const count = resultsToTake(contract, wanted);
  // Its promise gives one result as it is, and several as an array.
  const returnsPromise = major >= 3 && !isNeo && !contract.isOpen && count <= 1 && name !== "waterfall";
  if (keepsTasks || !returnsPromise) record(context, { kind: "blemish", refusal });
  const written = [...args.slice(0, -1), iteratee ?? args.at(-1)!];
  const site: Site = { node: call, callee: call.expression, args, index: args.length };
  if (returnsPromise) return { code: callOf(site, written), form: "first", count };
  const callback = variable("cb");
  const start = arrow([callback], [{ kind: "return", value: callOf(site, [...written, callback]) }], false);
  return {
    code: [helper(count > 1 ? "fromCallbackAll" : "fromCallback"), "(", start, ")"],
    form: count > 1 ? "array" : "first",
    count,
  };
}

/** From 2.3 an iteratee may be an async function, but the library then wraps a failure that is not an `Error`. */
function asyncIteratee(
  { name, major = 0, minor, isNeo }: Combinator,
  expression: ts.Expression,
  context: Context,
): Code | undefined {
  const [, kind, withKey] = /^(each|mapValues|map|times|filter|reject|concat)(Of)?(Series|Limit)?$/.exec(name) ?? [];
  if (!kind || isNeo || major < 2 || (major === 2 && minor < 3) || !literalIn(expression)) return undefined;
  const closure = attempt(context, () => {
    if (!keepsAsyncFunctions(context.lowering.file))
      refuse("async-is-noticed", expression, "the compiler would turn the async task into a plain function");
    const task = readTask(expression, withKey || kind === "mapValues" ? ["item", "key"] : ["item"], context);
    const { oddFailureAt, counts, isOpen, openAt } = task.outcomes;
    if (kind === "concat" && counts.some((count) => count !== 1))
      refuse("result-count", expression, "`concat` takes all of a task's results, and an async task has exactly one");
    if (kind === "concat" && isOpen) assume(context, "one-result", openAt ?? expression);
    if (oddFailureAt)
      refuse("async-is-noticed", oddFailureAt, `the library would wrap ${quote(oddFailureAt)} in an Error`);
    if (task.outcomes.mayFailOddly) assume(context, "plain-error", expression.parent);
    return { ...asClosure(task, kind === "each" ? 0 : 1, context), givesPromise: undefined };
  });
  return closure instanceof Refused ? undefined : closure;
}

/** The library recognises only native async functions. */
function keepsAsyncFunctions(file: File): boolean {
  const { packages, workspace } = programOf(file);
  const config = packages.configOf(file.path)?.options;
  if (
    config &&
    (file.isTypeScript || config.allowJs) &&
    !config.noEmit &&
    (config.target ?? ts.ScriptTarget.ES5) < ts.ScriptTarget.ES2017
  )
    return false;
  const owner = packages.ownerOf(file.path);
  const tools = Object.keys({ ...owner?.manifest.dependencies, ...owner?.manifest.devDependencies });
  const hasConfig = [
    ".babelrc",
    ".babelrc.js",
    ".babelrc.json",
    "babel.config.js",
    "babel.config.json",
    "babel.config.cjs",
  ].some((name) => workspace.reader.isFile(`${owner?.folder ?? workspace.root}/${name}`));
  return (
    !hasConfig &&
    !(owner && "babel" in owner.manifest) &&
    !tools.some((name) => /babel.(register|cli|node)$/.test(name))
  );
}
