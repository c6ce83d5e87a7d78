// A local function that is used more than once stays, as an async function.
import { takesErrorFirst } from "../analysis/callbacks/callbacks.js";
import { assuming, type Facts, reduce } from "../analysis/facts/facts.js";
import { mentions, usesOfLocal } from "../syntax/file.js";
import { contains, type FunctionNode, parametersOf, ts } from "../syntax/nodes.js";
import { type Binding, bindingOf } from "../syntax/scopes.js";
import { type Closure, type Code, joined } from "../tree/code.js";
import { countAwaits } from "../tree/control.js";
import { effectsOf } from "../tree/effects.js";
import { referencesIn } from "../tree/references.js";
import { refuse, Refused } from "../tree/refusal.js";
import { isHoisted, type Statement } from "../tree/tree.js";
import { refuseBypass, sinkFor } from "./completions.js";
import { carriers, type Context, type Promised, record, type Sink } from "./context.js";
import { declarationOf } from "./local-functions.js";
import { lower, mattersIn } from "./lower.js";
import { merge } from "./merge.js";
import { usedParameters } from "./paths.js";
import { readBody, specialise } from "./read.js";
import { returnSink } from "./sinks.js";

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
  if (sink.onlySucceeds || sink.keepsBeside) refuseBypass(node);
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
    closure.isAsync = countAwaits(closure.body) > 0;
    if (declared.keepsError)
      record(context, {
        kind: "blemish",
        refusal: new Refused("would-leave-callbacks", node, `\`${name.name}\` would go on taking an error first`),
      });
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
