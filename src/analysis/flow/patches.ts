// A write to an object that the analysis has lost sight of may replace that member of any object that is exposed.
import { type File, fileOf } from "../../syntax/file.js";
import { isCall, isFunctionLiteral, isMember, lastName, ts, unwrap } from "../../syntax/nodes.js";
import { append } from "../../syntax/scopes.js";
import type { Flows } from "./flows.js";
import { type Cell, hasMethod, holdsFunction, isOpaque, isThing, type Thing, type Value } from "./values.js";

interface Patch {
  /** Absent when it may come from anywhere. */
  file?: File;
  kind: Written;
}

/** "wrapper" is made from the member that it replaces, so it is code only where that is a function. */
type Written = "code" | "wrapper" | "data";

export class Patches {
  /** Members that a test replaces on an object that is out of sight, which may be a built-in module. */
  readonly stubbed = new Set<string>();
  private readonly patches = new Map<string, Patch[]>();
  private readonly lookups = new Map<string, [Thing, Cell][]>();
  private readonly pending = new Set<string>();

  constructor(private readonly flows: Flows) {}

  allow(thing: Thing, name: string, lookup: Cell): void {
    append(this.lookups, name, [thing, lookup]);
    if (this.patches.has(name)) this.pending.add(name);
  }

  add(name: string, at?: ts.Node, kind: Written = "code"): void {
    const file = at && fileOf(at);
    if (this.patches.get(name)?.some((each) => each.file === file && each.kind === kind)) return;
    append(this.patches, name, { file, kind });
    this.pending.add(name);
  }

  addStub(name: string, at: ts.Node | undefined): void {
    this.stubbed.add(name);
    this.add(name, at);
  }

  /** `written` is the expression that is assigned, where there is one. */
  noteWrite(name: string, source: Cell, written: ts.Expression | undefined, at: ts.Node | undefined): void {
    this.flows.heap.watch(source, (value) => {
      if (value !== "primitive") this.add(name, at, written ? this.kindOf(value, name, written) : "code");
    });
  }

  release(): void {
    this.lookups.clear();
  }

  settle(): boolean {
    const names = [...this.pending];
    this.pending.clear();
    for (const name of names) {
      const patches = this.patches.get(name)!.filter(({ kind }) => kind !== "data");
      const spared = (this.lookups.get(name) ?? []).filter(([thing, lookup]) => {
        const isPatched = patches.some(
          ({ file, kind }) =>
            (kind === "code" || holdsFunction(lookup)) &&
            (!file || this.flows.groups.mayReach(file, fileOf(thing.node))),
        );
        this.flows.heap.add(lookup, isPatched ? "unknown" : "assumed");
        return !isPatched;
      });
      this.lookups.set(name, spared);
    }
    return names.length > 0;
  }

  private kindOf(value: Value, name: string, written: ts.Expression): Written {
    if (fillsOwnExports(written)) return "data";
    if (isThing(value))
      return value.kind === "function" || value.kind === "instance" || hasMethod(value) ? "code" : "data";
    if (!isOpaque(value) || this.flows.exposure.isTest(fileOf(written))) return "code";
    // As in `store.get = memoize(store.get)`, `store.get = spy(() => {})` and `store.get = other.find.bind(other)`.
    const node = unwrap(written);
    if (!isCall(node)) return "data";
    const isWrapped = (argument: ts.Expression): boolean =>
      (isFunctionLiteral(argument) && ts.isIdentifier(node.expression)) ||
      (isMember(argument) && argument.name.text === name);
    return lastName(node.expression) === "bind" || node.arguments.some(isWrapped) ? "wrapper" : "data";
  }
}

/** `module.exports.name = …` in a bundle or a UMD wrapper, where `module` is a parameter. */
function fillsOwnExports({ parent }: ts.Node): boolean {
  return ts.isBinaryExpression(parent) && isMember(parent.left) && lastName(parent.left.expression) === "exports";
}
