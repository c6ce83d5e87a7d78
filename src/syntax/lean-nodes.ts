// Syntax nodes without the fields that only the checker and the emitter fill in. Trees are most of a large run's memory.
import { K, ts } from "./nodes.js";

type Construct = (new (kind: ts.SyntaxKind, pos: number, end: number) => object) & { prototype: object };
type Allocator = Record<"getNodeConstructor" | "getTokenConstructor" | "getIdentifierConstructor", () => Construct>;

const { objectAllocator } = ts as unknown as { objectAllocator?: Allocator };

/** The parser sets these to `undefined`. JavaScript trees never meet the checker, so there the writes can be dropped. */
const CHECKER_FIELDS = [
  "symbol",
  "localSymbol",
  "locals",
  "nextContainer",
  "flowNode",
  "endFlowNode",
  "returnFlowNode",
  "jsDoc",
  "singleQuote",
  "multiLine",
  "hasExtendedUnicodeEscape",
];

/** The compiler keeps a name in an escaped form, and would work out `text` again at each read. */
const PLAIN_NAME: PropertyDescriptorMap = {
  text: { value: "", writable: true },
  escapedText: {
    get(this: { text: string }): ts.__String {
      return ts.escapeLeadingUnderscores(this.text);
    },
    set(this: { text: string }, escaped: ts.__String): void {
      this.text = ts.unescapeLeadingUnderscores(escaped);
    },
  },
};

function withoutCheckerFields(prototype: object): object {
  const dropped = { set: (): void => {} };
  const fields = Object.fromEntries(CHECKER_FIELDS.map((name) => [name, dropped]));
  return Object.create(prototype, "text" in prototype ? { ...fields, ...PLAIN_NAME } : fields) as object;
}

/** A constructor for each kind, because V8 gives all objects of one constructor the same room. */
function leanVersionOf(prototype: object): () => Construct {
  const byKind: Construct[] = [];
  const create = (): Construct => {
    function Lean(this: Record<string, unknown>, kind: ts.SyntaxKind, pos: number, end: number): void {
      this.pos = pos;
      this.end = end;
      this.kind = kind;
      this.flags = 0;
      this.transformFlags = 0;
      this.parent = undefined;
      // What the analysis adds later would otherwise need a second allocation.
      if (kind === K.Identifier) this.resolvedTo = undefined;
      else if (kind >= K.ArrayLiteralExpression && kind <= K.ConditionalExpression) this.cell = undefined;
    }
    return Object.assign(Lean, { prototype }) as unknown as Construct;
  };
  function Node(kind: ts.SyntaxKind, pos: number, end: number): object {
    return new (byKind[kind] ??= create())(kind, pos, end);
  }
  return () => Node as unknown as Construct;
}

function leanAllocator(usual: Allocator, adapt: (prototype: object) => object): Allocator {
  return {
    getNodeConstructor: leanVersionOf(adapt(usual.getNodeConstructor().prototype)),
    getTokenConstructor: leanVersionOf(adapt(usual.getTokenConstructor().prototype)),
    getIdentifierConstructor: leanVersionOf(adapt(usual.getIdentifierConstructor().prototype)),
  };
}

const FOR_TYPESCRIPT = objectAllocator && leanAllocator(objectAllocator, (prototype) => prototype);
const FOR_JAVASCRIPT = objectAllocator && leanAllocator(objectAllocator, withoutCheckerFields);

/** The allocator is no public part of the compiler. Without it, nodes are the usual ones. */
export function withLeanNodes<T>(kind: ts.ScriptKind, parse: () => T): T {
  if (!objectAllocator) return parse();
  const usual = { ...objectAllocator };
  Object.assign(objectAllocator, kind === ts.ScriptKind.JS ? FOR_JAVASCRIPT : FOR_TYPESCRIPT);
  try {
    return parse();
  } finally {
    Object.assign(objectAllocator, usual);
  }
}
