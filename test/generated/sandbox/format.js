import { EventEmitter } from "node:events";

/** A value as text, without what a migration may change: stack traces and the order of keys. */
export function format(value) {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "function") return "a function";
  if (value === null || typeof value !== "object") return String(value);
  if (value instanceof Promise) return "a promise";
  if (value instanceof EventEmitter) return "an emitter";
  if (Array.isArray(value)) return `[${Array.from(value, format).join(", ")}]`;
  const fields = Object.keys(value)
    .sort()
    .map((key) => `${key}: ${format(value[key])}`);
  return `${value instanceof Error ? `${value.name}(${value.message})` : ""}{${fields.join(", ")}}`;
}

/**
 * What a callback got, as two lines: the outcome, and the detail that an assumption may give up.
 * Success may be signalled by any empty error, but its results are counted.
 * After an error, trailing `undefined`s are no results: `cb(err, x)` forwards them without meaning to.
 */
export function formatAnswer([error, ...results]) {
  const given = format(results.slice(0, results.findLastIndex((result) => result !== undefined) + 1));
  if (error === null || error === undefined) return [`answer ok ${given}`, `count ${results.length}`];
  return [`answer ${format(error)}`, `beside ${given}`];
}
