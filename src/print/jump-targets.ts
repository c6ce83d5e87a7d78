// The loops, switches and blocks around the statement being printed. One gets a label only when a jump needs it.
import type { Label, StatementOf } from "../tree/tree.js";

interface Target {
  label?: Label;
  isLoop: boolean;
  name?: string;
}

export class JumpTargets {
  private readonly targets: Target[] = [];

  within(target: Target, print: () => string, isTarget = true): string {
    if (isTarget) this.targets.push(target);
    const text = print();
    if (isTarget) this.targets.pop();
    return target.name ? `${target.name}: ${text}` : text;
  }

  jump({ label, how }: StatementOf<"jump">, originalText: string): string {
    const index = this.targets.findLastIndex((each) => each.label === label);
    const target = this.targets[index];
    const isInnermost =
      target.isLoop &&
      this.targets.slice(index + 1).every((each) => !each.isLoop && (how === "continue" || each.label));
    if (isInnermost) return how;
    const isUsersToo = new RegExp(`\\b(break|continue) ${label.name}\\b`).test(originalText);
    const namesakes = this.targets.slice(0, index).filter((each) => each.label?.name === label.name).length;
    return `${how} ${(target.name ??= label.name + (isUsersToo ? "Loop" : "") + (namesakes > 0 ? namesakes + 1 : ""))}`;
  }
}
