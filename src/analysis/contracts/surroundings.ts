// What a callback runs inside of: an asynchronous context, or a promise's handler.
import { usesOfLocal } from "../../syntax/file.js";
import { contains, enclosingFunction, isCall, lastName, type ts } from "../../syntax/nodes.js";
import { receivingCall } from "../callbacks/callbacks.js";
import { calleeOfCall } from "./callees.js";
import { contextAround, setsContext } from "./context.js";
import type { Outcomes } from "./contract.js";

type Surroundings = Pick<Outcomes, "contextAt" | "leakedContextAt" | "inPromiseAt">;

/** Only the facts that hold are set, so that they can be laid over those of a callee. */
export function surroundingsOf(reference: ts.Node, root: ts.Node): Surroundings {
  const found: Surroundings = {};
  if (isPromiseHandler(reference)) found.inPromiseAt = reference;
  // A continuation runs inside whatever its callee does, and a local function inside whatever calls it.
  const owners = new Set([enclosingFunction(reference)]);
  for (const owner of owners) {
    if (!owner || owner === root || !contains(root, owner)) continue;
    owners.add(enclosingFunction(owner));
    for (const use of usesOfLocal(owner)) {
      owners.add(enclosingFunction(use));
      const target = receivingCall(use);
      if (!target || !isCall(target.call) || setsContext(target.call.expression)) continue;
      const { contextAt, inPromiseAt = isPromiseHandler(use) ? use : undefined } = calleeOfCall(
        target.call,
        target.argument,
      ).contract;
      if (contextAt) found.contextAt ??= contextAt;
      if (inPromiseAt) found.inPromiseAt ??= inPromiseAt;
    }
  }
  return { ...found, ...contextAround(reference, root) };
}

export function isPromiseHandler(use: ts.Node): boolean {
  const callee = receivingCall(use)?.call.expression;
  return callee !== undefined && /^(then|catch|finally)$/.test(lastName(callee) ?? "");
}
