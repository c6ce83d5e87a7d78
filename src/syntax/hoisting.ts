// A function declaration can run before the code above it.
import { ts } from "./nodes.js";
import { bindingOf } from "./scopes.js";

/** Whether the node stands in a declared function, below `root`, that code before `position` may call. */
export function mayRunBefore(node: ts.Node, position: number, root: ts.Node, visited = new Set<ts.Node>()): boolean {
  for (let each = node.parent; each && each !== root; each = each.parent) {
    if (!ts.isFunctionDeclaration(each) || visited.has(each)) continue;
    visited.add(each);
    const uses = bindingOf(each.name)?.references ?? [];
    if (uses.some((use) => use.pos < position || mayRunBefore(use, position, root, visited))) return true;
  }
  return false;
}
