// Tells streams from other emitters, which may send several errors or pass something to their `end` listeners.
import { isCall, isMember, lastName, stringValue, type ts } from "../../syntax/nodes.js";
import { bindingOf } from "../../syntax/scopes.js";
import { valuesOf } from "../flow/query.js";
import { isForeign, isThing, lineage, type Value } from "../flow/values.js";

const OF_STREAMS = /^(pipe|write|end|resume|setEncoding)$/;

/** An emitter that the workspace makes, and that is no stream. */
export function isPlainEmitter(emitter: ts.Expression): boolean {
  const isFromStream = (value: Value): boolean => isForeign(value) && /stream/.test(value.module);
  return valuesOf(emitter).some((value) =>
    isThing(value)
      ? !lineage(value).some(({ parents }) => parents.values.some(isFromStream))
      : isForeign(value) && value.module === "events",
  );
}

/** It goes by names, so what rests on it is an assumption. */
export function looksLikeStream(emitter: ts.Expression): boolean {
  const binding = bindingOf(emitter);
  const sources = [
    emitter,
    ...(binding ? [...binding.declarations, ...binding.writes].map(({ parent }) => parent) : []),
  ];
  const isMadeAsOne = sources.some((node) => /stream|\.pipe\(|\bcreateG\w*zip/i.test(node.getText()));
  return !isPlainEmitter(emitter) && (isMadeAsOne || (binding?.references.some(isUsedAsStream) ?? false));
}

function isUsedAsStream({ parent }: ts.Node): boolean {
  if (isCall(parent)) return OF_STREAMS.test(lastName(parent.expression) ?? "");
  if (!isMember(parent)) return false;
  const event = parent.name.text === "on" && isCall(parent.parent) ? parent.parent.arguments[0] : undefined;
  return OF_STREAMS.test(parent.name.text) || (event !== undefined && stringValue(event) === "data");
}
