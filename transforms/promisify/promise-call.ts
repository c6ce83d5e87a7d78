// The expression that starts a step and gives a promise for it.
import { createRequire } from "node:module";
import type { Callee } from "../../src/analysis/contracts/callees.js";
import { mostResults } from "../../src/analysis/contracts/contract.js";
import { inRange } from "../../src/analysis/flow/foreign.js";
import { callableOf, functionsOf, onlyForeignOf, targetsOf, valuesOf } from "../../src/analysis/flow/query.js";
import { isForeign } from "../../src/analysis/flow/values.js";
import type { OneShot } from "../../src/catalogue/types.js";
import {
  type Context,
  type Operation,
  type Promised,
  quote,
  record,
  refuse,
  type Use,
} from "../../src/lower/context.js";
import { type Code, joined, slice, type Statement } from "../../src/tree/tree.js";
import { fileOf, initializerOf } from "../../src/syntax/file.js";
import { importedBy, shapeOf } from "../../src/syntax/imports.js";
import {
  isCall,
  isFunction,
  isFunctionLiteral,
  isMember,
  isOperator,
  isPath,
  K,
  lastName,
  parametersOf,
  receiverOf,
  stringValue,
  ts,
  unwrap,
} from "../../src/syntax/nodes.js";
import { bindingOf } from "../../src/syntax/scopes.js";
import { bridged, PROMISIFY, throughResolve } from "./bridged.js";

/** A call without its callback. `call` is absent for a function that a combinator calls, which gets no receiver. */
export interface Site extends Omit<Use, "wanted" | "definitions"> {
  call?: ts.CallExpression;
}

export function promiseOperation(site: Site, known: Callee, at: ts.Node | undefined): Operation {
  const entry = known.api?.entry;
  return {
    contract: known.contract,
    errorKeys: entry?.resultsBesideError === "on-error" ? entry.promisifyKeys : undefined,
    run(sink, context) {
      const before: Statement[] = [];
      const promised = promiseFor(site, known, sink.wanted, context, before);
      return [...before.map((statement) => ({ ...statement, at })), ...sink.settle(promised, at)];
    },
  };
}

/** The call that `promisify(f)(…)` stands for, where `f` is a function of the package. */
export function bridgedSite(call: ts.CallExpression): Site | undefined {
  const { callee, receiver, args, bridge } = shapeOf(call);
  const owner = receiverOf(callee)
    ?.getText()
    .replace(/^super$/, "this");
  if (!bridge || functionsOf(callee).length !== targetsOf(callee).length) return undefined;
  return {
    node: call,
    callee,
    receiver: owner === receiver?.getText() ? undefined : receiver,
    args,
    index: args.length,
    call: receiver && call,
  };
}

/** `before` receives statements that have to run first. */
function promiseFor(site: Site, known: Callee, wanted: number, context: Context, before: Statement[]): Promised {
  const { contract, api, definitions } = known;
  const { lowering } = context;
  const count = contract.isOpen ? Math.max(wanted, mostResults(contract)) : mostResults(contract);
  if (contract.valueFirstAt) return { code: throughResolve(site, lowering.file.isTypeScript), form: "first", count: 1 };
  if (definitions) {
    const use: Use = { ...site, wanted, definitions };
    record(context, { kind: "use", use });
    const direct = lowering.reach(use, (effect) => record(context, effect));
    if (direct) return direct;
  }
  const needsAll = wanted > 1 && (count > 1 || contract.counts.length > 1);
  const native = api && !needsAll ? nativeForm(site, known, context) : undefined;
  if (native) return { code: native, form: "first", count };
  const keys = keysOf(site, api?.entry, wanted);
  if (needsAll && !keys && lowering.file.isTypeScript)
    refuse("type-check", site.node, `several results of ${quote(site.callee)} cannot be typed`);
  const bridge: Code = needsAll && !keys ? { kind: "need", helper: "promisifyResults" } : PROMISIFY;
  return {
    code: bridged(site, bridge, known, before, lowering.isLastRun),
    form: keys ?? (needsAll ? "array" : "first"),
    count,
  };
}

export function argumentList(args: readonly (ts.Expression | undefined)[]): Code {
  const [first] = args;
  const last = args.at(-1);
  const siblings = first?.parent && isCall(first.parent) ? first.parent.arguments : undefined;
  const isRun =
    siblings !== undefined && args.every((each, index) => each === siblings[siblings.indexOf(first!) + index]);
  const startsOwnLine = isRun && fileOf(first!).text.slice(first!.pos, first!.getStart()).includes("\n");
  return isRun && !startsOwnLine
    ? slice(first!, first!.getStart(), last!.end)
    : joined(args.map((each) => each ?? "undefined"));
}

function keysOf(site: Site, entry: OneShot | undefined, wanted: number): readonly string[] | undefined {
  const isMixed =
    !entry &&
    targetsOf(site.callee).some((value) => isForeign(value) && (value.entry as OneShot | undefined)?.promisifyKeys);
  if (wanted > 0 && (isMixed || (entry?.promisifyKeys && mayPassOption(site, entry)))) {
    refuse("unsupported-syntax", site.node, `what \`promisify\` yields for ${quote(site.callee)} depends on the call`);
  }
  return entry?.promisifyKeys;
}

function mayPassOption({ args }: Site, { exceptOption }: OneShot): boolean {
  const options = args[1] && (initializerOf(bindingOf(args[1])) ?? unwrap(args[1]));
  if (!exceptOption || !options || stringValue(options) !== undefined || ts.isNumericLiteral(options)) return false;
  return (
    !ts.isObjectLiteralExpression(options) ||
    options.getText().includes(exceptOption) ||
    options.properties.some(ts.isSpreadAssignment)
  );
}

function nativeForm(site: Site, { api }: Callee, { lowering }: Context): Code | undefined {
  const { entry, foreign } = api!;
  const form = entry.promise;
  const { callee, args, receiver, call } = site;
  if (!form || receiver || mayPassOption(site, entry)) return undefined;
  if (!inRange(foreign.version, form.versions)) {
    const isAbove = createRequire(import.meta.url)("semver/ranges/gtr.js") as typeof import("semver").gtr;
    if (foreign.version && isAbove(foreign.version, form.versions!))
      refuse(
        "callbacks-removed",
        site.node,
        `${foreign.module} ${foreign.version} changed or removed ${quote(callee)}`,
      );
    return undefined;
  }
  if (form.via === "promises") {
    if (form.refusesDescriptor && mayBeDescriptor(args[0], lowering.program.types)) return undefined;
    const owner = receiverOf(callee);
    const isModule =
      owner !== undefined && onlyForeignOf(owner)?.path.length === 0 && (isPath(owner) || importedBy(owner));
    return [
      isModule ? owner : { kind: "need", module: foreign.module },
      `.promises.${foreign.path.at(-1)}(`,
      argumentList(args),
      ")",
    ];
  }
  const last = args.at(-1);
  if (last && (isFunctionLiteral(last) || functionsOf(last).length > 0)) return undefined;
  return [
    callee,
    typeArgumentsOf(call),
    "(",
    argumentList(args),
    ")",
    form.via === "suffix" ? `.${form.method}()` : "",
  ];
}

export function typeArgumentsOf(call: ts.Node | undefined): Code {
  const types = (call as ts.CallExpression | undefined)?.typeArguments;
  return types ? ["<", joined(types), ">"] : "";
}

function mayBeDescriptor(argument: ts.Expression | undefined, types: Context["lowering"]["program"]["types"]): boolean {
  if (!argument) return false;
  const node = unwrap(argument);
  const isNumber = mayBeNumeral(node, 0) || /^(\w*[fF]d|\w*[dD]escriptor)\d*$/.test(lastName(node) ?? "");
  const isTested = bindingOf(node)?.references.some(
    ({ parent }) => ts.isTypeOfExpression(parent) && /number/.test(parent.parent.getText()),
  );
  return (
    isNumber || Boolean(isTested) || valuesOf(node).includes("descriptor") || (node.pos >= 0 && types.mayBeNumber(node))
  );
}

function mayBeNumeral(expression: ts.Expression | undefined, depth: number): boolean {
  const node = expression && unwrap(expression);
  if (!node || depth > 4) return false;
  const follows = (part: ts.Expression | undefined): boolean => mayBeNumeral(part, depth + 1);
  if (ts.isConditionalExpression(node)) return follows(node.whenTrue) || follows(node.whenFalse);
  if (isOperator(node, K.BarBarToken, K.QuestionQuestionToken)) return follows(node.left) || follows(node.right);
  const binding = bindingOf(node);
  const declaration = binding?.declarations[0]?.parent as ts.ParameterDeclaration | undefined;
  if (!declaration) return ts.isNumericLiteral(node) || (isMember(node) && node.name.text === "fd");
  const owner = ts.isParameter(declaration) && isFunction(declaration.parent) ? declaration.parent : undefined;
  const given = owner
    ? [...callableOf(owner).uses]
        .filter(isCall)
        .map((use) => shapeOf(use).args[parametersOf(owner).indexOf(declaration)])
    : [];
  return [
    declaration.initializer,
    ...given,
    ...binding!.writes.map(({ parent }) => (parent as ts.BinaryExpression).right),
  ].some(follows);
}
