// How a call names the twins of the functions that it reaches.
import { valuesOf } from "../../src/analysis/flow/query.js";
import { isThing, lineage, type Thing } from "../../src/analysis/flow/values.js";
import { programOf } from "../../src/analysis/program-of.js";
import { isDeclaredBy } from "../../src/analysis/types/declarations.js";
import { fileOf } from "../../src/syntax/file.js";
import {
  isMember,
  isOperator,
  isPath,
  K,
  propertyName,
  statementsIn,
  stringValue,
  ts,
} from "../../src/syntax/nodes.js";
import { bindingOf } from "../../src/syntax/scopes.js";
import { type Code, slice, type Step } from "../../src/tree/code.js";
import type { Effect } from "../../src/tree/effects.js";
import { type Twin, twinOf } from "./twins.js";

export function twinCallee({ site: { callee }, known }: Step, recorded: Effect[]): Code | undefined {
  const definitions = known.definitions!;
  const twins = definitions.map((node) => twinOf(node)!);
  const binding = bindingOf(callee);
  if (binding && twins.length === 1 && twins[0].binding === binding) return twins[0].name;
  const effects: Effect[] = [];
  const holds = (values: readonly unknown[], key: string): boolean =>
    twins.every((twin) => twin.key === key) &&
    values.every(
      (value) =>
        value === "primitive" ||
        (isThing(value as Thing) && twins.some((twin) => hasTwin(value as Thing, twin, effects))),
    ) &&
    twins.every((twin) => values.some((value) => isThing(value as Thing) && hasTwin(value as Thing, twin, effects)));
  let code: Code | undefined;
  if (isMember(callee)) {
    const isTyped = !fileOf(callee).isTypeScript || isDeclaredBy(callee, definitions);
    if (isTyped && holds(valuesOf(callee.expression), callee.name.text))
      code = [slice(callee, callee.getStart(), callee.name.getStart()), twins[0].name];
  } else if (binding?.writes.length === 0 && twins.length === 1) {
    const declaration = binding.declarations[0].parent;
    const { name, key } = twins[0];
    const source = ts.isImportSpecifier(declaration)
      ? exportsOf(declaration)
      : ts.isBindingElement(declaration) && ts.isObjectBindingPattern(declaration.parent)
        ? (declaration.parent.parent as ts.VariableDeclaration).initializer
        : undefined;
    const imported = source && propertyName((declaration as ts.BindingElement).propertyName ?? binding.declarations[0]);
    // Under another local name, the twin's own could clash with that of a namesake.
    if (
      imported === key &&
      binding.name === key &&
      holds(Array.isArray(source) ? source : valuesOf(source as ts.Expression), key)
    ) {
      effects.push({ kind: "beside", node: declaration, text: (original) => [original, `, ${name}`], declares: name });
      code = name;
    }
  }
  if (code) recorded.push(...effects);
  return code;
}

function exportsOf(specifier: ts.ImportSpecifier): readonly unknown[] | undefined {
  const file = fileOf(specifier);
  const { modules } = programOf(file).flows;
  const target = modules.fileFor(stringValue(specifier.parent.parent.parent.moduleSpecifier)!, file);
  return target?.usesImports ? modules.of(target).exports.values : undefined;
}

/** Whether the object has the twin beside the original, or can be given it where it is given the original. */
function hasTwin(thing: Thing, twin: Twin, effects: Effect[]): boolean {
  const ancestors = lineage(thing);
  if (twin.owners.some((owner) => ancestors.includes(owner))) return true;
  for (const reference of twin.binding?.references ?? []) {
    const alias = aliasAt(reference, twin);
    if (
      !alias ||
      !alias.owners.some((owner) => ancestors.includes(owner)) ||
      alias.owners.some((owner) => owner.enumerated)
    )
      continue;
    effects.push(alias.effect);
    return true;
  }
  return false;
}

/** `{ read: read }`, `exports.read = read` or `export { read }`. */
function aliasAt(reference: ts.Identifier, { name, key }: Twin): { owners: Thing[]; effect: Effect } | undefined {
  const { parent } = reference;
  const file = fileOf(reference);
  const separator = (node: ts.Node): string =>
    file.text.slice(node.pos, node.getStart()).includes("\n") ? ",\n" : ", ";
  const beside = (owners: readonly unknown[], node: ts.Node, addition: Code): ReturnType<typeof aliasAt> =>
    owners.every((owner) => isThing(owner as Thing))
      ? { owners: owners as Thing[], effect: { kind: "beside", node, text: (original) => [original, addition] } }
      : undefined;
  if (ts.isShorthandPropertyAssignment(parent))
    return beside(valuesOf(parent.parent), parent, separator(parent) + name);
  if (ts.isPropertyAssignment(parent) && propertyName(parent.name) === key)
    return beside(valuesOf(parent.parent), parent, `${separator(parent)}${name}: ${name}`);
  if (ts.isExportSpecifier(parent) && !parent.propertyName)
    return beside([programOf(file).flows.modules.of(file).namespace], parent, separator(parent) + name);
  const isAssigned =
    isOperator(parent, K.EqualsToken) &&
    isMember(parent.left) &&
    parent.left.name.text === key &&
    isPath(parent.left) &&
    ts.isExpressionStatement(parent.parent) &&
    statementsIn(parent.parent.parent);
  const owner = isAssigned ? (parent.left as ts.PropertyAccessExpression).expression : undefined;
  if (!owner || /^this\b/.test(owner.getText())) return undefined;
  return beside(valuesOf(owner), parent.parent, [
    "\n",
    owner,
    `.${name} = ${name}`,
    slice(parent, parent.end, parent.parent.end),
  ]);
}
