// The helpers that migrated code calls: their names, and how to tell them from a project's own functions.
import { parentOfArgument } from "./arguments.js";
import { functionOf } from "./file.js";
import { importOf } from "./imports.js";
import { Memo } from "./memo.js";
import { type FunctionNode, isCall, ts } from "./nodes.js";
import { type Binding, bindingOf } from "./scopes.js";

/** What a face gives its callback, by the part that this adds to the helper's name. */
export const DELIVERIES = {
  result: "",
  nothing: "Void",
  "no arguments": "NoArgs",
  "result if any": "IfResult",
  results: "Spread",
  "result after undefined": "Undefined",
  "undefined, result if any": "UndefinedIfResult",
  "results after undefined": "UndefinedSpread",
  "result after false": "False",
  "result or null": "OrNull",
  "partial result": "Partial",
  "partial results": "SpreadPartial",
} as const;
export type Delivery = keyof typeof DELIVERIES;

/** Whether the async function gives an array, whose items are the callback's results. */
export function spreads(delivery: Delivery): boolean {
  return delivery.includes("results");
}

export interface Face {
  delivery: Delivery;
  /** Without a callback, a failure goes unreported, as it did before. */
  isOptional: boolean;
}

export const HELPER_FILE = "async-bridge";
export const FACE_CORE = "withCallbackUsing";

export function helperFor({ delivery, isOptional }: Face): string {
  return `withCallback${DELIVERIES[delivery]}${isOptional ? "Optional" : ""}`;
}

export const FACES: ReadonlyMap<string, Face> = new Map(
  (Object.keys(DELIVERIES) as Delivery[])
    .flatMap((delivery) => [false, true].map((isOptional) => ({ delivery, isOptional })))
    .map((face) => [helperFor(face), face]),
);

/** Code that each helper's body has, and a namesake is unlikely to. The last two are those of the first release. */
const MARKS = new Map([
  ...[...FACES.keys()].map((name) => [name, `${FACE_CORE}(fn`] as const),
  [FACE_CORE, "toArguments("],
  ["fromCallback", "start((err"],
  ["fromCallbackAll", "start((err"],
  ["fromCallbackThis", "resolve(this)"],
  ["besideError", "callbackArguments"],
  ["asCallback", "several results"],
  ["promisifyResults", "resolve(results)"],
]);

/** The helper that the function is, whatever number a clash has added to its name. */
export function helperDefinedBy(node: FunctionNode): string | undefined {
  const name = ts.isFunctionDeclaration(node) ? node.name?.text.replace(/\d+$/, "") : undefined;
  const mark = name && MARKS.get(name);
  return mark && node.getText().replace(/\s+/g, "").includes(mark.replaceAll(" ", "")) ? name : undefined;
}

const verified = new Memo<Binding, string>();

/** For an import from a file that `--helper` named, which only the flow analysis can resolve. */
export function noteHelper(binding: Binding, name: string): void {
  verified.set(binding, name);
}

export function mayBeHelper(name: string): boolean {
  return MARKS.has(name);
}

export function helperOf(binding: Binding): string | undefined {
  if (verified.has(binding)) return verified.get(binding);
  if (!/allback|^besideError|^promisifyResults/.test(binding.name)) return undefined;
  const imported = importOf(binding);
  if (imported?.module.includes(`/${HELPER_FILE}`)) return mayBeHelper(imported.member!) ? imported.member : undefined;
  const local = functionOf(binding);
  return local && helperDefinedBy(local);
}

export function helperNamedBy(expression: ts.Expression): string | undefined {
  const binding = bindingOf(expression);
  return binding && helperOf(binding);
}

/** `withCallback(work)`, or one of its variants. */
export function matchFace(node: ts.Node): { face: Face; work: ts.Expression } | undefined {
  const face = isCall(node) && node.arguments.length === 1 && FACES.get(helperNamedBy(node.expression) ?? "");
  return face ? { face, work: node.arguments[0] } : undefined;
}

/** `fromCallback((cb) => call(…, cb))`. */
export function matchBridge(
  node: ts.Node,
): { call: ts.CallExpression; argument: ts.Expression; givesAll: boolean } | undefined {
  if (!isCall(node) || node.arguments.length !== 1) return undefined;
  const [start] = node.arguments;
  const helper = ts.isArrowFunction(start) ? helperNamedBy(node.expression) : undefined;
  if (helper !== "fromCallback" && helper !== "fromCallbackAll") return undefined;
  const { body, parameters } = start as ts.ArrowFunction;
  const [argument, another] = bindingOf(parameters[0]?.name)?.references ?? [];
  return argument && parentOfArgument(argument) === body && isCall(body) && !another
    ? { call: body, argument, givesAll: helper === "fromCallbackAll" }
    : undefined;
}
