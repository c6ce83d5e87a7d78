import { basename } from "node:path";
import { debuglog } from "node:util";
import type { ReasonCode } from "../model/reasons.js";
import type { ts } from "../syntax/nodes.js";

/** `NODE_DEBUG=uncallback` prints the stack of a fault. */
const log = debuglog("uncallback");

/** Thrown to leave code as it is. Not an `Error`, because a stack trace would cost more than the rest of planning. */
export class Refused {
  constructor(
    readonly code: ReasonCode,
    readonly at: ts.Node,
    readonly cause: string,
    /** The callee that is to blame, and the place in it or further down where the trouble starts. */
    readonly root?: { callee: ts.Expression; origin?: ts.Node },
  ) {}
}

export function refuse(code: ReasonCode, at: ts.Node, cause: string, root?: Refused["root"]): never {
  throw new Refused(code, at, cause, root);
}

export function faultAt(node: ts.Node, error: unknown): Refused {
  log("%s", error);
  return new Refused("tool-fault", node, error instanceof Error ? error.message : String(error));
}

/** A short piece of source for a message. */
export function quote(node: ts.Node): string {
  const text = (node.pos < 0 ? (node as ts.Identifier).text : node.getText()).replace(/\s+/g, " ");
  return `\`${text.length > 48 ? `${text.slice(0, 45)}...` : text}\``;
}

/** The same, for code that may be far from the refusal. */
export function quoteWithPlace(node: ts.Node): string {
  const source = node.getSourceFile();
  const { line } = source.getLineAndCharacterOfPosition(node.getStart());
  return `${quote(node)} (${basename(source.fileName)}:${line + 1})`;
}
