// The abstract values of the flow analysis: what an expression may be at run time.
import type { Entry, Library } from "../../catalogue/types.js";
import type { File } from "../../syntax/file.js";
import type { FunctionNode, ts } from "../../syntax/nodes.js";

/** Values that have no identity worth tracking. */
export type Marker = "unknown" | "primitive" | "descriptor";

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
  /** Shared by everything reached from one module. */
  members: Map<string, Foreign>;
}

/** Everything made at one place in the source. All instances of a class are one thing, with its prototype. */
export interface Thing {
  kind: "function" | "object" | "array" | "instance" | "promise";
  node: ts.Node;
  properties: Map<string, Cell>;
  /** Written under a computed key; the elements of an array; the value of a promise. */
  rest: Cell;
  parents: Cell;
  /** The thing and all that inherit from it: what `this` may be in its methods. */
  heirs: Cell;
  lookups: Map<string, Cell>;
  everything?: Cell;
  /** A combination of `PUBLIC` and `ESCAPED`. */
  exposure: number;
  /** Code lists its keys, so a new property would be noticed. */
  enumerated?: true;
  /** Code reads the function's `length`. */
  isMeasured?: true;
  callable?: Callable;
  instance?: Thing;
  /** For an instance, its class. */
  maker?: Thing;
}

export interface Callable {
  node?: FunctionNode;
  parameters: Cell[];
  restFrom?: number;
  returns: Cell;
  receiver: Cell;
  isMethod?: true;
  isBound?: true;
  /** The calls that may reach it, and the places that hand it to `bind`, `promisify` or an `async` combinator. */
  uses: Set<ts.Node>;
}

export type Value = Marker | Foreign | Thing;

/** Reachable from a published entry point. */
export const PUBLIC = 1;
/** Handed to code that the analysis cannot see. */
export const ESCAPED = 2;

const NO_VALUES: readonly Value[] = [];

/** A cell to copy each value into, or a function to call with it. */
export type Watcher = Cell | ((value: Value) => void);

/** Most cells hold one value and one watcher, and `push` would reserve room for seventeen, so the lists are replaced. */
export class Cell {
  values = NO_VALUES;
  /** How many of the values the watchers have been shown. */
  shown = 0;
  watchers?: Watcher[];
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

export function createThing(kind: Thing["kind"], node: ts.Node): Thing {
  const [rest, parents, heirs] = [new Cell(), new Cell(), new Cell()];
  const thing: Thing = { kind, node, properties: new Map(), rest, parents, heirs, lookups: new Map(), exposure: 0 };
  heirs.values = [thing];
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
  return thing.properties.has(name) || lineage(thing).some((each) => each.properties.has(name));
}
