// The contract of one call of an `async` combinator, which depends on its tasks.
import { argumentsUsesOf } from "../../syntax/file.js";
import { matchMappedTasks } from "../../syntax/mapped-tasks.js";
import { listBehind } from "../../syntax/named-lists.js";
import { type FunctionNode, isCall, isFunctionLiteral, literalIn, ts } from "../../syntax/nodes.js";
import { type Binding, bindingOf } from "../../syntax/scopes.js";
import { callbackOf, takesErrorFirst } from "../callbacks/callbacks.js";
import { functionIn, functionsOf, targetsOf } from "../flow/query.js";
import type { Callee } from "./callees.js";
import { type Combinator, combinatorContract, matchBoundTask, placeOfTask } from "./combinators.js";
import { type Contract, mergeContracts, NEVER_CALLED, UNKNOWN_CONTRACT } from "./contract.js";
import { contractOf } from "./functions.js";
import { outcomesOf } from "./outcomes.js";

export function describeCombinator(combinator: Combinator, args: readonly ts.Expression[], index: number): Callee {
  const takesCallback = index === args.length && index >= minimumArguments(combinator);
  const contract = takesCallback ? combinatorContract(combinator, () => passedOn(combinator, args)) : undefined;
  if (!contract) return { contract: UNKNOWN_CONTRACT };
  const tasks = args.flatMap(tasksIn).flatMap((task) => contractOf(task) ?? []);
  // Old versions run on twice, and new ones throw, when a task calls back twice.
  const repeating = tasks.find(({ fires }) => fires === "many");
  if (repeating) return { contract: { ...contract, fires: "many", repeatsAt: repeating.repeatsAt }, combinator };
  const contextAt = tasks.find((task) => task.contextAt)?.contextAt;
  const failsAtOnce = combinator.major !== 0 && tasks[0]?.failsAtOnce;
  const oddFailureAt = tasks.find((task) => task.oddFailureAt)?.oddFailureAt;
  const inPromiseAt = tasks.find((task) => task.inPromiseAt)?.inPromiseAt;
  const workAfterAt = tasks.find((task) => task.workAfterDistance === 0 && task.workAfterAt)?.workAfterAt;
  const timing = { mayBeSync: mayAnswerAtOnce(combinator, tasks), failsAtOnce, workAfterAt, workAfterDistance: 0 };
  return {
    contract: { ...contract, ...timing, contextAt, inPromiseAt, oddFailureAt },
    evidence: "catalogue",
    combinator,
  };
}

/** Only the oldest `waterfall` is sure to add a delay of its own. A failure does not wait for the other tasks. */
function mayAnswerAtOnce({ name, major }: Combinator, tasks: readonly Contract[]): boolean {
  if ((name === "waterfall" && major === 0) || tasks.length === 0) return false;
  const waiting = tasks.findIndex(({ mayBeSync }) => !mayBeSync);
  const started = name === "waterfall" || name === "series" ? tasks.slice(0, waiting) : tasks;
  return waiting < 0 || started.some(({ mayBeSync, failures }) => mayBeSync && failures.length > 0);
}

export function tasksIn(argument: ts.Expression): FunctionNode[] {
  const node = listBehind(argument);
  if (ts.isArrayLiteralExpression(node)) return node.elements.flatMap(tasksIn);
  const mapped = matchMappedTasks(node);
  if (mapped) return [mapped.task];
  if (!ts.isObjectLiteralExpression(node)) return functionsOf(matchBoundTask(node)?.callee ?? node);
  return node.properties.flatMap((each) => {
    if (ts.isPropertyAssignment(each)) return tasksIn(each.initializer);
    return ts.isShorthandPropertyAssignment(each) ? functionsOf(each.name) : ts.isMethodDeclaration(each) ? [each] : [];
  });
}

function minimumArguments({ name }: Combinator): number {
  if (/^(series|parallel|waterfall|auto|retry)$/.test(name)) return 1;
  return name === "reduce" || (name.endsWith("Limit") && name !== "parallelLimit") ? 3 : 2;
}

function passedOn({ name }: Combinator, args: readonly ts.Expression[]): Contract {
  const contractOfTask = (task: ts.Expression): Contract => {
    const literal = literalIn(task)?.node;
    // A task without a callback never lets the combinator finish.
    if (literal && name === "waterfall" && takesNoCallback(literal)) return NEVER_CALLED;
    const unnamed = literal && unnamedCallbackOf(literal);
    if (unnamed)
      return mergeContracts(UNKNOWN_CONTRACT, {
        ...NEVER_CALLED,
        failures: outcomesOf(unnamed.references, literal).failures,
      });
    const bound = matchBoundTask(task);
    const definitions = literal ? [literal] : targetsOf(bound?.callee ?? task).map(functionIn);
    return definitions.map((each) => (each && contractOf(each)) ?? UNKNOWN_CONTRACT).reduce(mergeContracts);
  };
  if (name !== "waterfall") return contractOfTask(args[name.startsWith("do") ? 0 : args.length - 1]);
  const list = listBehind(args[0]);
  if (!ts.isArrayLiteralExpression(list) || list.elements.length === 0) return UNKNOWN_CONTRACT;
  const tasks = list.elements.map(contractOfTask);
  return {
    ...tasks.at(-1)!,
    passesFace: tasks.some((task) => task.passesFace),
    failures: [...new Set(tasks.flatMap((task) => task.failures))],
  };
}

/** The `n` of a task such as `(id, n) => load(id, n)`, which is only handed on and so shows by its place alone. */
export function unnamedCallbackOf(task: FunctionNode): Binding | undefined {
  const isTask = isFunctionLiteral(task) && placeOfTask(task) && !takesErrorFirst(task);
  return isTask && !callbackOf(task) && !takesNoCallback(task) ? bindingOf(task.parameters.at(-1)?.name) : undefined;
}

/** A last parameter of any name may be one, if it is passed on where callbacks go. */
function takesNoCallback(task: FunctionNode): boolean {
  const isPassedLast = (use: ts.Identifier): boolean => {
    const { parent } = use;
    return (
      isCall(parent) &&
      parent.arguments.at(-1) === use &&
      (parent.arguments.length > 1 || functionsOf(parent.expression).some(callbackOf))
    );
  };
  const last = bindingOf(task.parameters.at(-1)?.name);
  return !callbackOf(task) && argumentsUsesOf(task).length === 0 && !last?.references.some(isPassedLast);
}
