import { isUsableName, lastName, type ts } from "./nodes.js";

/** `user` for `getUser` or `findUser`: what a reader would call the result of the call. */
export function resultNameFor(callee: ts.Expression): string | undefined {
  const noun =
    /^_*(?:get|load|find|fetch|read|create|make|build|list|compute|generate|parse)([A-Z]\w*?)(?:(?:By|For|From|With)[A-Z]\w*)?$/.exec(
      lastName(callee) ?? "",
    )?.[1];
  const name = noun
    ? noun.replace(/^[A-Z]+?(?=[A-Z][a-z]|$)|^[A-Z]/, (start) => start.toLowerCase())
    : /^(is|has|can)[A-Z]|^(exists|count)$/.test(lastName(callee) ?? "")
      ? lastName(callee)
      : undefined;
  return name && isUsableName(name) && !/^(or|and|if|all|one|by)([A-Z]|$)/.test(name) ? name : undefined;
}
