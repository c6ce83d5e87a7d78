// A callee without a promise form is called through `util.promisify`, `fromCallback` or `new Promise`.
import { isInImportCycle } from "../analysis/packages/import-graph.js";
import { programOf } from "../analysis/program-of.js";
import { fileOf } from "../syntax/file.js";
import { importedBy, isRequire } from "../syntax/imports.js";
import { isCall, isMember, lastName, some, stringValue, ts } from "../syntax/nodes.js";
import { type Binding, bindingOf } from "../syntax/scopes.js";
import { argumentList, callOf } from "../tree/calls.js";
import { arrow, type Closure, helper, type Site, type Spelling, type Step, variable } from "../tree/code.js";
import type { Pattern } from "../tree/tree.js";

export function spellBridge(step: Step): Spelling {
  const { site, known, form } = step;
  const { callee, args } = site;
  if (known.contract.valueFirstAt) return spellResolving(step);
  if (step.givesReceiver)
    return { how: "bridged", code: [helper("fromCallbackThis"), "(", passing(site, "cb"), ")"], form: "first" };
  if (isFixed(step))
    return { how: "hoisted", code: [{ kind: "need", promisified: callee }, argumentList(site, args)], form };
  // Only `promisify` puts the output of a failed command on its error.
  if (typeof form !== "string")
    return {
      how: "bridged",
      code: [
        { kind: "need", module: "util", member: "promisify" },
        "(",
        callee,
        ")",
        argumentList({ node: site.node }, args),
      ],
      form,
    };
  const result = fileOf(callee).isTypeScript ? resultTypeOf(step) : "unknown";
  // Without a type of its own, the result takes the one that its use asks for.
  const type = result === "unknown" ? "" : `<${result}>`;
  // The callee's own name for its callback gives an untyped result its former type, with no new `any`.
  const named =
    result === "unknown" && step.wanted > 0 && site.argument
      ? programOf(fileOf(callee)).types.untypedCallbackAt(site.argument)
      : undefined;
  return {
    how: "bridged",
    code: [helper(form === "array" ? "fromCallbackAll" : "fromCallback"), type, "(", passing(site, "cb", named), ")"],
    form,
  };
}

/** The callback is the promise's `resolve`: it gets a value first, or nobody looks at what it gets. */
export function spellResolving({ site }: Step): Spelling {
  const type = fileOf(site.callee).isTypeScript && lastName(site.callee) === "exists" ? "<boolean>" : "";
  return { how: "bridged", code: [`new Promise${type}(`, passing(site, "resolve"), ")"], form: "first" };
}

/** `(cb) => call(…, cb)`, which keeps the call, its receiver and its overload as written. */
function passing(site: Site, name: string, type?: string): Closure {
  const callback = variable(name);
  const call = callOf(site, [...site.args.slice(0, site.index), callback, ...site.args.slice(site.index)]);
  const parameter: Binding | Pattern = type ? { form: "first", targets: [callback], type } : callback;
  return { ...arrow([parameter], [{ kind: "return", value: call }], false), isFinal: true };
}

function resultTypeOf({ site, form, wanted }: Step): string {
  const types = wanted > 0 && site.argument ? programOf(fileOf(site.callee)).types.resultsGivenTo(site.argument) : [];
  return form === "array" ? `[${types.join(", ")}]` : (types[0] ?? "unknown");
}

/** A catalogued function that needs no receiver and is the same for as long as the file is loaded is wrapped once, at the top. */
function isFixed({ site: { callee, receiver, args, index }, known: { api }, form }: Step): boolean {
  if (!api || receiver || form === "array" || index !== args.length) return false;
  const { foreign, entry } = api;
  const file = fileOf(callee);
  const program = programOf(file);
  const root = bindingOf(isMember(callee) ? callee.expression : callee);
  // An optional dependency is required inside a `try` or an `if`.
  const isLoaded =
    root !== undefined &&
    importedBy(callee) !== undefined &&
    ts.findAncestor(root.declarations[0], ts.isStatement)!.parent === file.tree;
  const needsNoReceiver = !isMember(callee) || foreign.library?.builtIn || foreign.module === "graceful-fs";
  // Node warns when the function gives a promise of its own, and an unexpected `promisify.custom` changes the result.
  const isPlain =
    (foreign.library?.builtIn || !entry.promise) && Boolean(entry.promisifyKeys) === (typeof form !== "string");
  const keepsTypes = !file.isTypeScript || program.types.survivesPromisify(callee);
  const isReady = !program.isPatched(foreign) && !isInImportCycle(program, file) && isLoaded && !isFollowedByWork(root);
  return Boolean(needsNoReceiver) && Boolean(isPlain) && keepsTypes && isReady;
}

/** The wrapper goes below the whole `var`, whose later parts may run the code that needs it. */
function isFollowedByWork({ declarations: [name] }: Binding): boolean {
  const list = ts.findAncestor(name, ts.isVariableDeclarationList);
  const mayRunOwnCode = (node: ts.Node): boolean =>
    isRequire(node)
      ? (stringValue(node.arguments[0]) ?? ".").startsWith(".") && hasExportedBefore(node)
      : isCall(node) || ts.isNewExpression(node);
  return list?.declarations.some((each) => each.pos > name.pos && some(each, mayRunOwnCode)) ?? false;
}

function hasExportedBefore(node: ts.Node): boolean {
  const { unbound } = fileOf(node).scopes;
  return ["module", "exports"].some((name) => unbound.get(name)?.some((use) => use.pos < node.pos));
}
