// What the text of an import specifier says.

export function packageName(specifier: string): string {
  return specifier.split("/", specifier.startsWith("@") ? 2 : 1).join("/");
}

/** False for `@lib`, `@/db`, `~db` and `#db`, which no registry allows. */
export function mayNamePackage(specifier: string): boolean {
  return /^(@[\w.-]+\/)?[a-z\d]/i.test(specifier) || /\.(json|s?css|less|svg|png|html|vue|svelte)$/.test(specifier);
}
