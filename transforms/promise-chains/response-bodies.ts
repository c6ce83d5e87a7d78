// The body that axios has parsed holds no promise, unless the project puts one there.
import { isTest } from "../../src/analysis/contracts/outcomes.js";
import { onlyForeignOf } from "../../src/analysis/flow/query.js";
import { programOf } from "../../src/analysis/program-of.js";
import { fileOf, isConstant } from "../../src/syntax/file.js";
import { isCall, isMember, K, lastName, memberPathFrom, receiverOf, ts } from "../../src/syntax/nodes.js";
import { bindingOf, isWritten } from "../../src/syntax/scopes.js";

const CHANGES_RESPONSES = /\b(interceptors|transformResponse|adapter|parseReviver)\b/;

/** `data` or `data.user` in `axios.get(url).then(({ data }) => …)`. */
export function isInResponseBody(node: ts.Expression): boolean {
  let root = node;
  while (isMember(root)) root = root.expression;
  const binding = bindingOf(root);
  const element = binding?.kind === "parameter" && isConstant(binding) ? binding.declarations[0].parent : undefined;
  if (!element || !ts.isBindingElement(element) || element.initializer || element.dotDotDotToken) return false;
  return (
    (element.propertyName ?? element.name).getText() === "data" &&
    handlesResponse(element.parent.parent.parent) &&
    binding!.references.every(isOnlyLookedAt) &&
    programOf(fileOf(node)).filesMatching(CHANGES_RESPONSES).length === 0
  );
}

function handlesResponse(handler: ts.Node): boolean {
  const link = handler.parent;
  const isOnValue = isCall(link) && link.arguments[0] === handler && lastName(link.expression) === "then";
  const request = isOnValue ? receiverOf(link.expression) : undefined;
  const source = request && isCall(request) ? onlyForeignOf(request.expression) : undefined;
  // `axios(config)` is `axios.request(config)`.
  return source?.module === "axios" && /^(get|post|put|patch|delete|request)$/.test(source.path.join() || "request");
}

/** It, or a part of it, is returned, tested or asked for its keys. */
function isOnlyLookedAt(use: ts.Node): boolean {
  const part = memberPathFrom(use);
  const { parent } = part;
  const isReturned = parent.kind === K.ReturnStatement || parent.kind === K.ArrowFunction;
  const isListed = isCall(parent) && parent.expression.getText() === "Object.keys";
  const isOwn = ts.findAncestor(use, ts.isFunctionLike) === bindingOf(use)!.scope.node;
  return isOwn && !isWritten(part) && (isReturned || isListed || isTest(part));
}
