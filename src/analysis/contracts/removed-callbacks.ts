// Calls into a library whose installed version no longer takes callbacks.
import type { Entry, OneShot } from "../../catalogue/types.js";
import { shapeOf } from "../../syntax/call-shape.js";
import { fileOf } from "../../syntax/file.js";
import { Memo } from "../../syntax/memo.js";
import { lastName, receiverOf, type ts } from "../../syntax/nodes.js";
import { entryOf, inRange, takesNoCallbacks } from "../flow/foreign.js";
import { functionIn, targetsOf, valuesOf } from "../flow/query.js";
import { type Foreign, isForeign } from "../flow/values.js";
import type { Program } from "../program/program.js";

const upgraded = new Memo<Program, Foreign[]>();

export interface RemovedCallback {
  library: string;
  version: string;
  method: string;
  /** The same call without its callback gives the same result. */
  hasPromiseForm: boolean;
  /** What to call instead, where the method is gone. */
  replacement?: string;
  /** False when the receiver may also be something else. */
  isCertain: boolean;
}

/**
 * For a call whose receiver is, or may be, an object of such a library, and whose method once took a callback. Whether
 * this call passes one is for the caller to tell.
 */
export function removedCallbackOf(program: Program, call: ts.CallExpression): RemovedCallback | undefined {
  const libraries = upgraded.of(program, ({ flows }) => flows.modules.libraries.filter(takesNoCallbacks));
  if (libraries.length === 0) return undefined;
  const { callee, args, bridge } = shapeOf(call);
  const count = bridge ? args.length : args.length - 1;
  const targets = targetsOf(callee);
  const known = targets.filter(isForeign).filter((target) => takesNoCallbacks(target) && tookCallback(entryOf(target)));
  if (known.length > 0) {
    const entries = known.map((target) => entryOf(target)!);
    return { ...describe(known[0], known[0].path.at(-1)!, entries, count), isCertain: known.length === targets.length };
  }

  const method = lastName(callee);
  const receiver = receiverOf(callee);
  if (method === undefined || !receiver) return undefined;
  const receivers = valuesOf(receiver);
  // Beside an object that defines the method, an unknown receiver is most likely another of its kind.
  const isDefined = targets.some((target) => (isForeign(target) ? entryOf(target) : functionIn(target)));
  // A member that the catalogue does not follow, such as `Model.collection`, is still the library's.
  const owners = receivers.filter(isForeign).filter((owner) => takesNoCallbacks(owner) && owner.shape === undefined);
  const candidates = receivers.includes("unknown") && !isDefined ? libraries : owners;
  for (const library of candidates.filter((each) => isVisibleFrom(program, each, call))) {
    const entries = Object.values(library.library!.shapes).flatMap((shape) =>
      Object.hasOwn(shape, method) && tookCallback(shape[method]) ? [shape[method]] : [],
    );
    if (entries.length > 0) return describe(library, method, entries, count);
  }
  return undefined;
}

/** In a monorepo, another package may have another version. */
function isVisibleFrom({ packages }: Program, { module, version }: Foreign, call: ts.Node): boolean {
  return packages.versionOf(module, fileOf(call)) === version;
}

function tookCallback(entry: Entry | undefined): boolean {
  return entry?.kind === "one-shot" || (entry?.kind === "repeats" && entry.tookCallback === true);
}

/** `count` is the number of arguments before the callback. */
function describe(
  { module, version }: Foreign,
  method: string,
  entries: readonly Entry[],
  count: number,
): RemovedCallback {
  const hasForm = (entry: Entry): boolean =>
    entry.kind === "one-shot" &&
    count <= (entry.maxArguments ?? count) &&
    entry.promise !== undefined &&
    inRange(version, entry.promise.versions);
  const replacement = entries
    .filter((entry) => !hasForm(entry))
    .map((entry) => (entry as OneShot).replacement)
    .find(Boolean);
  return {
    library: module,
    version: version!,
    method,
    hasPromiseForm: entries.every(hasForm),
    isCertain: false,
    ...(replacement && { replacement }),
  };
}
