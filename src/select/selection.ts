// Chooses how each function is converted. It starts from the best way and steps down until all choices agree and pay.
import { vouchFor } from "../analysis/contracts/vouches.js";
import { findSynchronous } from "../analysis/hazards/synchronous.js";
import type { Program } from "../analysis/program/program.js";
import type { Host, Transform, Way } from "../hosts/host.js";
import { type Lowering, neededAssumption } from "../lower/context.js";
import type { Rules } from "../lower/rules.js";
import type { PlanOptions } from "../model/engine-io.js";
import { TRANSFORM_NAMES } from "../model/verdicts.js";
import type { File } from "../syntax/file.js";
import type { ts } from "../syntax/nodes.js";
import { effectsOf } from "../tree/effects.js";
import { faultAt, Refused } from "../tree/refusal.js";
import { type Owner, ownersIn } from "./candidates.js";
import { type Choice, FileChooser, type FileSelection, type Restrictions } from "./choices.js";
import { objectionTo } from "./cost.js";
import { Finisher } from "./finisher.js";
import { Links } from "./links.js";

/** Lowering steps allowed for each character of a host, which ordinary code never comes near. */
const FUEL_PER_CHARACTER = 2;

type Failure = [Choice, Refused | undefined];

export class Selector {
  readonly owners = new Map<File, Owner[]>();
  private readonly synchronous: Map<ts.Node, ts.Node>;
  private readonly drafts = new Map<
    ts.Node,
    { ways: Map<Way, Host | Refused | undefined>; bodies: Lowering["bodies"] }
  >();
  private readonly rules: Rules;
  private readonly ways: NonNullable<Transform["ways"]>;
  private readonly finisher = new Finisher();

  constructor(
    private readonly program: Program,
    private readonly options: PlanOptions,
    transforms: readonly Transform[],
  ) {
    vouchFor(program, options);
    for (const file of program.files) if (file.rewritable && !file.problem) this.owners.set(file, ownersIn(file));
    this.synchronous = findSynchronous(program);
    this.rules = transforms.flatMap(({ rule }) => rule ?? []);
    this.ways = Object.assign({}, ...transforms.map(({ ways }) => ways)) as NonNullable<Transform["ways"]>;
  }

  /** The hosts in the result are shaped: they call each other as they will be. */
  select(restrictions: Restrictions): Map<File, FileSelection> {
    const selections = new Map<File, FileSelection>();
    let stale = new Set(this.owners.keys());
    for (;;) {
      for (const file of stale) selections.set(file, this.chooseIn(file, restrictions));
      const links = new Links(
        [...selections.values()].flatMap(({ choices }) => choices),
        this.options.strict === true,
      );
      let failures: Failure[] = links.unsupported().map((choice) => [choice, undefined]);
      if (failures.length === 0) failures = this.objections(links, selections);
      if (failures.length === 0) {
        const finish = (choice: Choice): Choice => ({ ...choice, host: this.finisher.finish(choice, links) as Host });
        return new Map([...selections].map(([file, each]) => [file, { ...each, choices: each.choices.map(finish) }]));
      }
      for (const [choice, reason] of failures) ruleOut(restrictions, choice, reason);
      stale = new Set(failures.map(([choice]) => choice.file));
    }
  }

  private chooseIn(file: File, restrictions: Restrictions): FileSelection {
    const chooser = new FileChooser(file, this.options, restrictions, (root, way) => this.draft(file, root, way));
    for (const owner of this.owners.get(file)!) chooser.choose(owner);
    return chooser.selection;
  }

  private objections(links: Links, selections: Map<File, FileSelection>): Failure[] {
    const isWholeRun = TRANSFORM_NAMES.every((name) => name === "detect" || this.options.transforms.includes(name));
    return links.choices.flatMap((choice): Failure[] => {
      if (choice.way === "bridge" && links.directStepsOf(choice).length === 0) return [[choice, undefined]];
      const host = this.finisher.finish(choice, links);
      if (host instanceof Refused) return [[choice, host]];
      // Shaping can add an assumption to those of the draft.
      const [assumed] = this.options.strict ? effectsOf(host.effects, "assume") : [];
      if (assumed) return [[choice, neededAssumption(assumed.name, assumed.about)]];
      if (choice.way === "bridge" || choice.way === "settlement") return [];
      const { covered } = selections.get(choice.file)!;
      const objection = objectionTo(choice, host, { ...links.neighboursOf(choice), covered, isWholeRun });
      return objection ? [[choice, objection]] : [];
    });
  }

  /** Whether the way works does not depend on how its callees are converted, so it is worked out once. */
  private draft(file: File, root: ts.Node, way: Way): Host | Refused | undefined {
    if (!this.drafts.has(root)) this.drafts.set(root, { ways: new Map(), bodies: new Map() });
    const { ways, bodies } = this.drafts.get(root)!;
    if (ways.has(way)) return ways.get(way);
    const { program, synchronous, options, rules } = this;
    const fuel = 200 + FUEL_PER_CHARACTER * (root.end - root.pos);
    try {
      ways.set(
        way,
        this.ways[way]!(root as never, { program, file, root, effects: [], rules, options, synchronous, bodies, fuel }),
      );
    } catch (error) {
      ways.set(way, error instanceof Refused ? error : faultAt(root, error));
    }
    return ways.get(way);
  }
}

export function ruleOut({ ruledOut }: Restrictions, { root, way }: Choice, reason: Refused | undefined): void {
  ruledOut.set(root, (ruledOut.get(root) ?? new Map<Way, Refused | undefined>()).set(way, reason));
}
