// An object that is handed to unseen code may come back with other methods.
import type { Invocation } from "./calls.js";
import type { Flows } from "./flows.js";
import { foreignName } from "./foreign.js";
import { type Foreign, holdsFunction, isThing, lineage, type Thing, type Value } from "./values.js";

const SOUNDS_LIKE_MIXING = /extend|assign|mix|merge|inherit|defaults|augment|override|copyProp|defineProperties/i;
const SOUNDS_LIKE_WRAPPING = /instrument|decorate|patch|intercept|wrapAll|wrapMethods|memoizeAll/i;

interface Handing {
  call: Invocation;
  callee: Foreign | undefined;
  /** A list, since there are few and a set is several times as large. */
  seen: readonly Thing[];
  /** How many values the arguments had when they were last looked at. */
  size: number;
}

const NOTHING_SEEN: Handing["seen"] = [];

export class HandedObjects {
  private readonly handings: Handing[] = [];
  private readonly compared = new Map<Thing, Set<Thing>>();
  private readonly methods = new Map<Thing, Set<string>>();

  constructor(private readonly flows: Flows) {}

  note(call: Invocation, callee?: Foreign): void {
    if (call.args.length > 0) this.handings.push({ call, callee, seen: NOTHING_SEEN, size: 0 });
  }

  release(): void {
    this.handings.length = 0;
    this.compared.clear();
  }

  /** Runs when the methods of each object are known. Says whether it found anything new. */
  settle(): boolean {
    let hasChanged = false;
    for (const handing of this.handings) {
      let size = 0;
      for (let index = 0; index < handing.call.args.length; index++) size += handing.call.args[index].values.length;
      if (size === handing.size) continue;
      handing.size = size;
      if (!handing.call.args.some(({ values }) => values.some(isCandidate))) continue;
      const tables = handing.call.args.map(({ values }) => values.filter(isThing).filter((each) => this.isTable(each)));
      for (const [index, argument] of handing.call.args.entries()) {
        const sources = tables.flatMap((found, at) => (at === index ? [] : found));
        for (const target of argument.values) {
          if (!isCandidate(target) || this.methodsOf(target).size === 0) continue;
          if (sources.length > 0 && this.addOverrides(target, sources)) hasChanged = true;
          if (handing.seen.includes(target)) continue;
          handing.seen = handing.seen.toSpliced(0, 0, target);
          this.addWrites(handing, index, target);
          hasChanged = true;
        }
      }
    }
    this.methods.clear();
    return hasChanged;
  }

  /** Whatever the callee is, a method may be replaced by its namesake in another argument. */
  private addOverrides(target: Thing, sources: readonly Thing[]): boolean {
    const { heap } = this.flows;
    const methods = this.methodsOf(target);
    const compared = this.compared.get(target) ?? new Set([target]);
    this.compared.set(target, compared);
    let hasChanged = false;
    for (const source of sources) {
      if (compared.has(source)) continue;
      compared.add(source);
      for (const [name, replacement] of source.properties) {
        if (!methods.has(name) || !holdsFunction(replacement)) continue;
        heap.flow(replacement, heap.property(target, name));
        hasChanged = true;
      }
    }
    return hasChanged;
  }

  private isTable(thing: Thing): boolean {
    return thing.kind === "object" && this.methodsOf(thing).size > 0;
  }

  private methodsOf(thing: Thing): Set<string> {
    let names = this.methods.get(thing);
    if (names) return names;
    this.methods.set(thing, (names = new Set()));
    for (const each of lineage(thing))
      for (const [name, cell] of each.properties) if (holdsFunction(cell)) names.add(name);
    return names;
  }

  private addWrites({ call, callee }: Handing, index: number, target: Thing): void {
    const { heap, definitions, source } = this.flows;
    const name = `${call.name ?? ""} ${callee ? foreignName(callee) : ""}`;
    const writes = callee && source?.writesOf(callee, index, call.args.length);
    for (const written of writes?.names ?? []) heap.add(heap.property(target, written), "unknown");
    const isGuessed = index === 0 && !writes?.isComplete;
    if (writes?.replacesAny || (isGuessed && SOUNDS_LIKE_WRAPPING.test(name)))
      for (const method of this.methodsOf(target)) heap.add(heap.property(target, method), "unknown");
    if (writes?.copies || (isGuessed && SOUNDS_LIKE_MIXING.test(name))) {
      const others = [...call.args.filter((_, at) => at !== index), ...(call.rest ? [call.rest] : [])];
      for (const other of others) definitions.copy(target, other);
    }
  }
}

/** A replacement matters only where the program looks a member up. */
function isCandidate(value: Value): value is Thing {
  return (
    isThing(value) &&
    value.kind !== "array" &&
    value.heirs.values.some((heir) => isThing(heir) && heir.lookups.size > 0)
  );
}
