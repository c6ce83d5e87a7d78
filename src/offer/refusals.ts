// What was left, as the refusals and verdicts that callers see.
import { isCallbackName, takesErrorFirst } from "../analysis/callbacks/callbacks.js";
import { removedCallbackAt } from "../analysis/contracts/promise-forms.js";
import { functionsOf } from "../analysis/flow/query.js";
import { handlerOf } from "../analysis/hazards/frameworks.js";
import { refusalOfRemoved } from "../lower/removed.js";
import { REASONS } from "../model/reasons.js";
import type { Detection, Refusal } from "../model/verdicts.js";
import { isErrorFirstFunction, type Owner } from "../select/candidates.js";
import type { FileSelection } from "../select/choices.js";
import { lastArgumentOf } from "../syntax/arguments.js";
import { shapeOf } from "../syntax/call-shape.js";
import { type File, locationOf } from "../syntax/file.js";
import { helperNamedBy, matchFace } from "../syntax/helpers.js";
import {
  contains,
  type FunctionNode,
  isAsync,
  isCall,
  isFunction,
  lastName,
  literalIn,
  some,
  type ts,
} from "../syntax/nodes.js";
import { effectsOf } from "../tree/effects.js";
import type { Refused } from "../tree/refusal.js";
import { rootOf } from "./blockers.js";
import { nameOf } from "./display-names.js";
import type { Output } from "./output.js";

interface Subject {
  node: ts.Node;
  refused?: Refused;
}

/** Error middleware has an error first, but is no continuation. */
function registersHandler({ arguments: args }: ts.CallExpression): boolean {
  const last = args.at(-1)!;
  return isFunction(last) && handlerOf(last) !== undefined;
}

/** Every error-first function and call of the file that is not migrated already. */
function subjectsIn(owners: readonly Owner[], { left, covered, choices }: FileSelection): Subject[] {
  const chosen = new Set(choices.map(({ root }) => root));
  const isFace = (node: FunctionNode): boolean =>
    some(
      node.body!,
      (each) =>
        isCall(each) && (helperNamedBy(each.expression) === "asCallback" || isAsync(matchFace(each)?.work ?? each)),
    );
  return owners.flatMap(({ node, steps, wrappers }) => {
    const isSubject =
      node !== undefined &&
      !covered.has(node) &&
      (isErrorFirstFunction(node) && !isAsync(node)
        ? chosen.has(node) || (left.has(node) && !isFace(node))
        : left.has(node));
    const calls = [...steps.filter((call) => !registersHandler(call)), ...wrappers].filter(
      (call) => covered.has(call) || left.has(call) || chosen.has(call),
    );
    return [...(isSubject ? [node] : []), ...calls].map((each) => ({
      node: each,
      refused: covered.has(each) ? undefined : left.get(each),
    }));
  });
}

export function refusalsIn(owners: ReadonlyMap<File, Owner[]>, { selections }: Output, cwd: string): Refusal[] {
  return [...selections].flatMap(([file, selection]) => {
    const removed = removedCallbacksIn(file, selection);
    const isRemoved = ({ node, refused }: Subject): boolean =>
      removed.some(
        (each) => each.node === node || (refused!.code === "callbacks-removed" && each.node === refused!.at),
      );
    const subjects = [
      ...subjectsIn(owners.get(file)!, selection).filter((each) => each.refused && !isRemoved(each)),
      ...removed,
    ];
    // A call that is left for the same reason as its function is the same piece of news.
    const isRepeat = ({ node, refused }: Subject): boolean =>
      subjects.some(
        (other) =>
          other.node !== node &&
          other.refused!.at === refused!.at &&
          other.refused!.code === refused!.code &&
          contains(other.node, node),
      );
    return subjects
      .filter((subject) => !isRepeat(subject))
      .map(({ node, refused }): Refusal => {
        const { code, at, cause } = refused!;
        const root = rootOf(refused!, cwd);
        const place = at.pos >= 0 && at.getSourceFile() === node.getSourceFile() ? at : node;
        return {
          code,
          kind: REASONS[code].kind,
          name: nameOf(node),
          location: locationOf(place, cwd),
          cause,
          nextStep: REASONS[code].nextStep,
          ...(root && { blockedBy: { code: root.code, callee: root.callee, location: root.location } }),
        };
      });
  });
}

export function detectionsIn(owners: ReadonlyMap<File, Owner[]>, { selections }: Output, cwd: string): Detection[] {
  return [...selections].flatMap(([file, selection]) =>
    subjectsIn(owners.get(file)!, selection)
      .sort((a, b) => a.node.getStart() - b.node.getStart())
      .map(({ node, refused }): Detection => ({
        subject: isFunction(node) ? "function" : "call",
        name: nameOf(node),
        location: locationOf(node, cwd),
        ...(refused ? { verdict: "left", code: refused.code } : { verdict: "convertible" }),
      })),
  );
}

/** Every call that still hands a callback to a library which no longer takes one, whatever else stopped its function. */
function removedCallbacksIn(file: File, { covered, choices }: FileSelection): Subject[] {
  const passesCallback = (last: ts.Expression | undefined): boolean =>
    last !== undefined &&
    (literalIn(last) !== undefined || functionsOf(last).length > 0 || isCallbackName(lastName(last) ?? ""));
  const tasks = new Set(choices.flatMap(({ host }) => effectsOf(host.effects, "revives").map(({ call }) => call)));
  return file.scopes.calls.flatMap((call) => {
    const isOpen =
      !covered.has(call) && !tasks.has(call) && (passesCallback(lastArgumentOf(call)) || shapeOf(call).bridge);
    const removed = isOpen ? removedCallbackAt(call) : undefined;
    const last = literalIn(lastArgumentOf(call) ?? call)?.node;
    // `list.find((item) => …)` on an unknown receiver is no such call.
    const isPlausible = removed?.isCertain || !last || takesErrorFirst(last) || last.parameters.length === 0;
    return removed && isPlausible ? [{ node: call, refused: refusalOfRemoved(call, removed) }] : [];
  });
}
