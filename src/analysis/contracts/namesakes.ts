// The functions that a member of a module out of sight may be. They only ever count against a call.
import { fileOf, identifiersIn, initializerOf } from "../../syntax/file.js";
import { isRequire } from "../../syntax/imports.js";
import { Memo } from "../../syntax/memo.js";
import { functionName, type FunctionNode, isMember, type ts } from "../../syntax/nodes.js";
import { append, bindingOf } from "../../syntax/scopes.js";
import { functionsOf, targetsOf, thingOf } from "../flow/query.js";
import { programOf } from "../program-of.js";
import type { Program } from "../program/program.js";

const exposed = new Memo<Program, Map<string, FunctionNode[]>>();

export function exposedFunctionsNamed(name: string, program: Program): readonly FunctionNode[] {
  const byName = exposed.of(program, ({ files }) => {
    const found = new Map<string, FunctionNode[]>();
    for (const node of files.flatMap((file) => file.scopes.functions)) {
      const own = thingOf(node)?.exposure ? functionName(node) : undefined;
      if (own) append(found, own, node);
    }
    return found;
  });
  return byName.get(name) ?? [];
}

/** For `parts.load`, where `parts` comes from a `require` that could not be followed, and for a copy of that. */
export function namesakesOf(callee: ts.Expression): readonly FunctionNode[] {
  if (functionsOf(callee).length > 0 || !targetsOf(callee).includes("unknown")) return [];
  const member = [callee, ...originalsOf(callee)].filter(isMember).find(isOfComputedImport);
  return member ? exposedFunctionsNamed(member.name.text, programOf(fileOf(callee))) : [];
}

function isOfComputedImport({ expression }: ts.PropertyAccessExpression): boolean {
  const source = initializerOf(bindingOf(expression)) ?? expression;
  return identifiersIn(source).some(({ text, parent }) => text === "require" && !isRequire(parent));
}

/** The `parts.load` of `var load = parts.load` or `exports.load = parts.load`. */
function originalsOf(callee: ts.Expression): readonly ts.Expression[] {
  const value = initializerOf(bindingOf(callee));
  if (!isMember(callee) || callee.pos < 0) return value ? [value] : [];
  return fileOf(callee).scopes.takenMembers.filter(({ name }) => name.text === callee.name.text);
}
