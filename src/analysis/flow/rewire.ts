// What `rewire` lets a test do to the variables of a module.
import type { File } from "../../syntax/file.js";
import { importedBy } from "../../syntax/imports.js";
import { isOperator, K, lastName, propertyName, receiverOf, stringValue, ts } from "../../syntax/nodes.js";
import { bindingOf } from "../../syntax/scopes.js";
import type { Flows } from "./flows.js";

export function isRewiring(name: string | undefined): boolean {
  return /^__(set|get|with)__$/.test(name ?? "");
}

/** `first` names a variable or a member of one, or is an object with such names for its keys. */
export function noteRewiring(flows: Flows, first: ts.Expression | undefined, test: File): void {
  const keys =
    first && ts.isObjectLiteralExpression(first)
      ? first.properties.map(({ name }) => name && propertyName(name))
      : [stringValue(first)];
  for (const key of keys) {
    const [variable, ...members] = key?.split(".") ?? [];
    for (const { scopes } of rewiredBy(flows, test)) flows.forgetNames(scopes.top, variable);
    if (members.length > 0) flows.patches.addStub(members.at(-1)!, test.tree);
  }
}

/** The modules whose variables a test can set. Where it does not name them all itself, that may be any. */
function rewiredBy({ modules, files }: Flows, test: File): readonly File[] {
  const rewirings = test.scopes.calls.filter(({ expression }) => importedBy(expression)?.module === "rewire");
  const named = rewirings.flatMap((call) => modules.fileFor(stringValue(call.arguments[0]) ?? "?", test) ?? []);
  const isOwn = ({ expression }: ts.CallExpression): boolean =>
    !isRewiring(lastName(expression)) || holdsOnly(receiverOf(expression), rewirings);
  return named.length === rewirings.length && test.scopes.calls.every(isOwn) ? named : files;
}

function holdsOnly(variable: ts.Expression | undefined, values: readonly ts.Node[]): boolean {
  const binding = bindingOf(variable);
  if (!binding || !/^(var|let|const)$/.test(binding.kind)) return false;
  const initial = binding.declarations.flatMap(({ parent }) =>
    ts.isVariableDeclaration(parent) ? (parent.initializer ?? []) : parent,
  );
  const assigned = binding.writes.map(({ parent }) => (isOperator(parent, K.EqualsToken) ? parent.right : parent));
  return [...initial, ...assigned].every((value) => values.includes(value));
}
