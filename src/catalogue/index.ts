import type { Library } from "./types.js";

/** By import specifier. A library whose majors differ has one entry for each range. */
export const CATALOGUE: ReadonlyMap<string, readonly Library[]> = new Map();
