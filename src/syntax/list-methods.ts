// The methods of a list that change it.
const RESIZES = new Set(["push", "pop", "shift", "unshift", "splice"]);
/** They keep the length, and put other items in the places. */
const REWRITES = new Set(["sort", "reverse", "fill", "copyWithin"]);

export function resizesList(method: string): boolean {
  return RESIZES.has(method);
}

export function changesList(method: string): boolean {
  return RESIZES.has(method) || REWRITES.has(method);
}
