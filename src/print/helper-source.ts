// The text of the helpers that migrated code calls. «…» is TypeScript only.
import { programOf } from "../analysis/program-of.js";
import { runsInBrowser } from "../placement/browser.js";
import type { File } from "../syntax/file.js";
import { type Delivery, type Face, FACE_CORE, FACES } from "../syntax/helpers.js";
import type { Style } from "./style.js";

const CORE = `// Lets an async function also take an error-first callback, after its own
// parameters. Without one it returns its promise.
function ${FACE_CORE}«<R>»(fn«: (...args: never[]) => Promise<R>», toArguments«: (err: unknown, result?: R) => unknown[]», isOptional«?: boolean») {
  function face(«this: unknown, »...args«: unknown[]»)«: Promise<R> | void» {
    const isCallback = (arg«: unknown», i«: number») => i >= fn.length && typeof arg === 'function';
    const index = args.findIndex(isCallback);
    const promise = fn.apply(this, «(»index < 0 ? args : args.slice(0, index)«) as never[]»);
    if (index < 0) {
      if (isOptional) promise.catch(() => {});
      return promise;
    }
    // Called outside the promise, what it throws stays an uncaught exception.
    const finish = (err«: unknown», result«?: R») => {
      const done = args[index]« as (...values: unknown[]) => void»;
      LATER(() => done(...toArguments(err, result)));
    };
    promise.then((result) => finish(null, result), finish);
  }
  Object.defineProperty(face, 'name', { value: fn.name });
  return Object.defineProperty(face, 'length', { value: fn.length + 1 })« as typeof face»;
}`;

const BESIDE = "«(»err« as { callbackArguments?: unknown[] })».callbackArguments || [err]";

/** For each delivery: how the callback is called, and its arguments on failure and on success. */
const VARIANTS: Record<Delivery, [call: string, failure: string, success: string]> = {
  result: ["(err, result)", "[err]", "[null, result]"],
  nothing: ["(err) or (null)", "[err]", "[null]"],
  "no arguments": ["(err), or with nothing", "[err]", "[]"],
  "result if any": [
    "(err, result), or (null) when there is no result",
    "[err]",
    "result === undefined ? [null] : [null, result]",
  ],
  results: ["(err, ...results)", "[err]", "[null, ...«(»result« as unknown[])»]"],
  "result after undefined": ["(err) or (undefined, result)", "[err]", "[undefined, result]"],
  "undefined, result if any": [
    "(err), (undefined, result), or with nothing",
    "[err]",
    "result === undefined ? [] : [undefined, result]",
  ],
  "results after undefined": ["(err) or (undefined, ...results)", "[err]", "[undefined, ...«(»result« as unknown[])»]"],
  "result after false": [
    "(err), (false, result), or (false) when there is no result",
    "[err]",
    "result === undefined ? [false] : [false, result]",
  ],
  "result or null": ["(err, null) or (null, result)", "[err, null]", "[null, result]"],
  "partial result": ["(null, result), or with what besideError was given", BESIDE, "[null, result]"],
  "partial results": [
    "(null, ...results), or with what besideError was given",
    BESIDE,
    "[null, ...«(»result« as unknown[])»]",
  ],
};

const OTHERS: Record<string, string> = {
  [FACE_CORE]: CORE,
  fromCallback: `// A promise for the result of a call that takes an error-first callback.
function fromCallback«<T>»(start«: (callback: (err?: unknown, result?: T) => void) => unknown»)«: Promise<T>» {
  return new Promise((resolve, reject) => {
    start((err, result) => (err ? reject(err) : resolve(result« as T»)));
  });
}`,
  fromCallbackAll: `// A promise for all the results of a call that takes an error-first callback.
function fromCallbackAll«<T extends unknown[]>»(start«: (callback: (err?: unknown, ...results: Partial<T>) => void) => unknown»)«: Promise<T>» {
  return new Promise((resolve, reject) => {
    start((err, ...results) => (err ? reject(err) : resolve(results« as T»)));
  });
}`,
  fromCallbackThis: `// A promise for the \`this\` that a call gives its error-first callback.
function fromCallbackThis«<T>»(start«: (callback: (this: T, err: unknown) => void) => unknown»)«: Promise<T>» {
  return new Promise((resolve, reject) => {
    start(function (err) {
      if (err) reject(err);
      else resolve(this);
    });
  });
}`,
  besideError: `// What to throw so that the callback gets results beside the error.
function besideError(...callbackArguments«: unknown[]»)«: unknown» {
  return { callbackArguments };
}`,
};

function faceSource(name: string, { delivery, isOptional }: Face): string {
  const [call, failure, success] = VARIANTS[delivery];
  const parameters = success.includes("result") ? "(err«: unknown», result«?: R»)" : "(err«: unknown»)";
  return `// Calls back with ${call}.${isOptional ? "\n// The callback is optional: a failure that nobody awaits is ignored." : ""}
function ${name}«<R>»(fn«: (...args: never[]) => Promise<R>») {
  const toArguments = ${parameters} => {
    if (err) return ${failure};
    return ${success};
  };
  return ${FACE_CORE}(fn, toArguments${isOptional ? ", true" : ""});
}`;
}

/** The helpers with those that they call, in the order in which they are written. */
export function withDependencies(names: Iterable<string>): string[] {
  const all = [...names].sort();
  return all.some((name) => FACES.has(name)) ? [FACE_CORE, ...all] : all;
}

export interface Dialect {
  style: Style;
  isTypeScript: boolean;
  hasProcess: boolean;
}

/** In a browser there is no `process`, and TypeScript knows none without Node's types. */
export function lacksProcess(file: File): boolean {
  const program = programOf(file);
  const isChecked = file.isTypeScript && program.packages.configOf(file.path) !== undefined;
  const isUntyped =
    isChecked && !file.scopes.unbound.has("process") && !program.packages.versionOf("@types/node", file);
  return isUntyped || runsInBrowser(program, file);
}

export function helperSource(name: string, { style, isTypeScript, hasProcess }: Dialect): string {
  const { indent, quote, semicolon, functionSpace, bracePadding, wrapsArrowParameter, wrapsBlockArrowParameter } =
    style;
  return (OTHERS[name] ?? faceSource(name, FACES.get(name)!))
    .replace(/«(.*?)»/g, isTypeScript ? "$1" : "")
    .replace("LATER", hasProcess ? "process.nextTick" : "queueMicrotask")
    .replace(/(?<=^\s*function \w+)\(/gm, `${functionSpace}(`)
    .replace(/\((\w+)\) =>( \{)?/g, (whole, name: string, block = "") =>
      (block ? wrapsBlockArrowParameter : wrapsArrowParameter) ? whole : `${name} =>${block}`,
    )
    .replace(/\{ (.*?) \}/g, `{${bracePadding}$1${bracePadding}}`)
    .replaceAll("'", quote)
    .replace(/;$/gm, semicolon)
    .replace(/^( {2})+/gm, (blanks) => indent.repeat(blanks.length / 2));
}
