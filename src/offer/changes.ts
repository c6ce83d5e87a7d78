// What was chosen, as the changes that callers see.
import { callbackOf, isCallee } from "../analysis/callbacks/callbacks.js";
import { throwsOnPurpose } from "../analysis/hazards/throws.js";
import { codeOfHost, latestOf } from "../hosts/host.js";
import type { AssumptionName } from "../model/assumptions.js";
import type { AcceptedDifference, Assumption, Change } from "../model/verdicts.js";
import type { Choice } from "../select/choices.js";
import { locate, locationOf } from "../syntax/file.js";
import { type FunctionNode, isMember, parametersOf, some, type ts } from "../syntax/nodes.js";
import { append } from "../syntax/scopes.js";
import { type Effect, effectsOf } from "../tree/effects.js";
import { findDeep } from "../tree/tree.js";
import { nameOf } from "./display-names.js";
import type { Output } from "./output.js";

export function changesIn({ choices }: Output, cwd: string): Change[] {
  const groups = new Map<string, Choice[]>();
  for (const choice of choices) append(groups, choice.id, choice);
  const idOf = new Map(choices.map(({ root, id }) => [root, id]));
  return [...groups].map(([id, group]) => {
    const [{ owner, root, host, way, file }] = group;
    const effects = group.flatMap((each) => each.host.effects);
    const direct = findDeep(
      group.map((each) => codeOfHost(each.host)),
      "step",
    ).filter(({ spelling }) => spelling!.how === "direct");
    const callees = direct.flatMap(({ known }) => known.definitions!.flatMap((node) => idOf.get(node) ?? []));
    return {
      id,
      transform: latestOf(group.map((each) => each.host.transform)),
      name: nameOf(owner.node ?? root),
      location: locationOf(root, cwd),
      endLine: locate(file, Math.max(...group.map((each) => each.root.end)), cwd).line,
      summary: host.summary,
      assumptions: assumptionsIn(effects, cwd),
      awaits: [...new Set(callees)].filter((each) => each !== id),
      evidence: effectsOf(effects, "step").map(({ call, callee, evidence }) => ({
        kind: evidence,
        callee: nameOf(callee),
        location: locationOf(call, cwd),
      })),
      differences: differencesOf(group, effects),
      repairs: [],
      ...(way === "broken" && { signature: signatureChangeOf(root as FunctionNode) }),
    };
  });
}

function assumptionsIn(effects: readonly Effect[], cwd: string): Assumption[] {
  const all = effectsOf(effects, "assume").map(({ name, about }) => ({
    name,
    callee: nameOf(about),
    location: locationOf(about, cwd),
  }));
  return [...new Map(all.toReversed().map((each) => [`${each.name} ${each.callee}`, each])).values()].reverse();
}

/** Only those that the change can really show. */
function differencesOf(group: readonly Choice[], effects: readonly Effect[]): AcceptedDifference[] {
  const noted = effectsOf(effects, "differs").map(({ difference }) => difference);
  const isAssumed = (name: AssumptionName): boolean => effectsOf(effects, "assume").some((each) => each.name === name);
  const hasErrorPath = group.some(
    ({ host, way }) => host.awaitable !== undefined || way === "inline" || way === "test",
  );
  const doesWork = ({ node }: { node: FunctionNode }): boolean =>
    some(node.body!, (each) => isMember(each) && !isCallee(each));
  const holds: Record<AcceptedDifference, boolean> = {
    timing: isAssumed("no-sync-reliance") || isAssumed("incidental-deferral"),
    "crashes-become-errors":
      hasErrorPath && effectsOf(effects, "merged").some((each) => doesWork(each) || throwsOnPurpose(each.node.body!)),
    "empty-values": false,
    reflection: group.some(({ way }) => way === "face" || way === "broken"),
    "unseen-patches": false,
  };
  return (Object.keys(holds) as AcceptedDifference[]).filter((name) => holds[name] || noted.includes(name));
}

function signatureChangeOf(node: FunctionNode): { before: string; after: string } {
  const list = (parameters: readonly ts.ParameterDeclaration[]): string =>
    `${nameOf(node)}(${parameters.map(({ name }) => name.getText()).join(", ")})`;
  return {
    before: list(parametersOf(node)),
    after: `async ${list(parametersOf(node).filter((each) => each !== callbackOf(node)!.parameter))}`,
  };
}
