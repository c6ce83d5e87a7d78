// Gathers the evidence about a callee, strongest first: the catalogue, its definition, a dependency's source.
import { LENGTH_DISPATCHERS } from "../../catalogue/length-dispatchers.js";
import type { OneShot } from "../../catalogue/types.js";
import type { EvidenceKind } from "../../model/verdicts.js";
import { Memo } from "../../syntax/memo.js";
import { fileOf } from "../../syntax/file.js";
import { helperNamedBy, shapeOf } from "../../syntax/imports.js";
import {
  type FunctionNode,
  isCall,
  isIdentifier,
  isMember,
  lastName,
  literalIn,
  type Narrowed,
  stringValue,
  ts,
  unwrap,
} from "../../syntax/nodes.js";
import { bindingOf } from "../../syntax/scopes.js";
import { type Combinator, combinatorContract, combinatorOf } from "./combinators.js";
import {
  type Contract,
  DELIVERIES,
  type Delivery,
  mergeContracts,
  NEVER_CALLED,
  UNKNOWN_CONTRACT,
} from "./contract.js";
import { entryOf, foreignName, inRange } from "../flow/foreign.js";
import { functionIn, functionsOf, onlyForeignOf, targetsOf } from "../flow/query.js";
import { type Foreign, isForeign, type Value } from "../flow/values.js";
import { contractAt, contractOf, watchingGuesses } from "./functions.js";
import { type Program, programOf } from "../program/program.js";

export interface Callee {
  contract: Contract;
  /** Absent when only the shape of the call can speak for it. */
  evidence?: EvidenceKind;
  /** Set when the callee is certain to be this catalogue entry, unpatched. */
  api?: { foreign: Foreign; entry: OneShot };
  /** Set when the callee is certain to be one of these functions of the package. */
  definitions?: FunctionNode[];
  timer?: Timer;
  combinator?: Combinator;
}

export type Timer = "setTimeout" | "setImmediate" | "nextTick";

const LISTENS =
  /^(on|once|addListener|prependListener|addEventListener|subscribe|use|watch\w*|observe|setInterval)$|^on[A-Z]/;
const ITERATES = /^(forEach|each\w*|forOwn|forIn|map|filter|some|every|reduce|times|walk\w*)$/;

export function isListening(callee: ts.Expression): boolean {
  return LISTENS.test(lastName(callee) ?? "");
}

export function isIterating(callee: ts.Expression): boolean {
  return ITERATES.test(lastName(callee) ?? "") && !combinatorOf(callee);
}

/** Whether the call may be of a library method that passes the error only to a callback with two parameters. */
export function dispatchesOnLength(call: ts.CallExpression): boolean {
  const file = fileOf(call);
  const { packages, flows } = programOf(file);
  const isUsed = ({ module, versions, method }: (typeof LENGTH_DISPATCHERS)[number]): boolean =>
    lastName(shapeOf(call).callee) === method &&
    flows.modules.dependencies.has(module) &&
    inRange(packages.versionOf(module, file), versions);
  return LENGTH_DISPATCHERS.some(isUsed);
}

export function timerOf(callee: ts.Expression): Timer | undefined {
  const node = unwrap(callee);
  const name = lastName(node);
  if (name !== "setTimeout" && name !== "setImmediate" && name !== "nextTick") return undefined;
  const root = isMember(node) ? node.expression : node;
  const isGlobal =
    isIdentifier(root) && !bindingOf(root) && (name === "nextTick" ? root.text === "process" : root === node);
  return isGlobal || /^(timers|process|async(\/\w+)?)$/.test(onlyForeignOf(node)?.module ?? "") ? name : undefined;
}

const callees = new Memo<ts.Expression, Callee>();

/** What is known of the call with respect to the function that it is given as `argument`. */
export function calleeOfCall(call: ts.CallExpression, argument: ts.Expression): Callee {
  const { callee, args } = shapeOf(call);
  const index = args.indexOf(argument);
  if (index < 0) return { contract: UNKNOWN_CONTRACT };
  const known = callees.get(argument);
  if (known) return known;
  const [result, isFinal] = watchingGuesses(() =>
    calleeOf(
      callee,
      args.filter((each) => each !== argument),
      index,
    ),
  );
  return isFinal ? callees.set(argument, result) : result;
}

/** `args` are the arguments other than the callback, which is passed at `index`. */
export function calleeOf(callee: ts.Expression, args: readonly ts.Expression[], index: number): Callee {
  const timer = timerOf(callee);
  if (timer && index === 0) {
    const contract: Contract = {
      ...NEVER_CALLED,
      counts: [0],
      empties: ["undefined"],
      mayBeAsync: true,
      returns: timer === "nextTick" ? "nothing" : "handle",
    };
    return { contract, evidence: "catalogue", timer };
  }
  if (helperNamedBy(callee) === "asCallback" && index === 1) {
    const delivery = DELIVERIES[(stringValue(args[1]) ?? "one result") as Delivery];
    const contract: Contract = {
      ...NEVER_CALLED,
      empties: ["null"],
      failures: ["nothing"],
      mayFailOddly: true,
      mayBeAsync: true,
      mayBeSync: true,
      ...delivery,
    };
    return { contract: delivery ? contract : UNKNOWN_CONTRACT, evidence: "definition" };
  }
  const combinator = combinatorOf(callee);
  if (combinator) {
    const contract =
      index === args.length && index >= minimumArguments(combinator)
        ? combinatorContract(combinator, () => passedOn(combinator, args))
        : undefined;
    // Old versions run on twice, and new ones throw, when a task calls back twice.
    if (contract && args.flatMap(tasksIn).some((task) => contractOf(task)?.fires === "many"))
      return { contract: { ...contract, fires: "many" } };
    return contract ? { contract, evidence: "catalogue", combinator } : { contract: UNKNOWN_CONTRACT };
  }
  const program = programOf(fileOf(callee));
  const parts = targetsOf(callee).map((value) => describe(value, args, index, program));
  let contract = [...new Set(parts.map((part) => part.contract))].reduce(mergeContracts);
  if (contract.fires === "unknown" && (isListening(callee) || isIterating(callee)))
    contract = { ...contract, fires: "many" };
  return {
    contract,
    evidence:
      contract.fires === "once"
        ? parts
            .map((part) => part.evidence)
            .sort()
            .at(-1)
        : undefined,
    api: parts.length === 1 ? parts[0].api : undefined,
    definitions: parts.every((part) => part.definitions) ? parts.flatMap((part) => part.definitions!) : undefined,
  };
}

export function tasksIn(argument: ts.Expression): FunctionNode[] {
  const node = unwrap(argument);
  if (ts.isArrayLiteralExpression(node)) return node.elements.flatMap(tasksIn);
  if (!ts.isObjectLiteralExpression(node)) return functionsOf(node);
  return node.properties.flatMap((each) => (ts.isPropertyAssignment(each) ? tasksIn(each.initializer) : []));
}

function minimumArguments({ name }: Combinator): number {
  if (/^(series|parallel|waterfall|auto|retry)$/.test(name)) return 1;
  return name === "reduce" || (name.endsWith("Limit") && name !== "parallelLimit") ? 3 : 2;
}

function passedOn({ name }: Combinator, args: readonly ts.Expression[]): Contract {
  const contractOfTask = (task: ts.Expression): Contract => {
    const literal = literalIn(task)?.node;
    const definitions = literal ? [literal] : targetsOf(task).map(functionIn);
    return definitions.map((each) => (each && contractOf(each)) ?? UNKNOWN_CONTRACT).reduce(mergeContracts);
  };
  if (name !== "waterfall") return contractOfTask(args[name.startsWith("do") ? 0 : args.length - 1]);
  const list = unwrap(args[0]);
  if (!ts.isArrayLiteralExpression(list) || list.elements.length === 0) return UNKNOWN_CONTRACT;
  const tasks = list.elements.map(contractOfTask);
  return { ...tasks.at(-1)!, failures: [...new Set(tasks.flatMap((task) => task.failures))] };
}

function describe(value: Value, args: readonly ts.Expression[], index: number, program: Program): Callee {
  const definition = functionIn(value);
  if (definition)
    return { contract: contractAt(definition, args, index), evidence: "definition", definitions: [definition] };
  if (!isForeign(value)) return { contract: UNKNOWN_CONTRACT };
  const entry = entryOf(value);
  if (!entry) {
    const inner = program.dependencies.valueOf(value);
    // A built-in that a dependency exports under a name of its own still has its own way with `promisify`.
    if (inner && isForeign(inner) && (entryOf(inner) as OneShot | undefined)?.promisifyKeys)
      return describe(inner, args, index, program);
    const source = inner && functionIn(inner);
    return source && !program.isPatched(value)
      ? { contract: contractAt(source, args, index), evidence: "definition" }
      : { contract: UNKNOWN_CONTRACT };
  }
  const known: Contract = { ...NEVER_CALLED, mayBeAsync: true, returns: "handle" };
  if (index !== args.length) return { contract: { ...UNKNOWN_CONTRACT, fires: "many" } };
  if (entry.kind === "value-first" && foreignName(value).endsWith(".exists")) {
    return { contract: { ...known, counts: [0], returns: "nothing", valueFirstAt: args[0] }, evidence: "catalogue" };
  }
  if (entry.kind !== "one-shot" || index > (entry.maxArguments ?? index))
    return { contract: { ...UNKNOWN_CONTRACT, fires: "many" } };
  const isBuiltIn = value.library?.builtIn || /fs/.test(value.module);
  // `fs.mkdir` has a result only with options.
  const count =
    entry.results === "varies" && isBuiltIn && args.length === 1 && foreignName(value).endsWith("mkdir")
      ? 0
      : entry.results;
  const contract: Contract = {
    ...known,
    counts: count === "varies" ? [] : [count],
    isOpen: count === "varies",
    mayBeUndefined: !isBuiltIn,
    empties: isBuiltIn && value.module !== "stream" ? ["null"] : ["null", "undefined"],
    failures: entry.resultsBesideError ? ["nothing", "value"] : ["nothing"],
    mayFailOddly: !isBuiltIn,
    mayBeSync: entry.synchronous ?? false,
    whenAbsent: value.library?.builtIn && value.module !== "child_process" ? undefined : "silent",
    returns: isBuiltIn && /fs|crypto|zlib/.test(value.module) ? "nothing" : "handle",
  };
  // A stub is taken to keep the contract of what it stands in for, but has no promise form.
  return {
    contract,
    evidence: "catalogue",
    api: program.isPatched(value) && !entry.promisifyKeys ? undefined : { foreign: value, entry },
  };
}

/** `promise.then(onValue, onError)`, which runs exactly one of the two. */
export function isSettlement(
  node: ts.Node,
): node is Narrowed<ts.CallExpression & { expression: ts.PropertyAccessExpression }> {
  return (
    isCall(node) && isMember(node.expression) && node.expression.name.text === "then" && node.arguments.length === 2
  );
}
