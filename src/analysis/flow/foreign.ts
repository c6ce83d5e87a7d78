// Follows a built-in module or a dependency through the catalogue, member by member.
import { createRequire } from "node:module";
import { CATALOGUE } from "../../catalogue/index.js";
import type { Entry } from "../../catalogue/types.js";
import type { File } from "../../syntax/file.js";
import type { Foreign, Value } from "./values.js";

const MAX_PATH = 5;

export function inRange(version: string | undefined, range: string | undefined): boolean {
  if (range === undefined) return true;
  const satisfies = createRequire(import.meta.url)(
    "semver/functions/satisfies.js",
  ) as typeof import("semver").satisfies;
  return version !== undefined && satisfies(version, range, { includePrerelease: true });
}

export function createForeign(module: string, version: string | undefined, importer: File): Foreign {
  const library = CATALOGUE.get(module)?.find((each) => inRange(version, each.versions));
  return { kind: "foreign", module, version, importer, path: [], library, shape: "module", members: new Map() };
}

export function memberOf(foreign: Foreign, name: string): Value {
  if (name === "default" && foreign.path.length === 0) return foreign;
  const shape = foreign.shape === undefined ? undefined : foreign.library?.shapes[foreign.shape];
  const entry = shape && (Object.hasOwn(shape, name) ? shape[name] : shape["*"]);
  return derive(foreign, name, entry, entry?.kind === "namespace" ? entry.shape : undefined);
}

/** What the catalogue says about calling the value. */
export function entryOf(foreign: Foreign): Entry | undefined {
  if (foreign.shape === undefined) return foreign.entry;
  return foreign.library?.shapes[foreign.shape]?.["()"];
}

export function resultOf(foreign: Foreign): Value {
  const entry = entryOf(foreign);
  const shape = entry && entry.kind !== "namespace" ? entry.returns : undefined;
  return shape ? derive(foreign, "()", undefined, shape) : "unknown";
}

/** The first result that the value's callback gets. */
export function yieldOf(foreign: Foreign): Value {
  const entry = entryOf(foreign);
  if (entry?.kind !== "one-shot") return "unknown";
  if (entry.yieldsDescriptor) return "descriptor";
  return entry.yields ? derive(foreign, "=>", undefined, entry.yields) : "unknown";
}

/** What `new` makes of a dependency's class, for which its source may still speak. */
export function constructedFrom(foreign: Foreign): Value {
  return entryOf(foreign) ? resultOf(foreign) : derive(foreign, "()", undefined, undefined);
}

function derive(from: Foreign, step: string, entry: Entry | undefined, shape: string | undefined): Value {
  if (from.path.length >= MAX_PATH && !shape) return "unknown";
  // One value for each shape, so that a chain of builder calls comes back to where it started.
  const path = shape ? [shape] : [...from.path, step];
  // An instance of the shape `Pool` is not the member `Pool` that constructs it.
  const key = shape ? `#${shape}` : path.join(".");
  let member = from.members.get(key);
  if (!member) from.members.set(key, (member = { ...from, path, entry, shape }));
  return member;
}

export function foreignName({ module, path }: Foreign): string {
  return [module, ...path].join(".");
}
