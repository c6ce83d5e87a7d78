// What the user says of a callee with `--once` and `--many`.
import type { PlanOptions } from "../../model/engine-io.js";
import { shapeOf } from "../../syntax/call-shape.js";
import { fileOf } from "../../syntax/file.js";
import { Memo } from "../../syntax/memo.js";
import { type FunctionNode, isFunctionLiteral, type ts } from "../../syntax/nodes.js";
import { functionIn, functionsOf, targetsOf } from "../flow/query.js";
import { programOf } from "../program-of.js";
import type { Program } from "../program/program.js";

type Verdict = "once" | "many";

interface Vouches {
  patterns: [Verdict, RegExp][];
  /** The functions that matching calls reach, so that other names for them are covered too. */
  definitions: Map<FunctionNode, Verdict>;
}

const vouches = new Memo<Program, Vouches>();

export function vouchFor(program: Program, { once = [], many = [] }: Pick<PlanOptions, Verdict>): void {
  const toPattern = (text: string): RegExp =>
    new RegExp(
      `^${text
        .replace(/\s+/g, "")
        .split("*")
        .map((part) => part.replace(/\W/g, "\\$&"))
        .join(".*")}$`,
    );
  const patterns = [
    ...many.map((text): [Verdict, RegExp] => ["many", toPattern(text)]),
    ...once.map((text): [Verdict, RegExp] => ["once", toPattern(text)]),
  ];
  if (patterns.length === 0) return;
  const { definitions } = vouches.set(program, { patterns, definitions: new Map() });
  for (const call of program.files.flatMap((file) => file.scopes.calls)) {
    const { callee } = shapeOf(call);
    const verdict = verdictByName(callee, patterns);
    for (const node of verdict ? functionsOf(callee) : [])
      if (definitions.get(node) !== "many") definitions.set(node, verdict!);
  }
}

export function vouchedFor(callee: ts.Expression): Verdict | undefined {
  const { patterns, definitions } = vouches.get(programOf(fileOf(callee))) ?? {};
  if (!patterns) return undefined;
  const verdicts = targetsOf(callee).map((value) => definitions!.get(functionIn(value)!));
  if (verdicts.includes("many")) return "many";
  return verdictByName(callee, patterns) ?? (verdicts.every(Boolean) ? "once" : undefined);
}

export function asWritten(callee: ts.Node): string {
  return callee.getText().replace(/\s+/g, "");
}

function verdictByName(callee: ts.Expression, patterns: Vouches["patterns"]): Verdict | undefined {
  const text = isFunctionLiteral(callee) ? "" : asWritten(callee);
  return patterns.find(([, pattern]) => pattern.test(text))?.[0];
}
