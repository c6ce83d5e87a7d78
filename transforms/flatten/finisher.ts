// A local `done(err, value)` that every failure goes through is the continuation of the whole function.
import { takesErrorFirst } from "../../src/analysis/callbacks/callbacks.js";
import { NEVER_CALLED } from "../../src/analysis/contracts/contract.js";
import { outcomesOf } from "../../src/analysis/contracts/outcomes.js";
import { assuming } from "../../src/analysis/facts/facts.js";
import {
  attempt,
  carriers,
  carries,
  type Context,
  type Operation,
  type Sink,
  withSink,
} from "../../src/lower/context.js";
import { takeLocal } from "../../src/lower/local-functions.js";
import { lower } from "../../src/lower/lower.js";
import { merge } from "../../src/lower/merge.js";
import { applyRules } from "../../src/lower/rules.js";
import { functionOf, identifiersIn, mentions } from "../../src/syntax/file.js";
import { contains, type FunctionNode } from "../../src/syntax/nodes.js";
import { type Binding, bindingOf } from "../../src/syntax/scopes.js";
import { terminates } from "../../src/tree/control.js";
import { effectsOf } from "../../src/tree/effects.js";
import { refuse, Refused } from "../../src/tree/refusal.js";
import { flatten, isHoisted, type Statement } from "../../src/tree/tree.js";

/** Lowers a function's statements, with one `try` around them where that spares a function that takes an error. */
export function lowerBody(statements: readonly Statement[], host: FunctionNode, context: Context): Statement[] {
  const { effects } = context.lowering;
  const mark = effects.length;
  const plain = attempt(context, () => lower(statements, context));
  const keepsError = (node: FunctionNode): boolean =>
    effectsOf(effects, "redeclare").some((each) => each.node === node && each.keepsError);
  const finisher = carriers(context.owed!).find((each) => {
    const node = each.scope.node === host ? functionOf(each) : undefined;
    return (
      node !== undefined &&
      takesErrorFirst(node) &&
      each.references.length > 1 &&
      (plain instanceof Refused || keepsError(node))
    );
  });
  if (finisher) {
    const recorded = effects.splice(mark);
    const wrapped = attempt(context, () => lowerAround(finisher, statements, context));
    if (!(wrapped instanceof Refused)) return wrapped;
    effects.push(...recorded);
  }
  if (plain instanceof Refused) throw plain;
  return plain;
}

function lowerAround(finisher: Binding, statements: readonly Statement[], context: Context): Statement[] {
  const node = functionOf(finisher)!;
  const callback = context.owed!;
  const start = statements.findIndex(
    (each) =>
      !isHoisted(each) &&
      each.at &&
      !contains(each.at, node) &&
      carriers(finisher).some((carrier) => mentions(each.at!, carrier)),
  );
  const rest = statements.slice(start);
  const isInRest = (name: Binding | undefined): boolean =>
    /^(let|const|function|class)$/.test(name?.kind ?? "") &&
    !contains(node, name!.declarations[0]) &&
    rest.some((each) => !isHoisted(each) && each.at && contains(each.at, name!.declarations[0]));
  const staying = rest.filter(isHoisted).flatMap(({ at }) => (at && !carries(at, context) ? at : []));
  const outcomes = outcomesOf(finisher.references, callback.scope.node);
  if (
    start < 0 ||
    mentions(node, finisher) ||
    outcomes.valueFirstAt ||
    [node, ...staying].flatMap(identifiersIn).some((name) => isInRest(bindingOf(name)))
  ) {
    refuse("unsupported-syntax", node, `\`${finisher.name}\` cannot be moved to the end of the function`);
  }
  const outer = context.sinks.get(callback)!;
  const before = lower(statements.slice(0, start), context);
  const operation: Operation = {
    contract: { ...NEVER_CALLED, ...outcomes },
    run(sink, inner) {
      const succeeding: Sink = { ...outer, guard: inner.guard, onlySucceeds: inner.guard !== outer.guard };
      const facts = assuming(inner.facts, [finisher], "function");
      return lower(
        rest.filter((each) => !isHoisted(each)),
        withSink(withSink({ ...inner, facts }, callback, succeeding), finisher, sink),
      );
    },
  };
  merge({ node }, context);
  takeLocal(node, context);
  const mark = context.lowering.effects.length;
  const after = applyRules(context, "continuation", operation, node, undefined, context)!;
  // The `try` also covers the success paths, so what it catches has to be passed on.
  const { handler, finalizer } = flatten(after).find((each) => each.kind === "try") ?? {};
  const swallows =
    handler !== undefined && (!terminates(handler) || flatten(handler).some((each) => each.kind === "return"));
  const isBypassed =
    finalizer !== undefined && callback.references.some((each) => !contains(node, each) && each.pos >= rest[0].at!.pos);
  if (swallows || isBypassed || effectsOf(context.lowering.effects.slice(mark), "redeclare").length > 0)
    refuse("unsupported-syntax", node, `\`${finisher.name}\` recovers from errors`);
  return [...before, ...after, ...rest.filter(isHoisted)];
}
