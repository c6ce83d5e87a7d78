// What is found out about how often a callback fires.
import type { FunctionNode, ts } from "../../syntax/nodes.js";

export interface Firing {
  twiceAt?: ts.Node;
  /** The completion that a `return` should have followed. */
  missingReturnAt?: ts.Node;
  neverAt?: ts.Node;
  /** It fires in a listener or a loop. */
  repeatsAt?: ts.Node;
  /** Where the repeating starts, when that is in a callee. */
  originAt?: ts.Node;
  /** The function's own parameters to which it hands the callback, and of which some caller passes one that repeats. */
  repeatingParameters: { index: number; at: ts.Node }[];
  /** The unseen callee that is taken to call back once. */
  assumedAt?: ts.Expression;
  /** Every such callee of its own, and the functions that it relies on which have some. */
  leansOn: (ts.Expression | FunctionNode)[];
  workAfterAt?: ts.Node;
  /** The same in a callee, with the number of continuations in between. */
  laterWork?: { at: ts.Node; distance: number };
  inTryAt?: ts.Node;
  /** Some path runs through code that cannot be followed. */
  isUncertain: boolean;
}

// A state is the set of counts that are possible so far.
export const NONE = 1;
export const ONE = 2;
export const MANY = 4;

/** What is doubtful about a part is doubtful about the whole. */
export function inherit(whole: Firing, part: Firing): void {
  whole.repeatsAt ??= part.twiceAt ?? part.repeatsAt;
  whole.originAt ??= part.originAt;
  whole.assumedAt ??= part.assumedAt;
  whole.workAfterAt ??= part.workAfterAt;
  whole.laterWork ??= part.laterWork;
  whole.isUncertain ||= part.isUncertain;
  whole.repeatsAt ??= part.repeatingParameters[0]?.at;
  whole.leansOn.push(...part.leansOn);
}
