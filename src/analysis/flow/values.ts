// The abstract values of the flow analysis: what an expression may be at run time.
import type { Entry, Library } from "../../catalogue/types.js";
import type { File } from "../../syntax/file.js";
import type { Face } from "../../syntax/helpers.js";
import type { FunctionNode, ts } from "../../syntax/nodes.js";

/**
 * Values that have no identity worth tracking. "assumed" marks where an unlikely unknown value was left out; it only
 * travels from cell to cell, and `isAssumed` is the one query that shows it.
 */
export type Marker = "unknown" | "primitive" | "descriptor" | "assumed";

/** What a dependency does to an object that it is handed. */
export interface Writes {
  /** The members that it sets. */
  names: string[];
  /** It sets members under computed keys, to those of its other arguments. */
  copies: boolean;
  /** It sets members under computed keys, to values of its own. */
  replacesAny: boolean;
  /** The object goes nowhere that the source does not show. */
  isComplete: boolean;
}

/** The source of the installed dependencies, which is read only when a question needs it. */
export interface DependencySource {
  isInstalled(module: string, from: File): boolean;
  defines(foreign: Foreign): boolean;
  /** For a call with `count` arguments, of which the object is the one at `index`. */
  writesOf(callee: Foreign, index: number, count: number): Writes | undefined;
}

/** Something reached from a built-in module or a dependency. */
export interface Foreign {
  kind: "foreign";
  module: string;
  version?: string;
  /** The file that first imported it, from which its source can be found. */
  importer: File;
  /** Member names from the module, with "()" for a call. */
  path: string[];
  library?: Library;
  shape?: string;
  entry?: Entry;
  /** `path` starts at one of the catalogue's shapes, not at the module. */
  isShaped?: true;
  /** Reached through the result of a call, so it may be anything unless its source says what. */
  isResult?: true;
  /** It is the promise that this operation returns. */
  settles?: Foreign;
  /** Set for a dependency that is installed. */
  source?: DependencySource;
  /** Shared by everything reached from one module. */
  members: Map<string, Foreign>;
}

/** Everything made at one place in the source. All instances of a class are one thing, with its prototype. */
export interface Thing {
  kind: "function" | "object" | "array" | "instance" | "promise";
  node: ts.Node;
  properties: ReadonlyMap<string, Cell>;
  /** Written under a computed key; the elements of an array; the value of a promise. */
  rest: Cell;
  parents: Cell;
  /** The thing and all that inherit from it: what `this` may be in its methods. */
  heirs: Cell;
  lookups: ReadonlyMap<string, Cell>;
  /** The list of this value alone. */
  alone?: readonly Value[];
  everything?: Cell;
  /** A combination of `PUBLIC` and `ESCAPED`. */
  exposure: number;
  /** The same, with `LOADABLE` told apart from `ESCAPED`. */
  reach: number;
  /** Code lists its keys, so a new property would be noticed. */
  enumerated?: true;
  /** Code reads the function's `length`. */
  isMeasured?: true;
  /** The same for its `name`. */
  isNameRead?: true;
  /** Code that calls it also reads its source, as an injector does for the names of the parameters. */
  isSourceRead?: true;
  /** The exports among which a computed import chooses, this thing included. */
  alternatives?: Cell;
  /** It lists methods for a library to give to its objects, and is never their `this` itself. */
  isMethodTable?: true;
  /** An async function that is wrapped so that it also takes a callback. */
  face?: Face;
  callable?: Callable;
  instance?: Thing;
  /** For an instance, its class. */
  maker?: Thing;
}

export interface Callable {
  node?: FunctionNode;
  parameters: Cell[];
  restFrom?: number;
  /** Gets "unknown" when a call passes more arguments than there are parameters. */
  surplus?: Cell;
  returns: Cell;
  receiver: Cell;
  isMethod?: true;
  isBound?: true;
  /** It always returns an object, which `new` then gives instead of the instance. */
  replacesInstance?: true;
  /** It adds methods to one of its parameters. */
  isMixin?: true;
  /** The calls that may reach it, and the places that hand it to `bind`, `promisify` or an `async` combinator. */
  uses: ReadonlySet<ts.Node>;
}

export const NO_USES: Callable["uses"] = new Set();

/** Most callbacks have no use in sight, so they share one empty set. */
export function addUse(callable: Callable, use: ts.Node): void {
  callable.uses = (callable.uses === NO_USES ? new Set<ts.Node>() : (callable.uses as Set<ts.Node>)).add(use);
}

export type Value = Marker | Foreign | Thing;

/** Reachable from a published entry point. */
export const PUBLIC = 1;
/** Handed to code that the analysis cannot see. */
export const ESCAPED = 2;
/** Within reach of a computed import, which is most likely after some other file. It counts as `ESCAPED`. */
export const LOADABLE = 4;

const NO_VALUES: readonly Value[] = [];

/** A cell to copy each value into, or a function to call with it. */
export type Watcher = Cell | ((value: Value) => void);

/** Most cells hold one value and one watcher, and `push` would reserve room for seventeen, so the lists are replaced. */
export class Cell {
  values = NO_VALUES;
  /** How many of the values the watchers have been shown. */
  shown = 0;
  watchers?: Watcher | Watcher[];
  /** It holds too many values, and "unknown". Few do, so the others get no room for this. */
  declare hasGivenUp?: true;
}

/** It never gets another value, so its watchers need not be kept. */
export class Constant extends Cell {
  constructor(value: Value) {
    super();
    this.values = withValue(NO_VALUES, value);
    this.shown = 1;
  }
}

const MARKER_LISTS: Record<Marker, readonly Value[]> = {
  unknown: ["unknown"],
  primitive: ["primitive"],
  descriptor: ["descriptor"],
  assumed: ["assumed"],
};

/** Lists are never changed, so the cells that hold one value alone share its list. */
export function withValue(values: readonly Value[], value: Value): readonly Value[] {
  if (values.length === 0 && typeof value === "string") return MARKER_LISTS[value];
  if (values.length === 0) return isThing(value) ? (value.alone ??= [value]) : [value];
  return values.length === 1 ? [values[0], value] : values.toSpliced(values.length, 0, value);
}

/** Results are kept on the nodes and bindings themselves, so that a question needs no context. */
export interface WithCell {
  cell?: Cell;
  thing?: Thing;
}

export function isThing(value: Value): value is Thing {
  return typeof value !== "string" && value.kind !== "foreign";
}

export function isForeign(value: Value): value is Foreign {
  return typeof value !== "string" && value.kind === "foreign";
}

/** It may be any value at all, one of the package's own included. */
export function isOpaque(value: Value): boolean {
  return value === "unknown" || (isForeign(value) && value.isResult === true);
}

const NO_CELLS: ReadonlyMap<string, Cell> = new Map();

/** Most things have no members, so they share one empty map until they get their first. */
export function withCell(cells: ReadonlyMap<string, Cell>, name: string, cell: Cell): ReadonlyMap<string, Cell> {
  return (cells === NO_CELLS ? new Map<string, Cell>() : (cells as Map<string, Cell>)).set(name, cell);
}

export function createThing(kind: Thing["kind"], node: ts.Node): Thing {
  const [rest, parents, heirs] = [new Cell(), new Cell(), new Cell()];
  const thing: Thing = {
    kind,
    node,
    properties: NO_CELLS,
    rest,
    parents,
    heirs,
    lookups: NO_CELLS,
    exposure: 0,
    reach: 0,
    // Listed here so that all things have one shape, which makes reading them much faster.
    alone: undefined,
    everything: undefined,
    callable: undefined,
    instance: undefined,
    maker: undefined,
    enumerated: undefined,
  };
  heirs.values = withValue(NO_VALUES, thing);
  heirs.shown = 1;
  return thing;
}

/** The thing and what it inherits from, as far as that is in the package. */
export function lineage(thing: Thing): Thing[] {
  const found = [thing];
  for (const each of found) {
    for (const parent of each.parents.values) if (isThing(parent) && !found.includes(parent)) found.push(parent);
  }
  return found;
}

export function hasProperty(thing: Thing, name: string): boolean {
  if (thing.properties.has(name)) return true;
  return thing.parents.values.length > 0 && lineage(thing).some((each) => each.properties.has(name));
}

export function holdsFunction({ values }: Cell): boolean {
  return values.some((value) => isThing(value) && value.callable);
}

export function hasMethod({ properties }: Thing): boolean {
  return [...properties.values()].some(holdsFunction);
}
