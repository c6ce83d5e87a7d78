// The members of objects, and what follows when code out of sight gets hold of one.
import type { ts } from "../../syntax/nodes.js";
import { memberOf } from "./foreign.js";
import { Propagation } from "./propagation.js";
import {
  type Callable,
  Cell,
  createThing,
  ESCAPED,
  type Foreign,
  hasProperty,
  holdsFunction,
  isForeign,
  isOpaque,
  isThing,
  LOADABLE,
  PUBLIC,
  type Thing,
  type Value,
  type Watcher,
  withCell,
} from "./values.js";

/** Where the heap leaves a decision to the parts that know about libraries and files. */
export interface Hooks {
  extensions: {
    read(owner: Foreign, name: string, result: Cell): boolean;
    write(owner: Foreign, name: string | undefined, source: Cell): void;
  };
  patches: {
    allow(thing: Thing, name: string, lookup: Cell): void;
    add(name: string, at: ts.Node): void;
    noteWrite(name: string, source: Cell, written: ts.Expression | undefined, at: ts.Node | undefined): void;
  };
  requests: { supply(callable: Callable): void };
}

export class Heap extends Propagation {
  /** `module` or `module.member`, for built-ins and dependencies that the package patches or mocks. */
  readonly patchedForeign = new Set<string>();
  /** Accessors that the package gives to every array, and that may hand out its elements. */
  readonly arrayAccessors = new Set<string | undefined>();
  /** Their parameters wait until their callers are known. */
  readonly unlikelyCalled: Thing[] = [];
  private readonly exposers: Watcher[] = [];
  private unchecked: [Thing, string, Cell][] = [];
  private readonly orphans: Thing[] = [];
  private readonly inherited = new Map<Thing, Map<string, Cell>>();

  constructor(
    private readonly hooks: Hooks,
    maxValues: number,
  ) {
    super(maxValues);
  }

  override releaseWatchers(): void {
    super.releaseWatchers();
    this.inherited.clear();
  }

  /** A property that nothing in the package defines comes from elsewhere. Says whether there was anything to check. */
  settleMissing(): boolean {
    const unchecked = this.unchecked;
    this.unchecked = [];
    for (const [thing, name, cell] of unchecked) {
      if (thing.kind === "array" && this.arrayAccessors.has(name)) this.expose(thing, ESCAPED);
      if (!hasProperty(thing, name))
        this.add(cell, thing.isMethodTable || isDefinedNearby(thing, name) ? "assumed" : "unknown");
    }
    // The methods of a class whose base is out of sight may override those of any object that is.
    const orphans = this.orphans.splice(0);
    for (const orphan of orphans) {
      for (const [name, cell] of orphan.properties) if (holdsFunction(cell)) this.hooks.patches.add(name, orphan.node);
    }
    return unchecked.length + orphans.length > 0;
  }

  property(thing: Thing, name: string): Cell {
    let cell = thing.properties.get(name);
    if (cell) return cell;
    cell = new Cell();
    thing.properties = withCell(thing.properties, name, cell);
    const reader = this.inherited.get(thing)?.get(name);
    if (reader) this.flow(cell, reader);
    if (thing.everything) this.flow(cell, thing.everything);
    if (thing.reach) this.leak(cell, thing.reach);
    return cell;
  }

  instanceOf(constructor: Thing): Thing {
    if (!constructor.instance) {
      constructor.instance = createThing("instance", constructor.node);
      constructor.instance.maker = constructor;
      if (constructor.reach) this.expose(constructor.instance, constructor.reach);
    }
    return constructor.instance;
  }

  /** `name` undefined reads a computed key. */
  read(object: Cell, name: string | undefined): Cell {
    if (object === this.unknown) return object;
    const result = new Cell();
    this.watch(object, (value) => {
      if (isThing(value)) this.flow(name === undefined ? this.everything(value) : this.lookUp(value, name), result);
      else if (isForeign(value) && name !== undefined) {
        if (!this.hooks.extensions.read(value, name, result)) this.add(result, memberOf(value, name));
      } else if (value !== "primitive") this.add(result, "unknown");
    });
    return result;
  }

  /** `at` says where a write happens that has no expression of its own. */
  write(
    object: Cell,
    name: string | undefined,
    source: Cell,
    written?: ts.Expression,
    at: ts.Node | undefined = written,
  ): void {
    this.watch(object, (value) => {
      if (isThing(value)) {
        if (name === "prototype" && value.callable) this.inherit(this.instanceOf(value), source);
        else if (name === "__proto__") this.inherit(value, source);
        else this.flow(source, name === undefined ? value.rest : this.property(value, name));
      } else if (value !== "primitive") {
        this.leak(source);
        if (isForeign(value)) this.hooks.extensions.write(value, name, source);
        if (name !== undefined && isOpaque(value)) this.hooks.patches.noteWrite(name, source, written, at);
      }
    });
  }

  inherit(child: Thing, parents: Cell): void {
    this.watch(parents, (parent) => {
      this.add(child.parents, parent);
      if (isOpaque(parent)) this.orphans.push(child);
      if (isThing(parent)) this.flow(child.heirs, parent.heirs);
      // A base class from elsewhere may call any method; an event emitter calls none.
      else if (parent !== "primitive" && !(isForeign(parent) && parent.module === "events"))
        this.expose(child, ESCAPED);
    });
  }

  patchForeign({ module, path }: Foreign, name: string | undefined): void {
    this.patchedForeign.add([module, ...path, ...(name === undefined ? [] : [name])].join("."));
  }

  leak(cell: Cell, exposure = ESCAPED): void {
    this.watchOnce(cell, (this.exposers[exposure] ??= (value): void => this.expose(value, exposure)));
  }

  expose(value: Value, exposure: number): void {
    if (!isThing(value) || (value.reach & exposure) === exposure) return;
    if (exposure === LOADABLE && value.reach & ESCAPED) return;
    if (!value.exposure) for (const [name, cell] of value.lookups) this.hooks.patches.allow(value, name, cell);
    value.reach |= exposure;
    value.exposure |= exposure & LOADABLE ? (exposure & ~LOADABLE) | ESCAPED : exposure;
    // Queued rather than recursive: object graphs can be deeper than the stack.
    const later = new Cell();
    later.watchers = (): void => this.exposeParts(value, exposure);
    this.add(later, "unknown");
  }

  private exposeParts(thing: Thing, exposure: number): void {
    for (const cell of [...thing.properties.values(), thing.rest, thing.parents]) this.leak(cell, exposure);
    for (const related of [thing.instance, thing.maker]) if (related) this.expose(related, exposure);
    if (thing.kind === "array" && exposure & PUBLIC) this.add(thing.rest, "unknown");
    if (thing.callable) this.callFromOutside(thing, exposure);
  }

  /** Unseen code calls the function with anything, though a method is taken to keep its receiver. */
  callFromOutside(thing: Thing, exposure: number, given: readonly Cell[] = []): void {
    const callable = thing.callable!;
    if (exposure === LOADABLE || (callable.isMixin && thing.exposure)) this.unlikelyCalled.push(thing);
    else this.supply(callable, given);
    if (exposure) this.leak(callable.returns, exposure);
    if (thing.instance) this.flow(thing.instance.heirs, callable.receiver);
    else if (!callable.isMethod) this.add(callable.receiver, "unknown");
  }

  /** The parameters get `given`, and past that anything. */
  supply(callable: Callable, given: readonly Cell[]): void {
    for (const [index, parameter] of callable.parameters.entries()) this.flow(given[index] ?? this.unknown, parameter);
    this.hooks.requests.supply(callable);
  }

  arrayOf(node: ts.Node, elements: Cell): Cell {
    const array = createThing("array", node);
    this.flow(elements, array.rest);
    return this.holding(array);
  }

  lookUp(thing: Thing, name: string): Cell {
    if (thing.kind === "array" && name === "length") return this.primitive;
    if (thing.callable && name === "prototype") return this.holding(this.instanceOf(thing));
    if (thing.kind === "array" && /^\d+$/.test(name)) return this.everything(thing);
    // Instances and their prototype are one thing.
    if (name === "__proto__") return this.union(this.holding(thing), thing.parents);
    if (thing.maker && name === "constructor") return this.holding(thing.maker);
    let cell = thing.lookups.get(name);
    if (cell) return cell;
    cell = this.union(this.ownOrInherited(thing, name));
    thing.lookups = withCell(thing.lookups, name, cell);
    this.unchecked.push([thing, name, cell]);
    if (thing.exposure) this.hooks.patches.allow(thing, name, cell);
    // Code that dispatches on a function's length depends on its parameter list.
    if (thing.callable && name === "length") this.expose(thing, ESCAPED);
    return cell;
  }

  private ownOrInherited(thing: Thing, name: string): Cell {
    let readers = this.inherited.get(thing);
    if (!readers) this.inherited.set(thing, (readers = new Map()));
    const known = readers.get(name);
    if (known) return known;
    const cell = new Cell();
    readers.set(name, cell);
    const own = thing.properties.get(name);
    if (own) this.flow(own, cell);
    if (thing.kind !== "array" && thing.kind !== "promise") this.flow(thing.rest, cell);
    this.watch(thing.parents, (parent) => {
      if (isThing(parent)) this.flow(this.ownOrInherited(parent, name), cell);
    });
    return cell;
  }

  everything(thing: Thing): Cell {
    if (thing.everything) return thing.everything;
    const cell = (thing.everything = this.union(thing.rest, ...thing.properties.values()));
    this.watch(thing.parents, (parent) => {
      if (isThing(parent)) this.flow(this.everything(parent), cell);
      else if (parent !== "primitive") this.add(cell, "unknown");
    });
    return cell;
  }
}

/**
 * A module that lacks what its neighbours have is not the one that a computed import chose, and a prototype that lacks
 * what `Object.create` made of it has is not the receiver.
 */
function isDefinedNearby({ alternatives, heirs, kind }: Thing, name: string): boolean {
  const created = kind === "instance" ? heirs.values.filter((heir) => isThing(heir) && heir.kind === "object") : [];
  return [...(alternatives?.values ?? []), ...created].some((other) => isThing(other) && hasProperty(other, name));
}
