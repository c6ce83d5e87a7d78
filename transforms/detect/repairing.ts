// `--repair`: plans on a text with the evident bugs fixed, keeping only the fixes in code that gets converted.
import type { Workspace } from "../../src/model/engine-io.js";
import type { Repair } from "../../src/model/verdicts.js";
import type { Output } from "../../src/offer/output.js";
import type { Owner } from "../../src/select/candidates.js";
import { type File, fileOf, locationOf } from "../../src/syntax/file.js";
import { type Fix, fixesIn } from "./repairs.js";

export function findFixes(owners: ReadonlyMap<File, Owner[]>): Fix[] {
  return [...owners.values()].flat().flatMap(fixesIn);
}

export function withFixes(workspace: Workspace, fixes: readonly Fix[]): Workspace {
  const sources = workspace.sources.map((source) => {
    const insertions = fixes
      .filter(({ at }) => fileOf(at).path === source.path)
      .map(({ insertion }) => insertion)
      .sort((a, b) => b.position - a.position);
    return {
      ...source,
      text: insertions.reduce(
        (text, { position, text: added }) => text.slice(0, position) + added + text.slice(position),
        source.text,
      ),
    };
  });
  return { ...workspace, sources };
}

/** The id of the change that converts the fixed code. Fixes add no function, so functions are matched by their order. */
export function changeHolding({ within }: Fix, { choices }: Output): string | undefined {
  const original = fileOf(within);
  const ordinal = original.scopes.functions.indexOf(within);
  return choices.find(({ file, root, host, way }) => {
    const node = file.path === original.path && way !== "settlement" ? file.scopes.functions[ordinal] : undefined;
    return (
      node !== undefined &&
      (root === node || host.effects.some((effect) => effect.kind === "merged" && effect.node === node))
    );
  })?.id;
}

export function describeFix({ code, at, message }: Fix, cwd: string): Repair {
  return { code, location: locationOf(at, cwd), message };
}
