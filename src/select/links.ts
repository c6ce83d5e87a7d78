// Which of the chosen hosts call which directly.
import { callbackOf } from "../analysis/callbacks/callbacks.js";
import { isAlwaysSync } from "../analysis/contracts/contract.js";
import { contractOf } from "../analysis/contracts/functions.js";
import { callableOf } from "../analysis/flow/query.js";
import type { Awaitable } from "../hosts/host.js";
import { fileOf } from "../syntax/file.js";
import { Memo } from "../syntax/memo.js";
import { contains, type FunctionNode, type ts } from "../syntax/nodes.js";
import { append } from "../syntax/scopes.js";
import type { Site, Spelling, Step } from "../tree/code.js";
import { type Effect, effectsOf } from "../tree/effects.js";
import type { Choice } from "./choices.js";
import type { Neighbours } from "./cost.js";
import { type AwaitableOf, reachDirectly } from "./reach.js";

/** Each round of selection asks again, mostly of the same callees. */
const answers = new Memo<Site, { step: Step; callees: (Awaitable | undefined)[]; isDirect: boolean }>();

export class Links {
  private readonly awaitables = new Map<ts.Node, Awaitable>();
  private readonly direct = new Map<Choice, Step[]>();
  /** Each direct step, by the use of its callee that it stands for. */
  private readonly byUse = new Map<ts.Node, Step>();
  private readonly callers = new Map<ts.Node, Step[]>();
  private readonly steps = new Set<ts.Node>();
  /** Whether the use no longer passes the callback that it has now. */
  readonly isGone = (use: ts.Node): boolean => this.steps.has(use);
  readonly awaitableOf: AwaitableOf = (node) => this.awaitables.get(node);

  constructor(
    readonly choices: readonly Choice[],
    private readonly isStrict: boolean,
  ) {
    for (const { root, host } of choices) if (host.awaitable) this.awaitables.set(root, host.awaitable);
    for (const choice of choices) {
      const steps = effectsOf(choice.host.effects, "use")
        .map(({ step }) => step)
        .filter((step) => this.isDirect(step));
      this.direct.set(choice, steps);
      for (const effect of choice.host.effects) {
        if (effect.kind === "step") this.steps.add(effect.call);
        if (effect.kind === "use") this.steps.add(effect.step.site.node);
      }
      for (const step of steps) {
        this.byUse.set(step.site.node, step);
        for (const node of step.known.definitions!) append(this.callers, node, step);
      }
    }
  }

  private isDirect(step: Step): boolean {
    const definitions = step.known.definitions!;
    const earlier = answers.get(step.site);
    if (earlier?.step === step && definitions.every((node, index) => this.awaitableOf(node) === earlier.callees[index]))
      return earlier.isDirect;
    const isDirect = reachDirectly(step, this.awaitableOf, this.isStrict) !== undefined;
    return answers.set(step.site, { step, callees: definitions.map(this.awaitableOf), isDirect }).isDirect;
  }

  reach(step: Step, effects?: Effect[]): Spelling | undefined {
    return reachDirectly(step, this.awaitableOf, this.isStrict, effects)?.();
  }

  /** What the spelling of the choice's steps depends on. */
  calleesOf(choice: Choice): unknown[] {
    const inputs: unknown[] = [];
    for (const step of this.directStepsOf(choice)) inputs.push(step, ...step.known.definitions!.map(this.awaitableOf));
    return inputs;
  }

  directStepsOf(choice: Choice): Step[] {
    return this.direct.get(choice)!;
  }

  /** A function loses its callback only if every one of its uses changes with it. */
  unsupported(): Choice[] {
    return this.choices.filter((choice) => {
      if (!choice.host.awaitable?.isInPlace) return false;
      const node = choice.root as FunctionNode;
      const steps = [...callableOf(node).uses]
        .filter((use) => !isOwnRound(use, choice))
        .map((use) => this.byUse.get(use));
      // One that always calls back at once changes only for callers that wait for it anyway.
      return steps.includes(undefined) || (steps.length === 0 && isAlwaysSync(contractOf(node)!));
    });
  }

  /** The references to a function that stays plain at which it needs its face. */
  exitsOf(choice: Choice): ts.Identifier[] {
    const references = choice.host.awaitable?.exits?.references ?? [];
    const awaited = new Set<ts.Node>(
      references.length > 0 ? this.callers.get(choice.root)?.map(({ site }) => site.callee) : [],
    );
    return references.filter((reference) => !awaited.has(reference) && !isOwnRound(reference.parent, choice));
  }

  neighboursOf(choice: Choice): Pick<Neighbours, "callers" | "callees" | "exits"> {
    const own = this.directStepsOf(choice);
    const isServed = (node: FunctionNode): boolean =>
      node !== choice.root &&
      this.awaitableOf(node) !== undefined &&
      (this.awaitableOf(node)!.isInPlace || this.awaitableOf(node)!.exits !== undefined);
    return {
      callers: (this.callers.get(choice.root) ?? []).filter((step) => !own.includes(step)).length,
      callees: new Set(own.flatMap(({ known }) => known.definitions!.filter(isServed))).size,
      exits: this.exitsOf(choice),
    };
  }
}

/** A call of the function by itself goes with its argument shuffling, or becomes a loop. */
function isOwnRound(use: ts.Node, { root, host }: Choice): boolean {
  const isInHandling = callbackOf(root as FunctionNode)!.handling.some(
    (statement) => contains(statement, use) && fileOf(statement) === fileOf(use),
  );
  return isInHandling || effectsOf(host.effects, "absorbed").some(({ call }) => call === use);
}
