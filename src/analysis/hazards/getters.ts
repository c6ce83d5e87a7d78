// Members that run code when they are read. They go by name, so they only ever count against a rewrite.
import { fileOf } from "../../syntax/file.js";
import { Memo } from "../../syntax/memo.js";
import {
  functionName,
  type FunctionNode,
  isCall,
  isInert,
  isMember,
  K,
  lastName,
  some,
  stringValue,
  ts,
} from "../../syntax/nodes.js";
import { append } from "../../syntax/scopes.js";
import { programOf } from "../program-of.js";
import type { Program } from "../program/program.js";

const getters = new Memo<Program, Map<string, FunctionNode[]>>();

export function gettersNamedBy(member: ts.PropertyAccessExpression): readonly FunctionNode[] {
  const byName = getters.of(programOf(fileOf(member)), ({ files }) => {
    const found = new Map<string, FunctionNode[]>();
    for (const node of files.flatMap(({ scopes }) => scopes.functions)) {
      const name = node.kind === K.GetAccessor ? functionName(node) : nameDefinedFor(node);
      if (name !== undefined) append(found, name, node);
    }
    return found;
  });
  return byName.get(member.name.text) ?? [];
}

/** The `"size"` of `Object.defineProperty(object, "size", { get() {…} })`. */
function nameDefinedFor(node: FunctionNode): string | undefined {
  const descriptor = ts.isPropertyAssignment(node.parent) ? node.parent.parent : node.parent;
  const call = ts.isObjectLiteralExpression(descriptor) && functionName(node) === "get" ? descriptor.parent : undefined;
  return call && isCall(call) && lastName(call.expression) === "defineProperty"
    ? stringValue(call.arguments[1])
    : undefined;
}

/** Whether it matters how often the expression is evaluated, although it only reads. */
export function runsGetter(expression: ts.Node): boolean {
  return some(expression, (node) => isMember(node) && gettersNamedBy(node).some(({ body }) => !isInert(body!)));
}
