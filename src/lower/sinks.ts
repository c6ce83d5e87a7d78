// The ways in which results leave a piece of code: returned, or stored before jumping on.
import type { ts } from "../syntax/nodes.js";
import type { Binding } from "../syntax/scopes.js";
import { awaited, type Code, isInertCode, joined, variable } from "../tree/code.js";
import { assigning, awaiting, type Label, type Statement, type StatementOf } from "../tree/tree.js";
import type { Guard, Promised, Sink } from "./context.js";

/** Results that nobody wants are still computed, if that can be noticed. */
export function evaluated(values: readonly Code[], at: ts.Node | undefined): Statement[] {
  return values.filter((value) => !isInertCode(value)).map((value) => assigning(undefined, value, undefined, at));
}

function waitFor({ code, isPlain }: Promised, at: ts.Node | undefined): Statement {
  return isPlain ? assigning(undefined, code, undefined, at) : awaiting(code, at);
}

/** The first result as an expression. */
export function firstOf({ code, form, isPlain }: Promised): Code {
  if (form === "first") return isPlain ? code : awaited(code);
  return [isPlain ? code : ["(", awaited(code), ")"], form === "array" ? "[0]" : `.${form[0]}`];
}

/** An async function returns nothing, its one result, or an array of several. */
export function returnSink(wanted: number, guard: Guard, none?: string): Sink {
  const sink: Sink = {
    wanted,
    guard,
    resolve(values, at) {
      if (wanted > 1) return [{ kind: "return", value: ["[", joined(values), "]"], at }];
      if (wanted === 0 || values.length === 0)
        return [...evaluated(values, at), { kind: "return", value: wanted === 0 ? undefined : none, at }];
      if (values.slice(1).every(isInertCode)) return [{ kind: "return", value: values[0], at }];
      return [{ kind: "return", value: ["[", joined(values), "][0]"], at }];
    },
    settle(promised, at) {
      const { code, form, count, isPlain } = promised;
      if (wanted === 0 || count === 0) return [waitFor(promised, at), ...sink.resolve([], at)];
      if (form === (wanted > 1 ? "array" : "first")) return [{ kind: "return", value: code, isPromise: !isPlain, at }];
      if (wanted === 1 || form === "first") return sink.resolve([firstOf(promised)], at);
      const targets = (form as readonly string[]).map(variable);
      return [
        { kind: "assign", pattern: { form, targets }, value: code, isAwaited: true, keyword: "const", at },
        ...sink.resolve(targets, at),
      ];
    },
  };
  return sink;
}

/** Stores the results and goes on after the labelled block, or with the labelled loop's next round. */
export function storeSink(
  all: readonly (Binding | undefined)[],
  label: Label,
  guard: Guard,
  how: "break" | "continue" = "break",
): Sink {
  const targets = all.slice(0, all.findLastIndex(Boolean) + 1);
  const jump: Statement = { kind: "jump", label, how };
  return {
    wanted: targets.length,
    stores: true,
    guard,
    resolve: (values, at) => [
      ...values.flatMap((value, index) =>
        targets[index] ? [assigning(targets[index], value, undefined, at)] : evaluated([value], at),
      ),
      { ...jump, at },
    ],
    settle(promised, at) {
      const { code, form, count, isPlain } = promised;
      const filled = targets.slice(
        0,
        form === "first" ? Math.min(count, 1) : form === "array" ? undefined : form.length,
      );
      if (!filled.some(Boolean)) return [waitFor(promised, at), jump];
      return [{ kind: "assign", pattern: { form, targets: filled }, value: code, isAwaited: !isPlain, at }, jump];
    },
  };
}

/** Hands the first result to `use`, as `results.push(value)` does, and goes on with the loop. */
export function collectSink(use: (value: Code) => Code, label: Label, guard: Guard): Sink {
  const resolve: Sink["resolve"] = ([value = "undefined", ...extra], at) => [
    { kind: "code", code: use(value), at },
    ...evaluated(extra, at),
    { kind: "jump", label, how: "continue" },
  ];
  return { wanted: 1, guard, resolve, settle: (promised, at) => resolve([firstOf(promised)], at) };
}

/** Runs code that completes a sink, and leaves its results in new variables. */
export function storing(
  targets: readonly (Binding | undefined)[],
  guard: Guard,
  at: ts.Node | undefined,
  run: (sink: Sink) => Statement[],
): { declaration: Statement[]; block: StatementOf<"block"> } {
  const label: Label = { name: "step" };
  const variables = targets.filter((target) => target !== undefined);
  return {
    declaration: variables.length > 0 ? [{ kind: "declare", variables, at }] : [],
    block: { kind: "block", label, body: run(storeSink(targets, label, guard)), at },
  };
}
