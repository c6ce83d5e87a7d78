// Finds code that visibly relies on a callback running before its call returns.
import { lastArgumentOf } from "../../syntax/arguments.js";
import { shapeOf } from "../../syntax/call-shape.js";
import {
  type File,
  fileOf,
  functionGivenAs,
  functionNamedBy,
  identifiersIn,
  initializerOf,
  mentions,
  usesOfLocal,
  within,
} from "../../syntax/file.js";
import { Memo } from "../../syntax/memo.js";
import {
  collect,
  contains,
  enclosingFunction,
  functionName,
  type FunctionNode,
  isCall,
  isFunction,
  isFunctionLiteral,
  isMember,
  K,
  lastName,
  some,
  statementsIn,
  ts,
  unwrap,
} from "../../syntax/nodes.js";
import { append, bindingOf, isWritten } from "../../syntax/scopes.js";
import { callbackOf, isErrorName, receivingCall, takesErrorFirst } from "../callbacks/callbacks.js";
import { carriersOf } from "../callbacks/carriers.js";
import { calleeOfCall, isIterating, isListening } from "../contracts/callees.js";
import { tasksIn } from "../contracts/combinator-calls.js";
import { combinatorOf } from "../contracts/combinators.js";
import type { Contract } from "../contracts/contract.js";
import { contractOf, firingIn } from "../contracts/functions.js";
import { isInsideTry } from "../contracts/guards.js";
import { exposedFunctionsNamed } from "../contracts/namesakes.js";
import { timingAt } from "../contracts/timing.js";
import { isReachable } from "../facts/conditions.js";
import { assuming, NO_FACTS } from "../facts/facts.js";
import { callableOf, functionsOf, targetsOf, valuesOf } from "../flow/query.js";
import { isThing, type Thing } from "../flow/values.js";
import { programOf } from "../program-of.js";
import type { Program } from "../program/program.js";
import { isSeenToBeCaughtOrRejected, mayBeCaught } from "./catchers.js";
import { endOfProcessAround } from "./exits.js";

const MUTATES = /^(push|unshift|set|add|splice)$/;

/** The code that runs after the call returns and before its function does, with further rounds of any loop. */
export function codeAfter(call: ts.Node): ts.Node[] {
  const after: ts.Node[] = [];
  for (let node = call; node.parent; node = node.parent) {
    if (isFunction(node)) {
      const target = receivingCall(node);
      if (!target || !isIterating(target.call.expression)) break;
      after.push(node.body!);
    } else if (node.kind === K.ReturnStatement) {
      const owner = enclosingFunction(node);
      if (!owner) break;
      node = owner.body!;
    } else if (ts.isIterationStatement(node, false)) after.push(node);
    for (const sibling of statementsIn(node.parent) ?? []) {
      if (sibling.pos < node.end || isFunction(sibling)) continue;
      after.push(sibling);
      if (sibling.kind === K.ReturnStatement) return after;
    }
  }
  return after;
}

/** Where code that follows the call reads what the callback writes. */
export function outcomeReadAfter(
  call: ts.CallExpression,
  argument: ts.Expression,
  inCallersToo = false,
): ts.Node | undefined {
  const callback = functionGivenAs(argument);
  const spy =
    !callback && /spy|stub|mock|\.fn\b/i.test(initializerOf(bindingOf(argument))?.getText() ?? "")
      ? bindingOf(argument)
      : undefined;
  const owner = inCallersToo ? enclosingFunction(call) : undefined;
  const callers = owner ? [...callableOf(owner).uses].filter((use) => isCall(use) && !contains(owner, use)) : [];
  const after = callback || spy ? [call, ...callers].flatMap(codeAfter) : [];
  const ending = endOfProcessAround(call, callback, callers.length > 0 ? codeAfter(call) : after);
  if (ending || after.length === 0) return ending;
  const variables = new Set(spy ? [spy] : []);
  const properties = new Map<string, ts.Expression[]>();
  const visited = new Set<ts.Node>();
  const noteWrites = (root: FunctionNode): void => {
    if (visited.has(root)) return;
    visited.add(root);
    for (const identifier of identifiersIn(root.body!)) {
      const binding = bindingOf(identifier);
      if (!binding || contains(root, binding.declarations[0])) continue;
      const { parent } = identifier;
      const isFilled =
        (isMember(parent) && MUTATES.test(parent.name.text)) ||
        (ts.isElementAccessExpression(parent) && parent.expression === identifier && isWritten(parent));
      if (isWritten(identifier) || isFilled) variables.add(binding);
      const helper = binding.scope.parent && functionNamedBy(identifier);
      if (helper) noteWrites(helper);
    }
    some(
      root.body!,
      (node) => (
        isMember(node) && isWritten(node) && (append(properties, node.name.text, node.expression), true),
        false
      ),
      true,
    );
  };
  if (callback) noteWrites(callback);
  for (const callee of inCallersToo ? functionsOf(shapeOf(call).callee) : []) {
    for (const inner of fileOf(callee).scopes.functions)
      if (inner !== callee && contains(callee, inner) && takesErrorFirst(inner)) noteWrites(inner);
  }
  let found: ts.Node | undefined;
  const isRead = (node: ts.Node): boolean => {
    const isHit =
      variables.has(bindingOf(node)!) ||
      (isMember(node) && (properties.get(node.name.text) ?? []).some((owner) => mayBeSame(owner, node.expression)));
    if (!isHit || contains(call, node)) return false;
    // Code that sets something up after the call relies on the callback running later, unless it runs again in a loop.
    const isSetUp =
      (isWritten(node) && node.pos >= call.end) || bindingOf(node)?.declarations.includes(node as ts.Identifier);
    if (!isSetUp) found = node;
    else if (isMember(node)) properties.delete(node.name.text);
    else variables.delete(bindingOf(node)!);
    return found !== undefined;
  };
  after.some((node) => some(node, isRead));
  return found;
}

/** Tasks whose failure, if it comes at once, keeps the combinator from starting the next. A rejection comes too late. */
function stoppingTasks(call: ts.CallExpression): FunctionNode[] {
  // By name, so that it also holds for a combinator that an earlier run has wrapped in `promisify`.
  const name = call.arguments.length > 0 ? (lastName(shapeOf(call).callee)?.replace(/Async$/, "") ?? "") : "";
  const isKeyed = /^(parallel|auto)$/.test(name) && ts.isObjectLiteralExpression(call.arguments[0]);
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
  const reach = (call: ts.CallExpression, witness: ts.Node): void => {
    // A counter that is raised in a loop works with any asynchronous callee, so only a callee that is not tells.
    const needsCertainty = isWritten(witness);
    const { callee } = shapeOf(call);
    const unseen =
      isMember(callee) && !needsCertainty && targetsOf(callee).includes("unknown") ? exposedNamesakesOf(callee) : [];
    for (const node of [...functionsOf(callee), ...unseen]) {
      const contract = !relied.has(node) && fileOf(node).rewritable ? contractOf(node) : undefined;
      if (
        !contract ||
        contract.fires === "many" ||
        !(contract.mayBeSync || (contract.hasUnknownTiming && !needsCertainty))
      )
        continue;
      relied.set(node, witness);
      const carriers = [...carriersOf(callbackOf(node)!.binding)];
      const carries = (part: ts.Node): boolean => carriers.some((carrier) => mentions(part, carrier));
      some(
        node.body!,
        (inner) => (isCall(inner) && inner.arguments.some(carries) && reach(inner, witness), false),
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
      if (!functionsOf(callee).some(mayChange) && !namesakes.some(mayChange)) continue;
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
      const { contract } = calleeOfCall(call, argument);
      if (!contract.mayBeSync && !contract.hasUnknownTiming) continue;
      const isRelied = drivesSync || (contract.mayBeSync && throwsThrough(call, callback, contract));
      const raced = contract.mayBeSync ? missingReturnAround(call) : undefined;
      const witness = isRelied ? call : (raced ?? outcomeReadAfter(call, argument, contract.mayBeSync));
      if (witness) reach(call, witness);
    }
  }
  return relied;
}

/** After a missing `return`, two answers race, and a step that finishes at once decides which comes first. */
function missingReturnAround(call: ts.CallExpression): ts.Node | undefined {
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

function mayBeSame(first: ts.Expression, second: ts.Expression): boolean {
  const isSelf = (node: ts.Expression): boolean =>
    node.kind === K.ThisKeyword || initializerOf(bindingOf(node))?.kind === K.ThisKeyword;
  const things = valuesOf(first).filter(isThing);
  const isAlike = isSelf(first) ? isSelf(second) : lastName(first) === lastName(second);
  return (
    (isAlike && fileOf(first) === fileOf(second)) ||
    (things.length <= 3 && valuesOf(second).some((value) => things.includes(value as Thing)))
  );
}
