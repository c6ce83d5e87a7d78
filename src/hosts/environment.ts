// What a file does around a host that rules out async code there, however the host itself is written.
import { conditionsAt } from "../analysis/facts/conditions.js";
import { thingOf } from "../analysis/flow/query.js";
import { mayBeCaught } from "../analysis/hazards/catchers.js";
import { isRunByTestRunner } from "../analysis/hazards/crashes.js";
import { isIgnored } from "../analysis/hazards/ignored.js";
import { throwingDefaultOf } from "../analysis/hazards/throws.js";
import type { Program } from "../analysis/program/program.js";
import type { Lowering } from "../lower/context.js";
import { type File, usesOfLocal } from "../syntax/file.js";
import { Memo } from "../syntax/memo.js";
import {
  contains,
  enclosingFunction,
  isAsync,
  isFunction,
  isIdentifier,
  isMember,
  isNull,
  isOperator,
  isUndefined,
  K,
  lastName,
  some,
  statementOf,
  stringValue,
  ts,
} from "../syntax/nodes.js";
import { isWritten } from "../syntax/scopes.js";
import { effectsOf } from "../tree/effects.js";
import { quote, refuse } from "../tree/refusal.js";

interface Survey {
  awaitAsName?: ts.Identifier;
  promiseRemoval?: ts.Node;
  crashListeners: ts.CallExpression[];
  runsWithoutRequire: boolean;
}

const surveys = new Memo<File, Survey>();

/** Each answer takes a scan of the whole file, so it is not repeated for each host. */
export function surveyOf(file: File): Survey {
  return surveys.of(file, ({ scopes }) => ({
    awaitAsName: scopes.identifiers.find((each) => each.text === "await"),
    promiseRemoval: promiseRemovalIn(file),
    crashListeners: scopes.calls.filter(
      (call) =>
        call.arguments.length === 2 &&
        stringValue(call.arguments[0]) === "uncaughtException" &&
        /^(on|once|addListener|prependListener)$/.test(lastName(call.expression) ?? ""),
    ),
    runsWithoutRequire: runsWithoutRequire(file),
  }));
}

export function checkEnvironment({ root, file }: Lowering): void {
  if (isIgnored(root)) refuse("ignored", root, "it is marked `uncallback-ignore`");
  const dynamic = file.scopes.dynamic.find(
    (node) => contains(root, node) || contains(node, root) || contains(enclosingFunction(node) ?? node, root),
  );
  if (dynamic) refuse("dynamic-scope", dynamic, "`with` or `eval` can see the names here");
  const printed = [root, ...(isFunction(root) ? [] : [enclosingFunction(root)])]
    .flatMap((each) => (each && isFunction(each) ? usesOfLocal(each) : []))
    .find(isSerialised);
  if (printed)
    refuse("dynamic-scope", printed, "the function is turned into text, to run where its imports do not exist");
  if (isFunction(root) && thingOf(root).isSourceRead)
    refuse("dynamic-scope", root, "code that calls it also reads its source");
  const fallback = isFunction(root) && !isAsync(root) ? throwingDefaultOf(root) : undefined;
  if (fallback && mayBeCaught(fallback))
    refuse("synchronous-throw", fallback, `the default ${quote(fallback)} can throw at once`);
  const { awaitAsName, promiseRemoval } = surveyOf(file);
  if (awaitAsName) refuse("dynamic-scope", awaitAsName, "`await` is used as a name");
  if (promiseRemoval)
    refuse("dynamic-scope", promiseRemoval, `${quote(promiseRemoval)} takes away what async code needs`);
}

/** A `throw` that is meant for an `uncaughtException` listener must not turn into an error for the caller. */
export function checkCrashListeners({ root, file, effects }: Lowering): void {
  const listener = surveyOf(file).crashListeners.find((call) => contains(enclosingFunction(call) ?? call, root));
  if (listener && effectsOf(effects, "merged").some(({ node }) => some(node.body!, ts.isThrowStatement)))
    refuse("crash-would-be-silent", root, "its `throw` goes to the `uncaughtException` listener that is set beside it");
}

/** A browser script or a UMD module: it requires nothing unless it has first found out that it can. */
function runsWithoutRequire({ usesImports, isTypeScript, scopes, text }: File): boolean {
  const isPortable =
    /typeof (module|exports|define)\b/.test(text) ||
    (!["module", "exports", "describe", "it", "test"].some((name) => scopes.unbound.has(name)) &&
      [...scopes.unbound.keys()].some((name) => !(name in globalThis) && !name.startsWith("__")));
  return (
    !usesImports &&
    !isTypeScript &&
    isPortable &&
    !scopes.unbound.get("require")?.some((name) => statementOf(name)?.parent.kind === K.SourceFile)
  );
}

function isSerialised({ parent }: ts.Node): boolean {
  return (
    isOperator(parent, K.PlusToken) ||
    parent.kind === K.TemplateSpan ||
    (isMember(parent) && parent.name.text === "toString")
  );
}

/** The expressions around each mention of the global `Promise`. */
function promiseWritesIn({ scopes }: File): ts.Node[] {
  const throughGlobal = ["global", "globalThis", "window"]
    .flatMap((name) => scopes.unbound.get(name) ?? [])
    .flatMap(({ parent }) => (isMember(parent) && parent.name.text === "Promise" ? [parent] : []));
  return [...throughGlobal, ...(scopes.unbound.get("Promise") ?? [])]
    .filter((node) => isWritten(node) || ts.isDeleteExpression(node.parent))
    .map(({ parent }) => parent);
}

function promiseRemovalIn(file: File): ts.Node | undefined {
  return promiseWritesIn(file).find(
    (write) => !isOperator(write, K.EqualsToken) || isUndefined(write.right) || isNull(write.right),
  );
}

const replacements = new Memo<Program, ts.Node | undefined>();

/** With `global.Promise = require("bluebird")`, callers may use methods that an async function's promise lacks. */
export function checkNativePromise({ program, root }: Lowering): void {
  const replaced = replacements.of(program, ({ files }) =>
    files
      .filter((file) => !isRunByTestRunner(file))
      .flatMap(promiseWritesIn)
      .find(
        (write) => isOperator(write, K.EqualsToken) && !isOperator(write.right, K.BarBarToken) && !isPolyfill(write),
      ),
  );
  if (replaced) refuse("library-promise", root, `${quote(replaced)} makes its promise a library's`);
}

function isPolyfill(write: ts.Node): boolean {
  return [...conditionsAt(write, undefined)].some(([test]) =>
    some(test, (each) => isIdentifier(each) && each.text === "Promise"),
  );
}
