// The names through which a callback can be reached.
import { functionOf, usesOfLocal } from "../../syntax/file.js";
import { contains, enclosingFunction } from "../../syntax/nodes.js";
import { type Binding, bindingOf } from "../../syntax/scopes.js";

/** The callback, and the local functions that reach it. */
export function carriersOf(callback: Binding): Set<Binding> {
  const carriers = new Set([callback]);
  for (const carrier of carriers) {
    for (const reference of carrier.references) {
      for (
        let owner = enclosingFunction(reference);
        owner && owner !== callback.scope.node && contains(callback.scope.node, owner);
        owner = enclosingFunction(owner)
      ) {
        for (const use of usesOfLocal(owner))
          if (bindingOf(use) && functionOf(bindingOf(use)!)) carriers.add(bindingOf(use)!);
      }
    }
  }
  return carriers;
}
