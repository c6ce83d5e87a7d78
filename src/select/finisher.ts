// Shapes a chosen host for the way in which its callees and callers have been converted.
import { debuglog } from "node:util";
import { callbackOf } from "../analysis/callbacks/callbacks.js";
import { surveyOf } from "../hosts/environment.js";
import { codeOfHost, type Host, needsOf } from "../hosts/host.js";
import { dumpCode } from "../shape/dump.js";
import { type Dump, shape } from "../shape/passes.js";
import { spellExpressions } from "../shape/spell.js";
import type { Delivery, Face } from "../syntax/helpers.js";
import { type FunctionNode, parametersOf, ts } from "../syntax/nodes.js";
import { joined, type Spelling, type Step } from "../tree/code.js";
import type { Effect } from "../tree/effects.js";
import { faultAt, refuse, Refused } from "../tree/refusal.js";
import type { Choice } from "./choices.js";
import type { Links } from "./links.js";

/** `NODE_DEBUG=uncallback` prints the tree after each pass. */
const log = debuglog("uncallback");

export class Finisher {
  /** Most hosts are the same from one round of selection to the next. */
  private readonly finished = new Map<Host, { inputs: unknown[]; host: Host }>();

  /** A face delivers in the same way for as long as the callers that it asked about stay as they are. */
  private readonly deliveries = new Map<Host, { gone: ts.Node[]; staying: ts.Node[]; delivery: Delivery }>();

  finish(choice: Choice, links: Links): Host | Refused {
    try {
      const exits = links.exitsOf(choice);
      const delivery = this.deliveryOf(choice.host, links);
      const inputs = [delivery, ...exits, ...links.calleesOf(choice)];
      const earlier = this.finished.get(choice.host)?.inputs;
      if (earlier?.length !== inputs.length || earlier.some((each, index) => each !== inputs[index]))
        this.finished.set(choice.host, { inputs, host: shapeHost(choice, exits, delivery, links) });
      return this.finished.get(choice.host)!.host;
    } catch (error) {
      return error instanceof Refused ? error : faultAt(choice.root, error);
    }
  }

  private deliveryOf(host: Host, { isGone }: Links): Delivery | undefined {
    if (!host.face) return undefined;
    const earlier = this.deliveries.get(host);
    if (earlier?.gone.every(isGone) && !earlier.staying.some(isGone)) return earlier.delivery;
    const [gone, staying] = [new Set<ts.Node>(), new Set<ts.Node>()];
    const delivery = host.face.settle((use) => (isGone(use) ? gone : staying).add(use) === gone);
    this.deliveries.set(host, { gone: [...gone], staying: [...staying], delivery });
    return delivery;
  }
}

function shapeHost(
  { host, file, id, root }: Choice,
  exits: readonly ts.Identifier[],
  delivery: Delivery | undefined,
  links: Links,
): Host {
  const effects = [...host.effects];
  const reach = (step: Step): Spelling | undefined => links.reach(step, effects);
  const dump: Dump = (pass, code) => log("%s after %s: %s", id, pass, dumpCode(code));
  const codes = shape(codeOfHost(host), { effects, reach, delivery }, log.enabled ? dump : undefined);

  const rewrites = host.rewrites.map((rewrite) => ({ ...rewrite, code: codes.shift()! }));
  const shaped = effects.map((effect) =>
    effect.kind === "redeclare"
      ? { ...effect, code: codes.shift()! }
      : effect.kind === "after"
        ? {
            ...effect,
            statement: {
              ...effect.statement,
              code: spellExpressions(effect.statement.code, { effects, reach, delivery }),
            },
          }
        : effect,
  );
  shaped.push(
    ...exits.map((exit) => wrapping(exit, root as FunctionNode, { ...host.face!.written, delivery: delivery! })),
  );
  const finished = { ...host, rewrites, effects: shaped };
  const needs = needsOf(finished).filter((need) => !("quoted" in need));
  if (surveyOf(file).runsWithoutRequire && needs.length > 0)
    refuse("no-imports", root, "the converted code would need an import, and the file may run as a plain script");
  return finished;
}

/** The face takes its callback last, wherever the function had it. */
function wrapping(exit: ts.Identifier, node: FunctionNode, face: Face): Effect {
  const { index } = callbackOf(node)!;
  if (index === parametersOf(node).length - 1) {
    const key = ts.isShorthandPropertyAssignment(exit.parent) ? `${exit.text}: ` : "";
    return { kind: "beside", node: exit, text: (work) => [key, { kind: "adapter", face, work }] };
  }
  const call = exit.parent as ts.CallExpression;
  const args = [...call.arguments.filter((_, position) => position !== index), call.arguments[index]];
  return { kind: "beside", node: call, text: () => [{ kind: "adapter", face, work: exit }, "(", joined(args), ")"] };
}
