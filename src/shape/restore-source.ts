import { K, statementsIn, ts } from "../syntax/nodes.js";
import { effectsOf } from "../tree/effects.js";
import { mapLists, type Statement } from "../tree/tree.js";
import type { Shaping } from "./passes.js";

/** Whatever lowering left as it was is printed from the original, byte for byte. */
export function restoreSource(body: Statement[], { effects }: Shaping): Statement[] {
  return restore(body, new Set<ts.Node>(effectsOf(effects, "remove").map(({ node }) => node)));
}

function isRemoved(statement: Statement, removed: Set<ts.Node>): boolean {
  if (statement.kind !== "source") return false;
  const { node } = statement;
  return (
    removed.has(node) ||
    (ts.isVariableStatement(node) && node.declarationList.declarations.every((each) => removed.has(each)))
  );
}

function restore(list: readonly Statement[], removed: Set<ts.Node>): Statement[] {
  const result: Statement[] = [];
  for (let index = 0; index < list.length; index++) {
    if (isRemoved(list[index], removed)) continue;
    const statement = mapLists(list[index], (inner) => restore(inner, removed));
    const { at } = statement;
    const next = list[index + 1];
    const returnsIt =
      (statement.kind === "expression" || statement.kind === "code") &&
      statement.isReturned &&
      next?.kind === "return" &&
      next.value === undefined &&
      at?.kind === K.ReturnStatement;
    if (returnsIt) index++;
    if (returnsIt && statement.kind === "code") result.push({ kind: "return", value: statement.code, at });
    else
      result.push(returnsIt || isUnchanged(statement) ? { kind: "source", node: at as ts.Statement, at } : statement);
  }
  return result;
}

function isUnchanged(statement: Statement): boolean {
  const { at } = statement;
  const isSame = (list: Statement[], original: ts.Node | undefined): boolean => {
    const originals = original
      ? (statementsIn(original) ?? [original]).filter((each) => each.kind !== K.EmptyStatement)
      : [];
    const isBareReturn = (each: Statement): boolean =>
      each.kind === "return" && each.value === undefined && !(each.at as ts.ReturnStatement | undefined)?.expression;
    return (
      list.length === originals.length &&
      list.every((each, index) => each.at === originals[index] && (each.kind === "source" || isBareReturn(each)))
    );
  };
  if (!at) return false;
  switch (statement.kind) {
    case "expression":
      return ts.isExpressionStatement(at) && at.expression === statement.expression;
    case "throw":
      return ts.isThrowStatement(at) && at.expression === statement.value;
    case "if":
      return (
        ts.isIfStatement(at) &&
        at.expression === statement.test &&
        isSame(statement.whenTrue, at.thenStatement) &&
        isSame(statement.otherwise, at.elseStatement)
      );
    case "compound":
      return statement.bodies.every((body) => isSame(body.statements, body.node));
    default:
      return false;
  }
}
