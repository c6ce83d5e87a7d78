// The few callees that hold back most: each refusal is traced down to where its trouble starts.
import { callbackOf } from "../analysis/callbacks/callbacks.js";
import { isIterating, isListening } from "../analysis/contracts/callees.js";
import { combinatorOf, matchBoundTask, placeOfTask } from "../analysis/contracts/combinators.js";
import { asWritten } from "../analysis/contracts/vouches.js";
import { callableOf, thingOf } from "../analysis/flow/query.js";
import { programOf } from "../analysis/program-of.js";
import type { Blocker } from "../model/verdicts.js";
import { isErrorFirstFunction } from "../select/candidates.js";
import { shapeOf } from "../syntax/call-shape.js";
import { fileOf, locationOf } from "../syntax/file.js";
import { Memo } from "../syntax/memo.js";
import { enclosingFunction, functionName, type FunctionNode, isCall, lastName, type ts } from "../syntax/nodes.js";
import type { Refused } from "../tree/refusal.js";
import type { Output } from "./output.js";

/** `--once` settles these. */
const ANSWERED_BY_VOUCHING = new Set<string>([
  "fires-many-times",
  "unknown-callee",
  "work-after-callback",
  "needs-assumption",
]);

export function rootOf({ code, root }: Refused, cwd: string): Omit<Blocker, "holdsBack"> | undefined {
  if (!root) return undefined;
  const start = root.origin && fileOf(root.origin) && sourceOf(root.origin);
  const callee = start ? commonestNameOf(start) : combinatorOf(root.callee) ? undefined : asWritten(root.callee);
  // Nothing can be done about `app.use` or `list.forEach`.
  if (!callee || callee.length > 60 || (code === "fires-many-times" && !start && repeatsByNature(root.callee)))
    return undefined;
  const isOwn = start !== undefined && !fileOf(start).path.includes("node_modules");
  const mayBeVouchedFor = ANSWERED_BY_VOUCHING.has(code) && (start !== undefined || !repeatsByNature(root.callee));
  const flag = mayBeVouchedFor
    ? `--once ${/^[\w$.]+$/.test(callee) ? callee : `'${callee.replaceAll("'", "'\\''")}'`}`
    : undefined;
  return { code, callee, location: locationOf(isOwn ? root.origin! : root.callee, cwd), ...(flag && { flag }) };
}

/** Nobody should be invited to vouch for `app.use` or `list.forEach`. */
function repeatsByNature(callee: ts.Expression): boolean {
  return (
    isListening(callee) || isIterating(callee) || /^(then|catch|bind|proxy|register\w*)$/.test(lastName(callee) ?? "")
  );
}

/** The named function that the place is in, or the one that all its calls come from. */
function sourceOf(origin: ts.Node): FunctionNode | undefined {
  const visited = new Set<FunctionNode>();
  let node = namedFunctionAround(origin);
  while (node && thingOf(node).exposure === 0 && !visited.has(node)) {
    visited.add(node);
    const callers = new Set([...callableOf(node).uses].map(namedFunctionAround).filter((each) => each !== node));
    const [only] = callers;
    if (callers.size !== 1 || !only) break;
    node = only;
  }
  return node;
}

function namedFunctionAround(node: ts.Node): FunctionNode | undefined {
  let found: FunctionNode | undefined;
  for (let owner = enclosingFunction(node); owner && !found; owner = enclosingFunction(owner))
    if (callbackOf(owner) && isErrorFirstFunction(owner) && functionName(owner) && !placeOfTask(owner)) found = owner;
  return found;
}

const names = new Memo<FunctionNode, string | undefined>();

function commonestNameOf(node: FunctionNode): string | undefined {
  return names.of(node, () => {
    const name = functionName(node)!;
    const calls = [...callableOf(node).uses, ...programOf(fileOf(node)).unresolvedCalls(name, node)].filter(isCall);
    const counts = new Map<string, number>();
    for (const text of calls.map((call) => asWritten(matchBoundTask(call)?.callee ?? shapeOf(call).callee)))
      counts.set(text, (counts.get(text) ?? 0) + 1);
    return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0];
  });
}

export function blockersIn({ selections }: Output, cwd: string): Blocker[] {
  const blockers = new Map<string, Blocker>();
  for (const { left } of selections.values()) {
    for (const refused of new Set(left.values())) {
      const root = rootOf(refused, cwd);
      const key = root && (root.flag ?? `${root.code} ${root.callee}`);
      if (key)
        blockers.set(key, { ...(blockers.get(key) ?? root!), holdsBack: (blockers.get(key)?.holdsBack ?? 0) + 1 });
    }
  }
  return [...blockers.values()].sort((a, b) => b.holdsBack - a.holdsBack);
}
