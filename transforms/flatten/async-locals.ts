// A local function that is used more than once stays, as an async function.
import { takesErrorFirst } from "../../src/analysis/callbacks/callbacks.js";
import { assuming, type Facts, reduce } from "../../src/analysis/facts/facts.js";
import { usesOfLocal } from "../../src/analysis/contracts/outcomes.js";
import { sinkFor } from "../../src/lower/completions.js";
import {
  carriers,
  type Context,
  effectsOf,
  type Promised,
  record,
  refuse,
  type Sink,
} from "../../src/lower/context.js";
import { awaits } from "../../src/tree/control.js";
import { lower, mattersIn } from "../../src/lower/lower.js";
import { merge } from "../../src/lower/merge.js";
import { readBody, specialise } from "../../src/lower/read.js";
import { referencesIn } from "../../src/tree/references.js";
import { returnSink } from "../../src/lower/sinks.js";
import { tidyFunction } from "../../src/shape/tidy.js";
import { type Closure, type Code, isHoisted, joined, type Statement } from "../../src/tree/tree.js";
import { mentions } from "../../src/syntax/file.js";
import { contains, type FunctionNode, parametersOf, ts } from "../../src/syntax/nodes.js";
import { type Binding, bindingOf } from "../../src/syntax/scopes.js";
import { usedParameters } from "../try-catch/paths.js";
import { declarationOf } from "./local-functions.js";

interface AsyncLocal {
  sink: Sink;
  /** Its error parameter only led to the host's callback, so errors now go there directly. */
  dropsError: boolean;
  invoke(args: readonly Code[]): Promised;
  /** For a function expression that calls itself by name. */
  declaration: Statement[];
}

export function asAsyncFunction(node: FunctionNode, context: Context): AsyncLocal {
  const { lowering } = context;
  const home = declarationOf(node);
  const name = bindingOf(home?.name ?? node.name)!;
  const reached = [...context.sinks.keys()].filter((callback) =>
    carriers(callback).some((carrier) => mentions(node, carrier)),
  );
  const callback = reached.find((each) => each === context.owed);
  const isOneSink = reached.every((each) => context.sinks.get(each) === context.sinks.get(callback!));
  if (
    !callback ||
    !isOneSink ||
    !contains(lowering.root, node) ||
    !usesOfLocal(node).every((use) => contains(lowering.root, use)) ||
    (home && node.name && home !== node)
  ) {
    refuse("callback-escapes", node, `\`${name.name}\` reaches the callback and is shared with other code`);
  }
  const sink = sinkFor(callback.references[0], context);
  const [error] = usedParameters(node);
  // It runs for several callers, so what this one knows of errors and results does not hold in it.
  const common: Facts = new Map([...context.facts].filter(([, fact]) => fact === "function"));
  const guard = {};
  const own: Sink = { ...returnSink(sink.wanted, guard), isForgiving: sink.isForgiving, isTest: sink.isTest };
  const inner: Context = {
    ...context,
    facts: common,
    guard,
    loops: new Map(),
    inLoop: false,
    sinks: new Map([...context.sinks].map(([each, target]) => [each, target === sink ? own : target])),
  };
  const statements = readBody(node, mattersIn(context, error));
  const dropsError = error !== undefined && takesErrorFirst(node) && onlyPassesOn(statements, error, inner);

  let declared = effectsOf(lowering.effects, "redeclare").find((each) => each.node === node);
  const declaration: Statement[] = [];
  if (!declared) {
    merge({ node }, inner, { keepsFrame: true });
    const closure: Closure = {
      kind: "closure",
      isAsync: true,
      parameters: parametersOf(node).slice(dropsError ? 1 : 0),
      body: [],
    };
    if (!ts.isArrowFunction(node))
      closure.head = ts.isFunctionDeclaration(node) || !home ? ["function ", name] : "function ";
    record(
      context,
      (declared = {
        kind: "redeclare",
        node,
        code: closure,
        isPlain: false,
        keepsError: !dropsError && takesErrorFirst(node),
      }),
    );
    const facts = dropsError ? assuming(common, [error], "empty") : common;
    closure.body = lower(specialise(statements, facts), { ...inner, facts });
    for (const reference of dropsError ? referencesIn(closure.body, error, lowering.effects) : []) {
      if (!("pos" in reference) || error!.writes.length > 0)
        refuse("unsupported-syntax", node, `\`${error!.name}\` is used on the success path`);
      record(context, { kind: "replace", node: reference, code: "null" });
    }
    closure.body = tidyFunction(closure.body, lowering.effects);
    closure.isAsync = awaits(closure.body);
    declared.isPlain = !closure.isAsync;
    if (!home) declaration.push({ kind: "code", code: closure, isBare: true, declares: [name] });
  }
  const form = sink.wanted > 1 ? "array" : "first";
  const { isPlain } = declared;
  return {
    sink,
    dropsError,
    declaration,
    invoke: (args) => ({ code: [name, "(", joined(args), ")"], form, count: sink.wanted, isPlain }),
  };
}

function onlyPassesOn(statements: Statement[], error: Binding, context: Context): boolean {
  const failed = assuming(context.facts, [error], "truthy");
  const [first, second] = specialise(statements, failed).filter((each) => !isHoisted(each));
  if (first?.kind === "throw") return bindingOf(first.value as ts.Node) === error;
  const call = first?.kind === "expression" ? first.expression : undefined;
  if (
    !call ||
    !ts.isCallExpression(call) ||
    !context.sinks.has(bindingOf(call.expression)!) ||
    call.arguments.length !== 1
  )
    return false;
  return second?.kind === "exit" && bindingOf(reduce(call.arguments[0], failed)) === error;
}
