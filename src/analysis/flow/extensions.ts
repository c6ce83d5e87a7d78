// What the program adds to a library's objects, as a Mongoose schema does with methods, statics and hooks.
import type { Registration } from "../../catalogue/types.js";
import { stringValue } from "../../syntax/nodes.js";
import type { Invocation } from "./calls.js";
import type { Flows } from "./flows.js";
import { entryOf, isRecord, memberOf, receiverFor, shaped, shapeOfForeign } from "./foreign.js";
import { functionIn } from "./query.js";
import { Cell, type Foreign, isThing, type Value } from "./values.js";

export class Extensions {
  private readonly added = new Map<Foreign, Map<string, Cell>>();
  private unchecked: [Foreign, string, Cell][] = [];

  constructor(private readonly flows: Flows) {}

  /** Says whether the member is left to the extensions, because the library has none of that name. */
  read(owner: Foreign, name: string, result: Cell): boolean {
    if (!Object.values(owner.library?.extensions ?? {}).includes(owner.shape!)) return false;
    this.flows.heap.flow(this.cellFor(owner, name), result);
    if (Object.hasOwn(shapeOfForeign(owner)!, name)) return false;
    this.unchecked.push([owner, name, result]);
    return true;
  }

  write(owner: Foreign, name: string | undefined, source: Cell): void {
    const { heap } = this.flows;
    const member = name === undefined ? undefined : shapeOfForeign(owner)?.[name];
    const table = member?.kind === "namespace" ? shaped(owner, member.shape) : undefined;
    if (table && receiverFor(table) !== table) return this.addAll(receiverFor(table), source);
    const extended = receiverFor(owner);
    if (extended !== owner && name !== undefined) return this.add(extended, name, source);
    // A record takes data under any key; only a function can stand in for a method.
    if (isRecord(owner) && name === undefined)
      return heap.watch(source, (value) => functionIn(value) && heap.patchForeign(owner, name));
    heap.patchForeign(owner, name);
  }

  noteCall(callee: Foreign, call: Invocation): void {
    const entry = entryOf(callee);
    if (entry?.kind !== "repeats" || !entry.registers || call.args.length === 0) return;
    const name = stringValue(call.argumentNodes[0]);
    const last = call.args.at(-1)!;
    if ("hooks" in entry.registers) return this.addHook(callee, entry.registers, name, last);
    const extended = shaped(callee, entry.registers.memberOf);
    if (call.args.length === 1) this.addAll(extended, last);
    else if (name !== undefined) this.add(extended, name, call.args[1]);
  }

  settleMissing(): boolean {
    const unchecked = this.unchecked;
    this.unchecked = [];
    for (const [owner, name, result] of unchecked) {
      // All models are one value, so another one may have got its method from a plugin.
      const isAdded = this.cellFor(owner, name).values.length > 0;
      this.flows.heap.add(result, isAdded ? "assumed" : memberOf(owner, name));
    }
    return unchecked.length > 0;
  }

  private addHook(
    schema: Foreign,
    { hooks }: Extract<Registration, { hooks: unknown }>,
    event: string | undefined,
    hook: Cell,
  ): void {
    const shape = event !== undefined && Object.hasOwn(hooks, event) ? hooks[event] : undefined;
    if (shape) this.flows.heap.watch(hook, (value) => this.giveReceiver(value, shaped(schema, shape)));
  }

  private addAll(extended: Foreign, table: Cell): void {
    this.flows.heap.watch(table, (value) => {
      if (!isThing(value)) return;
      value.isMethodTable = true;
      for (const [name, member] of value.properties) this.add(extended, name, member);
    });
  }

  private add(extended: Foreign, name: string, source: Cell): void {
    const { heap } = this.flows;
    heap.flow(source, this.cellFor(extended, name));
    heap.watch(source, (value) => this.giveReceiver(value, extended));
  }

  private giveReceiver(value: Value, receiver: Foreign): void {
    if (!isThing(value) || !value.callable) return;
    value.callable.isMethod = true;
    this.flows.heap.add(value.callable.receiver, receiver);
  }

  private cellFor(owner: Foreign, name: string): Cell {
    const cells = this.added.get(owner) ?? new Map<string, Cell>();
    if (!cells.has(name)) this.added.set(owner, cells.set(name, new Cell()));
    return cells.get(name)!;
  }
}
