// Members that are defined through property descriptors.
import { initializerOf } from "../../syntax/file.js";
import { isCall, isFunction, isPath, lastName, propertyName, some, ts, unwrap } from "../../syntax/nodes.js";
import { bindingOf } from "../../syntax/scopes.js";
import type { Flows } from "./flows.js";

/** The object is out of sight from here on, and its members may override those of any other that is. */
export function noteDescribed({ patches }: Flows, descriptors: ts.Expression | undefined): void {
  const literal = descriptors && (initializerOf(bindingOf(descriptors)) ?? unwrap(descriptors));
  for (const member of literal && ts.isObjectLiteralExpression(literal) ? literal.properties : []) {
    const name = member.name && propertyName(member.name);
    if (name !== undefined && name !== "constructor" && some(member, isFunction, true)) patches.add(name, member);
  }
}

/** The `source` of `Object.getOwnPropertyDescriptor(source, key)`, whose members a mixin copies that way. */
export function describedSourceOf(descriptor: ts.Expression | undefined): ts.Expression | undefined {
  const call = descriptor && (initializerOf(bindingOf(descriptor)) ?? unwrap(descriptor));
  const isRead = call && isCall(call) && lastName(call.expression)?.startsWith("getOwnPropertyDescriptor");
  return isRead && isPath(call.arguments[0] ?? call) ? call.arguments[0] : undefined;
}
