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

/** For `parts.load`, where `parts` comes from a `require` that could not be followed. */
export function namesakesOf(written: ts.Expression): readonly FunctionNode[] {
  const callee = initializerOf(bindingOf(written)) ?? written;
  if (!isMember(callee) || functionsOf(callee).length > 0 || !targetsOf(callee).includes("unknown")) return [];
  const source = initializerOf(bindingOf(callee.expression)) ?? callee.expression;
  const isComputed = (name: ts.Identifier): boolean => name.text === "require" && !isRequire(name.parent);
  return identifiersIn(source).some(isComputed)
    ? exposedFunctionsNamed(callee.name.text, programOf(fileOf(callee)))
    : [];
}
