import type { Entry, Factory, Library, Namespace, NotOneShot, OneShot, PromiseForm, Shape } from "./types.js";

type Traits = Omit<OneShot, "kind" | "results">;

export const oneShot = (results: OneShot["results"], traits?: Traits): OneShot => ({
  kind: "one-shot",
  results,
  ...traits,
});

export const repeats = (returns?: string): NotOneShot => ({ kind: "repeats", ...(returns && { returns }) });

export const valueFirst = (returns?: string): NotOneShot => ({ kind: "value-first", ...(returns && { returns }) });

export const factory = (returns: string): Factory => ({ kind: "factory", returns });

export const namespace = (shape: string): Namespace => ({ kind: "namespace", shape });

export const omitCallback = (versions?: string): PromiseForm => ({
  via: "omit-callback",
  ...(versions && { versions }),
});

/** The same entry under each of the names, which white space separates. */
export function members(names: string, entry: Entry): Shape {
  return Object.fromEntries(
    names
      .trim()
      .split(/\s+/)
      .map((name) => [name, entry]),
  );
}

/** The listener methods of an `EventEmitter`. They return the emitter, whose shape is `self`. */
export const emitter = (self: string): Shape => ({
  ...members("on addListener prependListener removeListener off", repeats(self)),
  ...members("once prependOnceListener", valueFirst(self)),
});

/** A copy of the shapes with each one-shot entry changed, for a library that is a variation on another. */
export function mapOneShots(
  shapes: Library["shapes"],
  change: (entry: OneShot, name: string) => OneShot,
): Library["shapes"] {
  const changed = (shape: Shape): Shape =>
    Object.fromEntries(
      Object.entries(shape).map(([name, entry]) => [name, entry.kind === "one-shot" ? change(entry, name) : entry]),
    );
  const all = Object.fromEntries(Object.entries(shapes).map(([name, shape]) => [name, changed(shape)]));
  return { ...all, module: changed(shapes.module) };
}
