// Chooses how each function is converted. It starts from the best way and steps down until all choices agree.
import type { FunctionHost } from "../../transforms/flatten/callback-function.js";
import { isInPlace, reachDirectly } from "../../transforms/flatten/reach.js";
import { callbackOf, takesErrorFirst } from "../analysis/callbacks/callbacks.js";
import { isAlwaysSync } from "../analysis/contracts/contract.js";
import { callableOf } from "../analysis/flow/query.js";
import { contractOf } from "../analysis/contracts/functions.js";
import type { Program } from "../analysis/program/program.js";
import { findSynchronous } from "../analysis/hazards/synchronous.js";
import { TRANSFORM_NAMES } from "../model/verdicts.js";
import type { File } from "../syntax/file.js";
import { contains, type FunctionNode, type ts } from "../syntax/nodes.js";
import type { PlanOptions } from "../model/engine-io.js";
import { build, type Owner, ownersIn, type Way } from "./candidates.js";
import { type Choice, chooseInFile, type FileSelection, type Restrictions } from "./choices.js";
import { effectsOf, faultAt, type Reach, Refused, type Use } from "../lower/context.js";
import type { Host } from "../lower/host.js";

/** Lowering steps allowed for each character of a host, which ordinary code never comes near. */
const FUEL_PER_CHARACTER = 2;

export class Selector {
  readonly owners = new Map<File, Owner[]>();
  private readonly synchronous: Map<ts.Node, ts.Node>;
  private readonly drafts = new Map<ts.Node, Map<Way, Host | Refused | undefined>>();

  constructor(
    private readonly program: Program,
    private readonly options: PlanOptions,
  ) {
    for (const file of program.files) if (file.rewritable && !file.problem) this.owners.set(file, ownersIn(file));
    this.synchronous = findSynchronous(program);
  }

  /** The hosts in the result are final: they call each other as they will be. */
  select(restrictions: Restrictions): Map<File, FileSelection> {
    const selections = new Map<File, FileSelection>();
    let stale = new Set(this.owners.keys());
    for (;;) {
      for (const file of stale)
        selections.set(
          file,
          chooseInFile(
            file,
            this.owners.get(file)!,
            this.options,
            restrictions,
            (root, way) => this.draft({ file, root, way }),
            this.program.workspace.cwd,
          ),
        );
      const choices = [...selections.values()].flatMap((each) => each.choices);
      const functions = new Map(
        choices.flatMap(({ root, host }) => ("mode" in host ? [[root, host as FunctionHost] as const] : [])),
      );
      const hostOf = (node: FunctionNode): FunctionHost | undefined => functions.get(node);
      let failures = findUnsupported(choices, hostOf);
      if (failures.length === 0)
        failures = findNeedless(choices, hostOf, this.options.transforms.includes("promisify"));
      if (failures.length === 0) {
        const reach: Reach = (use, record) => reachDirectly(use, hostOf, record);
        const finals = choices.map((choice) =>
          effectsOf(choice.host.effects, "use").length > 0 ? this.lower(choice, reach) : choice.host,
        );
        failures = choices.flatMap((choice, index) =>
          !finals[index] || finals[index] instanceof Refused ? [[choice, finals[index]] as Failure] : [],
        );
        if (failures.length === 0) {
          choices.forEach((choice, index) => (choice.host = finals[index] as Host));
          return selections;
        }
      }
      for (const [choice, reason] of failures) ruleOut(restrictions, choice, reason);
      stale = new Set(failures.map(([choice]) => choice.file));
    }
  }

  /** Whether the way works does not depend on how its callees are converted, so it is worked out once. */
  private draft(subject: Pick<Choice, "file" | "root" | "way">): Host | Refused | undefined {
    const ways = this.drafts.get(subject.root) ?? new Map<Way, Host | Refused | undefined>();
    this.drafts.set(subject.root, ways);
    if (!ways.has(subject.way))
      ways.set(
        subject.way,
        this.lower(subject, ({ callee, receiver, args, wanted }) => ({
          code: [callee, receiver ?? "", args],
          form: wanted > 1 ? "array" : "first",
          count: Math.max(wanted, 1),
        })),
      );
    return ways.get(subject.way);
  }

  private lower({ file, root, way }: Pick<Choice, "file" | "root" | "way">, reach: Reach): Host | Refused | undefined {
    const { program, synchronous } = this;
    try {
      return build(root, way, {
        program,
        file,
        root,
        effects: [],
        reach,
        synchronous,
        isLastRun: TRANSFORM_NAMES.every((name) => name === "detect" || this.options.transforms.includes(name)),
        fuel: 200 + FUEL_PER_CHARACTER * (root.end - root.pos),
      });
    } catch (error) {
      return error instanceof Refused ? error : faultAt(root, error);
    }
  }
}

type Failure = [Choice, Refused | undefined];
type HostOf = (node: FunctionNode) => FunctionHost | undefined;

export function ruleOut({ ruledOut }: Restrictions, { root, way }: Choice, reason: Refused | undefined): void {
  ruledOut.set(root, (ruledOut.get(root) ?? new Map<Way, Refused | undefined>()).set(way, reason));
}

function usesIn(choices: readonly Choice[]): Use[] {
  return choices.flatMap(({ host }) => effectsOf(host.effects, "use").map(({ use }) => use));
}

/** A function changes in place only if every one of its uses changes with it. */
function findUnsupported(choices: readonly Choice[], hostOf: HostOf): Failure[] {
  const uses = new Map(usesIn(choices).map((use) => [use.node, use]));
  const failed = new Set<FunctionNode>();
  const current: HostOf = (node) => (failed.has(node) ? undefined : hostOf(node));
  const isSupported = (node: FunctionNode): boolean => {
    const own = [...callableOf(node).uses].filter(
      (each) =>
        !callbackOf(node)!.handling.some(
          (statement) => contains(statement, each) && statement.getSourceFile() === each.getSourceFile(),
        ),
    );
    const followed = own.map((each) => uses.get(each));
    const hasAsyncSibling = followed.some((use) => use?.definitions.some((each) => !isAlwaysSync(contractOf(each)!)));
    return (
      (hasAsyncSibling || !isAlwaysSync(contractOf(node)!)) &&
      followed.every(
        (use) =>
          use && use.definitions.every((each) => isInPlace(current(each))) && reachDirectly(use, current, () => {}),
      )
    );
  };
  const inPlace = choices.filter(({ host }) => isInPlace(host as FunctionHost));
  for (const { root } of inPlace) if (!isSupported(root as FunctionNode)) failed.add(root as FunctionNode);
  return inPlace.filter(({ root }) => failed.has(root as FunctionNode)).map((choice) => [choice, undefined]);
}

/** A bridge is worth having only where it removes a continuation, or serves a change that does. */
function findNeedless(choices: readonly Choice[], hostOf: HostOf, wantsThen: boolean): Failure[] {
  const removesContinuation = ({ host }: Choice): boolean =>
    effectsOf(host.effects, "merged").some(({ node }) => takesErrorFirst(node) || host.transform === "control-flow") ||
    host.transform === "promise-chains" ||
    effectsOf(host.effects, "step").some(({ callee }) => callee.getText().endsWith(".then"));
  const directUses = (choice: Choice): Use[] => usesIn([choice]).filter((use) => reachDirectly(use, hostOf, () => {}));
  const servesInPlace = (choice: Choice): boolean =>
    directUses(choice).some((use) => isInPlace(hostOf(use.definitions[0])));
  const isForced = ({ way }: Choice): boolean => way === "bridge" || way === "then";
  const needed = new Set(
    choices.filter(
      (choice) =>
        ["in-place", "broken", "test", "wrapper", "wrapping-function"].includes(choice.way) ||
        servesInPlace(choice) ||
        choice.way === "plain" ||
        (isForced(choice) ? choice.way === "then" && wantsThen : removesContinuation(choice)),
    ),
  );
  const twins = new Map(choices.filter(({ way }) => way === "twin").map((choice) => [choice.root, choice]));
  for (const choice of needed)
    for (const use of directUses(choice))
      for (const node of use.definitions) if (twins.has(node)) needed.add(twins.get(node)!);
  return choices
    .filter((choice) => !needed.has(choice) && !(choice.way === "bridge" && directUses(choice).length > 0))
    .map((choice) => [
      choice,
      isForced(choice) || choice.way === "region"
        ? undefined
        : new Refused("adapter-only", choice.root, "it has no continuation to remove, and no migrated caller"),
    ]);
}
