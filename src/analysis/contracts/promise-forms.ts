// Whether a call of a catalogued API may use the API's own promise form.
import type { OneShot, PromiseForm } from "../../catalogue/types.js";
import { fileOf, initializerOf } from "../../syntax/file.js";
import { isCall, isFunctionLiteral, isMember, stringValue, ts, unwrap } from "../../syntax/nodes.js";
import { bindingOf } from "../../syntax/scopes.js";
import type { Site } from "../../tree/code.js";
import { inRange } from "../flow/foreign.js";
import { functionsOf } from "../flow/query.js";
import { programOf } from "../program-of.js";
import type { Callee } from "./callees.js";
import { mayBeDescriptor } from "./descriptors.js";
import { type RemovedCallback, removedCallbackOf } from "./removed-callbacks.js";

export function promiseFormOf(
  { callee, args, receiver }: Pick<Site, "callee" | "args" | "receiver">,
  { api }: Callee,
): PromiseForm | undefined {
  const form = api?.entry.promise;
  if (!form || receiver || mayPassOption(args, api.entry) || !inRange(api.foreign.version, form.versions))
    return undefined;
  if (form.via === "promises")
    return form.refusesDescriptor && mayBeDescriptor(args[0], programOf(fileOf(callee)).types) ? undefined : form;
  // The library would take a function in the last place for the callback.
  const last = args.at(-1);
  return last && (isFunctionLiteral(last) || functionsOf(last).length > 0) ? undefined : form;
}

/** The keys of the object that `util.promisify` yields for the call, where it yields one. */
export function promisifyKeysOf(args: readonly ts.Expression[], { api }: Callee): readonly string[] | undefined {
  return api && !mayPassOption(args, api.entry) ? api.entry.promisifyKeys : undefined;
}

function mayPassOption(args: readonly ts.Expression[], { exceptOption }: OneShot): boolean {
  const options = args[1] && (initializerOf(bindingOf(args[1])) ?? unwrap(args[1]));
  if (!exceptOption || !options || stringValue(options) !== undefined || ts.isNumericLiteral(options)) return false;
  return (
    !ts.isObjectLiteralExpression(options) ||
    options.getText().includes(exceptOption) ||
    options.properties.some(ts.isSpreadAssignment)
  );
}

/** The method that does the same as one which the installed version has dropped. Hooks go by the name, so none may use the old one. */
export function renamedMethodOf(callee: ts.Expression, { api }: Callee): string | undefined {
  const { replacement, promise, isAliasOfReplacement } = api?.entry ?? {};
  if (!isAliasOfReplacement || !isMember(callee) || inRange(api!.foreign.version, promise?.versions)) return undefined;
  const isHooked = programOf(fileOf(callee)).filesMatching(/['"`]findOneAndRemove['"`]/).length > 0;
  return isHooked ? undefined : replacement;
}

export function removedCallbackAt(call: ts.Node): RemovedCallback | undefined {
  return isCall(call) ? removedCallbackOf(programOf(fileOf(call)), call) : undefined;
}
