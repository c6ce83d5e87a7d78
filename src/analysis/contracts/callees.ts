// Gathers the evidence about a callee, strongest first: the catalogue, its definition, a dependency's source.
import { LENGTH_DISPATCHERS } from "../../catalogue/length-dispatchers.js";
import type { OneShot } from "../../catalogue/types.js";
import type { EvidenceKind } from "../../model/verdicts.js";
import { shapeOf } from "../../syntax/call-shape.js";
import { fileOf } from "../../syntax/file.js";
import { helperNamedBy } from "../../syntax/helpers.js";
import {
  type FunctionNode,
  hasModifier,
  isCall,
  isIdentifier,
  isMember,
  K,
  lastName,
  type Narrowed,
  parametersOf,
  stringValue,
  ts,
  unwrap,
} from "../../syntax/nodes.js";
import { bindingOf } from "../../syntax/scopes.js";
import { fillsParametersOf } from "../callbacks/arguments.js";
import { type BoundContinuation, matchBoundContinuation } from "../callbacks/bound-continuations.js";
import { callbackOf } from "../callbacks/callbacks.js";
import { entryOf, foreignName, inRange } from "../flow/foreign.js";
import { functionIn, functionsOf, onlyForeignOf, targetsOf } from "../flow/query.js";
import { type Foreign, isForeign, type Value } from "../flow/values.js";
import { isRunByTestRunner } from "../hazards/crashes.js";
import { programOf } from "../program-of.js";
import type { Program } from "../program/program.js";
import { describeCombinator } from "./combinator-calls.js";
import { type Combinator, combinatorOf } from "./combinators.js";
import { setsContext } from "./context.js";
import {
  type Contract,
  mergeContracts,
  mergeOutcomes,
  NEVER_CALLED,
  showsResultBesideError,
  UNKNOWN_CONTRACT,
} from "./contract.js";
import { contractOfMode } from "./faces.js";
import { contractAt, contractOf, solverAt } from "./functions.js";
import { namesakesOf } from "./namesakes.js";
import { resultsShownFor } from "./shown-results.js";
import { drainAfter } from "./stored.js";
import { through } from "./timing.js";
import { vouchedFor } from "./vouches.js";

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

/** What is known of the call with respect to the function that it is given as `argument`. */
export function calleeOfCall(call: ts.CallExpression, argument: ts.Expression): Callee {
  const bound = matchBoundContinuation(call);
  if (bound?.callback === argument) return { contract: throughStep(bound) };
  const { callee, receiver, args } = shapeOf(call);
  const index = args.indexOf(argument);
  // What a timer passes on is read from the call's own arguments.
  if (index < 0 || (receiver && timerOf(callee))) return { contract: UNKNOWN_CONTRACT };
  if (receiver && functionsOf(call.expression).length > 0) return describeNamesake(call, argument);
  return solverAt(call).remember(argument, () =>
    calleeOf(
      callee,
      args.filter((each) => each !== argument),
      index,
    ),
  );
}

/** The helper decides what the callback gets, and the step when and where. */
function throughStep({ node, step, helper }: BoundContinuation): Contract {
  const own = contractOf(helper)!;
  const first = calleeOfCall(step, node).contract;
  return {
    ...own,
    ...through(own, first),
    contextAt: own.contextAt ?? first.contextAt,
    leakedContextAt: own.leakedContextAt ?? first.leakedContextAt,
    inPromiseAt: own.inPromiseAt ?? first.inPromiseAt,
    oddFailureAt: own.oddFailureAt ?? first.oddFailureAt,
    failsAtOnce: first.failsAtOnce,
  };
}

/** A method of the package that is itself named `call` or `apply`. It is only ever reached through a bridge. */
function describeNamesake({ expression, arguments: all }: ts.CallExpression, argument: ts.Expression): Callee {
  const index = all.indexOf(argument);
  // In a list, the function is only data to it.
  if (index < 0) return { contract: { ...UNKNOWN_CONTRACT, fires: "many" } };
  const { contract, evidence } = calleeOf(
    expression,
    all.filter((each) => each !== argument),
    index,
  );
  return { contract, evidence };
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
      mayBeOnTick: timer === "nextTick",
      returns: timer === "nextTick" ? "nothing" : "handle",
    };
    return { contract, evidence: "catalogue", timer };
  }
  if (helperNamedBy(callee) === "asCallback" && index === 1)
    return { contract: contractOfMode(stringValue(args[1])), evidence: "definition" };
  const combinator = combinatorOf(callee);
  if (combinator) return describeCombinator(combinator, args, index);

  const program = programOf(fileOf(callee));

  const parts = targetsOf(callee).map((value) =>
    (args.some(ts.isSpreadElement) ? describeSpread : describe)(value, args, index, program),
  );
  const contract = refine([...new Set(parts.map((part) => part.contract))].reduce(mergeContracts), callee, args);
  if (parts.some(({ api }) => api?.entry.resultOnThis)) contract.receiverAt ??= callee;
  const evidence = vouchedFor(callee)
    ? "vouched"
    : parts
        .map((part) => part.evidence)
        .sort()
        .at(-1);
  return {
    contract,
    evidence: contract.fires === "once" ? evidence : undefined,
    api: parts.length === 1 ? parts[0].api : undefined,
    definitions: parts.every((part) => part.definitions) ? parts.flatMap((part) => part.definitions!) : undefined,
  };
}

/** Adds what the user, the callee's name and its other calls say to what its source does. */
function refine(read: Contract, callee: ts.Expression, args: readonly ts.Expression[]): Contract {
  const contract = { ...read };
  const namesakes = namesakesOf(callee).flatMap((node) => contractOf(node) ?? []);
  if (contract.isOpen && !contract.openAt) {
    contract.openAt = callee;
    const shown = resultsShownFor(callee, args.length);
    const counts = [...(shown > 1 ? [shown] : []), ...namesakes.flatMap((each) => each.counts)];
    const failures = namesakes.filter(showsResultBesideError).flatMap((each) => each.failures);
    Object.assign(contract, mergeOutcomes(contract, { counts, failures }));
  }
  // A stub that passes a condition for the error is still error first.
  if (
    contract.valueFirstAt &&
    isRunByTestRunner(fileOf(contract.valueFirstAt)) &&
    !isRunByTestRunner(fileOf(callee)) &&
    contract.counts.some((count) => count > 0)
  )
    Object.assign(contract, mergeOutcomes(contract, { empties: ["false"], failures: ["unseen"] }), {
      valueFirstAt: undefined,
    });
  if (setsContext(callee)) contract.contextAt ??= callee;
  const vouched = vouchedFor(callee);
  if (vouched === "once") {
    const isOdd = contract.valueFirstAt !== undefined;
    const cleared = { repeatsAt: undefined, assumedAt: undefined, workAfterAt: undefined, valueFirstAt: undefined };
    return { ...(isOdd ? mergeContracts(contract, UNKNOWN_CONTRACT) : contract), ...cleared, fires: "once" };
  }
  const drain = drainAfter(callee);
  if (drain) Object.assign(contract, { workAfterAt: drain, workAfterDistance: 0 });
  contract.inPromiseAt ??= namesakes.find((each) => each.inPromiseAt)?.inPromiseAt;
  const working = contract.workAfterAt ? undefined : namesakes.find((each) => each.workAfterAt);
  if (working)
    Object.assign(contract, { workAfterAt: working.workAfterAt, workAfterDistance: working.workAfterDistance });
  const repeating = namesakes.find((each) => each.fires === "many");
  if (repeating) return { ...contract, fires: "many", repeatsAt: repeating.repeatsAt };
  // Its decorator is the real callee, and is not read.
  const decorated = functionsOf(callee).find((node) => hasModifier(node, K.Decorator));
  if (decorated) return { ...contract, fires: "many", repeatsAt: decorated.body };
  const isRepeating = contract.fires === "unknown" && (isListening(callee) || isIterating(callee));
  return vouched || isRepeating ? { ...contract, fires: "many" } : contract;
}

/** After a spread nobody knows which parameter the function becomes, so the callee's source proves nothing. */
function describeSpread(value: Value, args: readonly ts.Expression[], index: number, program: Program): Callee {
  const own = functionIn(value);
  const source = own ?? (isForeign(value) && !entryOf(value) ? program.dependencies.definitionOf(value) : undefined);
  const contract = source
    ? contractAt(source, args, callbackOf(source)?.index ?? parametersOf(source).length)
    : describe(value, args, index, program).contract;
  const isAtItsPlace =
    own !== undefined && index === args.length && fillsParametersOf(own, args) && contract.whenAbsent !== "other";
  return isAtItsPlace ? { contract, definitions: [own] } : { contract: mergeContracts(contract, UNKNOWN_CONTRACT) };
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
  // `fs.mkdir` has a result only with options, and only if it has made a folder.
  const isMkdir = entry.results === "varies" && isBuiltIn && foreignName(value).endsWith("mkdir");
  const counts = isMkdir ? (args.length === 1 ? [0] : [0, 1]) : entry.results === "varies" ? [] : [entry.results];
  const contract: Contract = {
    ...known,
    counts,
    isOpen: counts.length === 0,
    mayBeUndefined: !isBuiltIn,
    empties: !isBuiltIn ? ["null", "undefined"] : value.module === "stream" ? ["undefined"] : ["null"],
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
    api: program.isPatched(value) ? undefined : { foreign: value, entry },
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
