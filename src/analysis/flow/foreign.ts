// Follows a built-in module or a dependency through the catalogue, member by member.
import satisfies from "semver/functions/satisfies.js";
import { librariesFor } from "../../catalogue/index.js";
import type { Entry, Library, OneShot, Shape } from "../../catalogue/types.js";
import type { File } from "../../syntax/file.js";
import { type Foreign, isForeign, type Value } from "./values.js";

const MAX_PATH = 5;

export function inRange(version: string | undefined, range: string | undefined): boolean {
  if (range === undefined) return true;
  return version !== undefined && satisfies(version, range, { includePrerelease: true });
}

export function createForeign(
  module: string,
  version: string | undefined,
  importer: File,
  files: readonly File[],
): Foreign {
  const applies = ({ versions, unlessOption }: Library): boolean =>
    inRange(version, versions) && !(unlessOption && files.some(({ text }) => text.includes(unlessOption)));
  const library = librariesFor(module).find(applies);
  return { kind: "foreign", module, version, importer, path: [], library, shape: "module", members: new Map() };
}

export function shapeOfForeign({ library, shape }: Foreign): Shape | undefined {
  return shape === undefined ? undefined : library?.shapes[shape];
}

export function memberOf(foreign: Foreign, name: string): Value {
  if (name === "default" && foreign.path.length === 0) return foreign;
  const shape = shapeOfForeign(foreign);
  const entry = shape && (Object.hasOwn(shape, name) ? shape[name] : shape["*"]);
  if (!entry && (foreign.settles || isRecord(foreign))) return "unknown";
  return entry?.kind === "namespace" ? shaped(foreign, entry.shape) : derive(foreign, name, { entry });
}

/** Its members are mostly the user's data. */
export function isRecord({ library, shape }: Foreign): boolean {
  return shape !== undefined && (library?.records?.includes(shape) ?? false);
}

/** What the catalogue says about calling the value. */
export function entryOf(foreign: Foreign): Entry | undefined {
  return foreign.shape === undefined ? foreign.entry : shapeOfForeign(foreign)?.["()"];
}

export function resultOf(foreign: Foreign): Value {
  const entry = entryOf(foreign);
  if (!entry) return foreign.source && !foreign.isShaped ? derive(foreign, "()", { isResult: true }) : "unknown";
  if (entry.kind !== "namespace" && entry.returns) return shaped(foreign, entry.returns);
  const promises = entry.kind === "one-shot" && entry.yields && entry.promise?.via === "omit-callback";
  return promises ? derive(foreign, "()", { settles: foreign }) : "unknown";
}

/** The first result that the value's callback gets; for a list, one of its elements. */
export function yieldOf(foreign: Foreign): Value {
  const entry = entryOf(foreign);
  if (entry?.kind !== "one-shot") return "unknown";
  if (entry.yieldsDescriptor) return "descriptor";
  return entry.yields ? shaped(foreign, entry.yields) : "unknown";
}

/** The operation whose result awaiting the value gives. */
export function operationAwaitedIn(foreign: Foreign): Foreign | undefined {
  const entry = shapeOfForeign(foreign)?.await;
  const operation = entry ? derive(foreign, "await", { entry }) : foreign.settles;
  return operation && isForeign(operation) ? operation : undefined;
}

/** What `new` makes of a dependency's class, for which its source may still speak. */
export function constructedFrom(foreign: Foreign): Value {
  return entryOf(foreign) ? resultOf(foreign) : derive(foreign, "new", {});
}

/** What `this` is in a function that is stored on the value. */
export function receiverFor(owner: Foreign): Foreign {
  const extended = owner.shape && owner.library?.extensions?.[owner.shape];
  return extended ? shaped(owner, extended) : owner;
}

/** One value for each shape, so that a chain of builder calls comes back to where it started. */
export function shaped(from: Foreign, shape: string): Foreign {
  // An instance of the shape `Pool` is not the member `Pool` that constructs it.
  return intern(from, `#${shape}`, { path: [shape], shape, isShaped: true });
}

/** The same operation for a call that its promise form does not fit. */
export function withoutPromiseForm(operation: Foreign, { promise: _promise, ...entry }: OneShot): Foreign {
  return intern(operation, `${keyOf(operation, operation.path)} by callback`, { entry });
}

function derive(from: Foreign, step: string, traits: Partial<Foreign>): Value {
  if (from.path.length >= MAX_PATH) return "unknown";
  const path = [...from.path, step];
  return intern(from, keyOf(from, path), { ...traits, path });
}

function keyOf({ isShaped }: Foreign, path: readonly string[]): string {
  return `${isShaped ? "#" : ""}${path.join(".")}`;
}

function intern(from: Foreign, key: string, traits: Partial<Foreign>): Foreign {
  let member = from.members.get(key);
  if (!member)
    from.members.set(key, (member = { ...from, entry: undefined, shape: undefined, settles: undefined, ...traits }));
  return member;
}

export function foreignName({ module, path }: Foreign): string {
  return [module, ...path].join(".");
}

/** Whether the installed version is one from which callbacks were removed. */
export function takesNoCallbacks({ library, version }: Foreign): boolean {
  return library?.withoutCallbacks !== undefined && inRange(version, library.withoutCallbacks);
}
