// The top-level names of a component's script that are used where the engine cannot see.
import type { File } from "../../syntax/file.js";
import { hasModifier, K, ts } from "../../syntax/nodes.js";
import type { Binding } from "../../syntax/scopes.js";

export interface MarkupName {
  name: string;
  isVariable: boolean;
}

export function namesInMarkup({ scopes }: File, markup: string): MarkupName[] {
  const words = markup.match(/[\p{ID_Continue}$]+/gu) ?? [];
  // `<user-card v-focus>` means `UserCard` and `vFocus`, and `$user` means the store `user`.
  const joined = (markup.match(/[\w-]+/g) ?? []).map((word) => word.replaceAll("-", ""));
  const stores = [...words, ...scopes.unbound.keys()].filter((word) => word.startsWith("$"));
  const exact = new Set([...words, ...stores.map((word) => word.slice(1))]);
  const inAnyCase = new Set(joined.map((word) => word.toLowerCase()));
  const isComponentOrDirective = (name: string): boolean => /^v?[A-Z]/.test(name) && inAnyCase.has(name.toLowerCase());
  return [...scopes.top.bindings.values()]
    .filter((binding) => binding.kind !== "type")
    .filter((binding) => exact.has(binding.name) || isComponentOrDirective(binding.name) || isExported(binding))
    .map((binding) => ({ name: binding.name, isVariable: isVariable(binding) }));
}

function isVariable({ kind }: Binding): boolean {
  return kind === "let" || kind === "var";
}

/** In Svelte, the parent sets an exported variable, and calls an exported function on the instance. */
function isExported({ declarations, references }: Binding): boolean {
  const statement = ts.findAncestor(declarations[0], ({ parent }) => ts.isSourceFile(parent))!;
  return hasModifier(statement, K.ExportKeyword) || references.some(({ parent }) => ts.isExportSpecifier(parent));
}
