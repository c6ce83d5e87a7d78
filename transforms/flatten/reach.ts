// How a call gets to the async form of functions of the package: under their own name, or their twin's.
import { bindArguments } from "../../src/analysis/callbacks/arguments.js";
import { callbackOf } from "../../src/analysis/callbacks/callbacks.js";
import { valuesOf } from "../../src/analysis/flow/query.js";
import { isThing, lineage, type Thing } from "../../src/analysis/flow/values.js";
import { programOf } from "../../src/analysis/program/program.js";
import type { Effect, Promised, Use } from "../../src/lower/context.js";
import { type Code, joined, slice } from "../../src/tree/tree.js";
import { fileOf } from "../../src/syntax/file.js";
import {
  type FunctionNode,
  isCall,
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
import { argumentList, typeArgumentsOf } from "../promisify/promise-call.js";
import type { FunctionHost } from "./callback-function.js";
import { type Twin, twinOf } from "./twins.js";

export function isInPlace(host: FunctionHost | undefined): boolean {
  return host?.mode === "in-place" || host?.mode === "broken";
}

export function reachDirectly(
  use: Use,
  hostOf: (node: FunctionNode) => FunctionHost | undefined,
  record: (effect: Effect) => void,
): Promised | undefined {
  const { definitions, wanted, receiver } = use;
  const hosts = definitions.map(hostOf);
  if (!hosts.every((host): host is FunctionHost => host !== undefined && host.isDirect)) return undefined;
  const isArray = hosts[0].results > 1;
  if (
    (use.needsArray && !isArray) ||
    hosts.some((host) => host.results > 1 !== isArray || (host.isOpen && !isArray && wanted > 1))
  )
    return undefined;
  const lists = definitions.map((node) => argumentsFor(node, use));
  const [args] = lists;
  if (!args || lists.some((list) => list?.length !== args.length || list.some((each, index) => each !== args[index])))
    return undefined;

  const callee = hosts.every(isInPlace)
    ? use.callee
    : hosts.every((host) => host.mode === "twin")
      ? twinCallee(use, record)
      : undefined;
  if (!callee) return undefined;
  // A default comes from the callee's source, which may be another file.
  const isAsGiven = args.every((each) => use.args.includes(each!));
  const written = args.map((each) => (use.args.includes(each!) ? each! : (each?.getText() ?? "undefined")));
  const list = args.length > 0 ? [isAsGiven ? argumentList(args) : joined(written)] : [];
  const code = receiver
    ? [callee, ".call(", joined([receiver, ...list]), ")"]
    : [callee, isCall(use.node) ? typeArgumentsOf(use.node) : "", "(", list, ")"];
  return { code, form: isArray ? "array" : "first", count: Math.max(...hosts.map((host) => host.results)) };
}

function argumentsFor(node: FunctionNode, { args, index }: Use): readonly (ts.Expression | undefined)[] | undefined {
  const callback = callbackOf(node)!;
  return callback.handling.length === 0
    ? index === callback.index
      ? args
      : undefined
    : bindArguments(node, args, index);
}

function twinCallee({ callee, definitions }: Use, record: (effect: Effect) => void): Code | undefined {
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
    const isTyped = !fileOf(callee).isTypeScript || programOf(fileOf(callee)).types.isDeclaredBy(callee, definitions);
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
  if (code) effects.forEach(record);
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
