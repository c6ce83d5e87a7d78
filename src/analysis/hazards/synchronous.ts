// Finds code that visibly relies on a callback running before its call returns.
import { lastArgumentOf } from "../../syntax/arguments.js";
import { shapeOf } from "../../syntax/call-shape.js";
import {
  callsIn,
  type File,
  fileOf,
  functionGivenAs,
  initializerOf,
  mentions,
  usesOfLocal,
  within,
} from "../../syntax/file.js";
import { Memo } from "../../syntax/memo.js";
import { listBehind } from "../../syntax/named-lists.js";
import {
  collect,
  enclosingFunction,
  functionName,
  type FunctionNode,
  isCall,
  isFunctionLiteral,
  isMember,
  lastName,
  some,
  ts,
  unwrap,
} from "../../syntax/nodes.js";
import { bindingOf, isWritten } from "../../syntax/scopes.js";
import { callbackOf, isErrorName, receivingCall, takesErrorFirst } from "../callbacks/callbacks.js";
import { carriersOf } from "../callbacks/carriers.js";
import { calleeOfCall, isIterating, isListening } from "../contracts/callees.js";
import { tasksIn } from "../contracts/combinator-calls.js";
import { combinatorOf, matchBoundTask } from "../contracts/combinators.js";
import { type Contract, mergeContracts } from "../contracts/contract.js";
import { contractOf, firingIn } from "../contracts/functions.js";
import { isInsideTry } from "../contracts/guards.js";
import { exposedFunctionsNamed } from "../contracts/namesakes.js";
import { timingAt } from "../contracts/timing.js";
import { isReachable } from "../facts/conditions.js";
import { assuming, NO_FACTS } from "../facts/facts.js";
import { functionsOf, targetsOf, valuesOf } from "../flow/query.js";
import { programOf } from "../program-of.js";
import type { Program } from "../program/program.js";
import { isSeenToBeCaughtOrRejected, mayBeCaught } from "./catchers.js";
import { outcomeReadAfter } from "./outcome-reads.js";

/** Tasks whose failure, if it comes at once, keeps the combinator from starting the next. A rejection comes too late. */
function stoppingTasks(call: ts.CallExpression): FunctionNode[] {
  // By name, so that it also holds for a combinator that an earlier run has wrapped in `promisify`.
  const name = call.arguments.length > 0 ? (lastName(shapeOf(call).callee)?.replace(/Async$/, "") ?? "") : "";
  const isKeyed = /^(parallel|auto)$/.test(name) && ts.isObjectLiteralExpression(listBehind(call.arguments[0]));
  const isLimited = name.endsWith("Limit") && call.arguments[1]?.getText() !== "1";
  if (!isKeyed && !isLimited && name !== "times") return [];
  const tasks = call.arguments.flatMap(tasksIn);
  const stopping = new Set(isKeyed && name === "parallel" ? tasks.slice(0, -1) : tasks);
  const failsAtOnce = (node: FunctionNode): boolean => contractOf(node)?.failsAtOnce === true;
  for (const task of stopping) {
    for (const reference of failsAtOnce(task) ? callbackOf(task)!.binding.references : []) {
      const step = receivingCall(reference)?.call;
      if (step && isCall(step)) for (const callee of functionsOf(shapeOf(step).callee)) stopping.add(callee);
    }
  }
  return [...stopping].filter(failsAtOnce);
}

const namesakesByFile = new Memo<File, Map<string, FunctionNode[]>>();

/** The functions that may be rewritten, and that a callee out of sight may be by its name. */
function exposedNamesakesOf(callee: ts.Expression): FunctionNode[] {
  const [file, name] = [fileOf(callee), lastName(callee) ?? ""];
  const known = namesakesByFile.of(file, () => new Map());
  const program = programOf(file);
  const isNear = (node: FunctionNode): boolean =>
    fileOf(node).rewritable && program.flows.groups.mayReach(file, fileOf(node));
  if (!known.has(name)) known.set(name, exposedFunctionsNamed(name, program).filter(isNear));
  return known.get(name)!;
}

/** The functions that have to stay able to finish before they return, each with the code that relies on it. */
export function findSynchronous(program: Program): Map<ts.Node, ts.Node> {
  const relied = new Map<ts.Node, ts.Node>();
  const reach = (call: ts.CallExpression, witness: ts.Node, isRace: boolean): void => {
    // A counter that is raised in a loop works with any asynchronous callee, so only a callee that is not tells.
    const needsCertainty = isWritten(witness);
    const { callee } = shapeOf(call);
    const unseen =
      isMember(callee) && !needsCertainty && targetsOf(callee).includes("unknown") ? exposedNamesakesOf(callee) : [];
    for (const node of [...calledBy(callee), ...unseen]) {
      const contract = !relied.has(node) && fileOf(node).rewritable ? contractOf(node) : undefined;
      if (!contract || contract.fires === "many") continue;
      const isInTime = contract.mayBeSync || (contract.hasUnknownTiming && !needsCertainty);
      if (!isInTime && !(isRace && (contract.mayBeOnTick || goesOnAtOnce(node)))) continue;
      relied.set(node, witness);
      const carriers = [...carriersOf(callbackOf(node)!.binding)];
      const carries = (part: ts.Node): boolean => carriers.some((carrier) => mentions(part, carrier));
      some(
        node.body!,
        (inner) => (isCall(inner) && inner.arguments.some(carries) && reach(inner, witness, isRace), false),
        true,
      );
    }
  };
  for (const file of program.files) {
    for (const call of file.scopes.calls) {
      for (const task of stoppingTasks(call)) relied.set(task, call);
      const argument = lastArgumentOf(call);
      const node = argument && unwrap(argument);
      if (
        !node ||
        !(isFunctionLiteral(node) || bindingOf(node) || isCall(node)) ||
        isIterating(call.expression) ||
        isListening(call.expression)
      )
        continue;
      const { callee } = shapeOf(call);
      const mayChange = (each: FunctionNode): boolean => fileOf(each).rewritable && callbackOf(each) !== undefined;
      const namesakes = valuesOf(callee).includes("unknown") ? exposedNamesakesOf(callee) : [];
      // Asking for the contract may mean reading a dependency.
      if (!calledBy(callee).some(mayChange) && !namesakes.some(mayChange)) continue;
      const callback = functionGivenAs(node);
      if (!callback && !bindingOf(node)) continue;
      const first = callback?.parameters[0]?.name.getText();
      if (first !== undefined && !isErrorName(first) && !first.startsWith("_")) continue;
      const owner = enclosingFunction(call);
      const drivesSync =
        owner !== undefined &&
        functionName(owner)?.endsWith("Sync") &&
        within(file.scopes.identifiers, node).length > 0 &&
        callback;
      const bound = boundBehind(callee).flatMap((each) => contractOf(each) ?? []);
      const contract = bound.reduce(mergeContracts, calleeOfCall(call, argument).contract);
      const mayBeAtOnce = contract.mayBeSync || contract.hasUnknownTiming;
      const isQuick = contract.mayBeSync || contract.mayBeOnTick || functionsOf(callee).some(goesOnAtOnce);
      if (!mayBeAtOnce && !isQuick) continue;
      const isRelied = mayBeAtOnce && (drivesSync || (contract.mayBeSync && throwsThrough(call, callback, contract)));
      // A combinator answers at once when it has nothing to do.
      const mayRace = isQuick || functionsOf(callee).some(startsCombinator);
      const raced = mayRace ? missingReturnAround(call) : undefined;
      const witness = isRelied
        ? call
        : (raced ?? (mayBeAtOnce && outcomeReadAfter(call, argument, contract.mayBeSync)));
      if (witness) reach(call, witness, raced !== undefined);
    }
  }
  return relied;
}

/** Its first step may finish at once, so that the second starts before the call returns. */
function goesOnAtOnce(node: FunctionNode): boolean {
  const isQuickStep = (call: ts.CallExpression): boolean => {
    const argument = lastArgumentOf(call);
    const continuation = argument && functionGivenAs(argument);
    return (
      continuation !== undefined && takesErrorFirst(continuation) && calleeOfCall(call, argument!).contract.mayBeSync
    );
  };
  return fileOf(node).rewritable && callbackOf(node) !== undefined && callsIn(node).some(isQuickStep);
}

function startsCombinator(node: FunctionNode): boolean {
  return callsIn(node).some(({ expression }) => combinatorOf(expression) !== undefined);
}

function calledBy(callee: ts.Expression): FunctionNode[] {
  return [...functionsOf(callee), ...boundBehind(callee)];
}

/** The `load` of `var loadUser = load.bind(null, "user")`. */
function boundBehind(callee: ts.Expression): FunctionNode[] {
  const made = initializerOf(bindingOf(callee));
  const bound = made && matchBoundTask(made);
  return bound ? functionsOf(bound.callee) : [];
}

/** After a missing `return`, two answers race, and a step that finishes at once or on the next tick decides which comes first. */
export function missingReturnAround(call: ts.CallExpression): ts.Node | undefined {
  const owners = new Set([enclosingFunction(call)]);
  for (const owner of owners) {
    if (!owner) continue;
    const target = takesErrorFirst(owner) ? receivingCall(usesOfLocal(owner)[0] ?? owner) : undefined;
    const suspects = [owner, ...(target && isCall(target.call) ? repeatersBehind(target.call, target.argument) : [])];
    const at = suspects.map((node) => callbackOf(node) && firingIn(node)?.missingReturnAt).find(Boolean);
    if (at) return at;
    const outer = enclosingFunction(owner);
    // A local function runs wherever it is called.
    if (outer && (!callbackOf(owner) || receivingCall(owner)))
      for (const place of [owner, ...usesOfLocal(owner)]) owners.add(enclosingFunction(place));
  }
  return undefined;
}

/** The callee, and the functions around the place at which it starts to repeat, however many calls down. */
function repeatersBehind(call: ts.CallExpression, argument: ts.Expression): FunctionNode[] {
  const found = functionsOf(shapeOf(call).callee);
  const origin = found.length > 0 ? calleeOfCall(call, argument).contract.repeatsAt : undefined;
  for (let owner = origin && enclosingFunction(origin); owner; owner = enclosingFunction(owner)) found.push(owner);
  return found;
}

/** A callback that rethrows its error reaches a `catch` further up only while it is called at once. */
function throwsThrough(
  call: ts.CallExpression,
  callback: FunctionNode | undefined,
  { failsAtOnce }: Contract,
): boolean {
  const mayRunAtOnce = (statement: ts.Node): boolean => {
    const { mayBeSync, hasUnknownTiming } = timingAt(statement, callback!, new Set());
    return mayBeSync || (hasUnknownTiming && followsCombinator(statement));
  };
  const throws = callback ? collect(callback.body!, ts.isThrowStatement, true) : [];
  const early = throws.filter((each) => !isInsideTry(each) && mayRunAtOnce(each));
  if (early.length === 0) return false;
  const passed = assuming(NO_FACTS, [bindingOf(callback!.parameters[0]?.name)], "null");
  const rethrowsAtOnce = failsAtOnce === true && early.some((each) => !isReachable(each, callback!, passed));
  // A test runner takes the exception for the test's failure, whenever it comes.
  const isTest = programOf(fileOf(call)).flows.exposure.isTest(fileOf(call));
  return isSeenToBeCaughtOrRejected(call) || (rethrowsAtOnce && !isTest && mayBeCaught(call));
}

function followsCombinator(statement: ts.Node): boolean {
  const callee = receivingCall(enclosingFunction(statement)!)?.call.expression;
  return callee !== undefined && combinatorOf(callee) !== undefined;
}
