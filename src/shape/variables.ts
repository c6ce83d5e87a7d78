// Passes that remove variables which only the callbacks needed.
import { isCallee, receivingCall } from "../analysis/callbacks/callbacks.js";
import { placeOfTask } from "../analysis/contracts/combinators.js";
import { isCaptured } from "../lower/scopes.js";
import { commentsIn } from "../syntax/comments.js";
import { fileOf, identifiersIn } from "../syntax/file.js";
import { enclosingFunction, isMember, ts, wrapped } from "../syntax/nodes.js";
import { type Binding, isWritten } from "../syntax/scopes.js";
import { isExpression, isNode, piecesOf } from "../tree/code.js";
import { effectsOf } from "../tree/effects.js";
import { referencesIn } from "../tree/references.js";
import { flatten, isHoisted, mapDeep, type Statement } from "../tree/tree.js";
import type { Shaping } from "./passes.js";

/** `var user; … user = await load()` is `const user = await load()`, where nothing else assigns it or reads it earlier. */
export function adoptVariables(body: Statement[], { effects }: Shaping): Statement[] {
  const declared = new Set(
    flatten(body).flatMap((each) =>
      each.kind === "source" && ts.isVariableStatement(each.node) ? each.node.declarationList.declarations : [],
    ),
  );
  const repeated = new Set(
    flatten(body)
      .filter(isLoop)
      .flatMap((loop) => flatten([loop]).flatMap(assignedBy)),
  );
  const adopted = new Set<ts.Node>();
  const result = mapDeep(body, (list) =>
    list.map((statement, index) => {
      const target =
        statement.kind === "assign" && !statement.keyword && statement.pattern.form === "first"
          ? statement.pattern.targets[0]
          : undefined;
      const declaration = target?.declarations[0]?.parent as ts.VariableDeclaration | undefined;
      const isBare =
        declaration !== undefined &&
        declared.has(declaration) &&
        !declaration.initializer &&
        !declaration.type &&
        target!.declarations.length === 1 &&
        target!.writes.length === 1;
      if (!isBare || commentsIn(fileOf(declaration), declaration.parent.parent).length > 0) return statement;
      // Each round would get a variable of its own, where closures shared one.
      if (repeated.has(target) && isCaptured(target!, effects)) return statement;
      const later = list.slice(index + 1).filter((each) => !isHoisted(each));
      if (referencesIn(later, target!, effects).length + 1 !== referencesIn(body, target!, effects).length)
        return statement;
      adopted.add(declaration);
      effects.push({ kind: "remove", node: declaration });
      return { ...statement, keyword: "const" } as Statement;
    }),
  );
  const isGone = (each: Statement): boolean =>
    each.kind === "source" &&
    ts.isVariableStatement(each.node) &&
    each.node.declarationList.declarations.every((one) =>
      effects.some((effect) => effect.kind === "remove" && effect.node === one),
    );
  return adopted.size > 0 ? mapDeep(result, (list) => list.filter((each) => !isGone(each))) : body;
}

function isLoop(statement: Statement): boolean {
  return statement.kind === "loop" || (statement.kind === "compound" && ts.isIterationStatement(statement.node, false));
}

function assignedBy(statement: Statement): readonly (Binding | undefined)[] {
  return statement.kind === "assign" ? statement.pattern.targets : [];
}

/** An object that is built from variables only to be read key by key is not built. */
export function dissolveObjects(body: Statement[], { effects }: Shaping): Statement[] {
  return mapDeep(body, (list) =>
    list.filter((statement, index) => {
      if (statement.kind !== "assign" || statement.keyword !== "const" || !isExpression(statement.value, "layout"))
        return true;
      const { keys, items } = statement.value;
      const [object] = statement.pattern.targets;
      if (
        !keys ||
        !object?.scope ||
        statement.pattern.form !== "first" ||
        effectsOf(effects, "alias").some(({ to }) => to === object)
      )
        return true;
      const reads = referencesIn(list.slice(index + 1), object, effects).map((each) =>
        isNode(each) ? readOf(each, keys) : undefined,
      );
      const variables = items.map((item) => piecesOf(item).at(-1) as Binding);
      const isFree = (variable: Binding): boolean =>
        !identifiersIn(outermostFunctionOf(object.scope.node)).some(({ text }) => text === variable.name);
      if (!reads.every((read) => read !== undefined) || !variables.every(isFree)) return true;
      for (const read of reads)
        effects.push({ kind: "replace", node: read, code: variables[keys.indexOf(read.name.text)] });
      return false;
    }),
  );
}

function readOf({ parent }: ts.Identifier, keys: readonly string[]): ts.PropertyAccessExpression | undefined {
  return isMember(parent) &&
    keys.includes(parent.name.text) &&
    !isWritten(parent) &&
    !isCallee(parent) &&
    !ts.isDeleteExpression(wrapped(parent).parent)
    ? parent
    : undefined;
}

/** The named function that the merged one has become part of. */
function outermostFunctionOf(node: ts.Node): ts.Node {
  const isPassed = receivingCall(node) !== undefined || placeOfTask(node) !== undefined;
  const outer = isPassed ? enclosingFunction(node) : undefined;
  return outer ? outermostFunctionOf(outer) : node;
}
