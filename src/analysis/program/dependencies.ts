// Reads a dependency's source, when a callee that it defines has to be judged.
import { isBuiltin } from "node:module";
import type { Workspace } from "../../model/engine-io.js";
import type { File } from "../../syntax/file.js";
import type { FunctionNode } from "../../syntax/nodes.js";
import { entryOf } from "../flow/foreign.js";
import type { Heap } from "../flow/heap.js";
import { functionIn } from "../flow/query.js";
import {
  type Cell,
  type DependencySource,
  type Foreign,
  isForeign,
  isThing,
  type Value,
  type Writes,
} from "../flow/values.js";
import { packageName } from "../packages/specifiers.js";
import { entryFileOf, sourcesFrom } from "./dependency-files.js";
import { probeWrites } from "./probe-writes.js";
import type { Program } from "./program.js";

/** How many packages deep one that only passes on another is followed. */
const MAX_REEXPORTS = 2;

export class Dependencies implements DependencySource {
  private readonly loaded = new Map<string, Program | undefined>();
  private readonly probed = new Map<string, Program | undefined>();
  private readonly values = new Map<Foreign, Value | undefined>();
  private readonly writes = new Map<Foreign, Map<string, Writes | undefined>>();

  constructor(
    private readonly program: Program,
    private readonly analyse: ((workspace: Workspace) => Program) | undefined,
  ) {}

  isInstalled(module: string, from: File): boolean {
    return !isBuiltin(module) && this.program.packages.installed(packageName(module), from.path) !== undefined;
  }

  defines(foreign: Foreign): boolean {
    return this.definitionOf(foreign) !== undefined;
  }

  definitionOf(foreign: Foreign): FunctionNode | undefined {
    const value = this.valueOf(foreign);
    return value && functionIn(value);
  }

  valueOf(foreign: Foreign): Value | undefined {
    if (!this.values.has(foreign)) this.values.set(foreign, this.follow(foreign, foreign.path, this.loaded, 0)?.value);
    return this.values.get(foreign);
  }

  writesOf(callee: Foreign, index: number, count: number): Writes | undefined {
    const known = this.writes.get(callee) ?? new Map<string, Writes | undefined>();
    const key = `${index}/${count}`;
    if (!known.has(key)) {
      // A probe changes what the source's parameters hold, so it gets an analysis of its own.
      const found = this.follow(callee, callee.path, this.probed, 0);
      const isFunction = found && isThing(found.value) && found.value.callable;
      this.writes.set(
        callee,
        known.set(key, isFunction ? probeWrites(found.inner.flows, found.value, index, count) : undefined),
      );
    }
    return known.get(key);
  }

  /** Only the flow analysis asks what a dependency writes. */
  releaseProbes(): void {
    this.probed.clear();
    this.writes.clear();
  }

  private follow(
    { module, importer, isShaped }: Foreign,
    path: readonly string[],
    cache: Map<string, Program | undefined>,
    depth: number,
  ): { value: Value; inner: Program } | undefined {
    const inner = isShaped ? undefined : this.load(module, importer.path, cache);
    if (!inner) return undefined;
    const { heap, modules } = inner.flows;
    let value = onlyValueIn(modules.of(inner.files[0]).exports);
    for (const [index, step] of [...path, undefined].entries()) {
      const isPassedOn = value && isForeign(value) && !entryOf(value) && depth < MAX_REEXPORTS;
      if (isPassedOn)
        return this.follow(value as Foreign, [...(value as Foreign).path, ...path.slice(index)], cache, depth + 1);
      if (value && step !== undefined) value = valueAfter(heap, value, step);
    }
    return value && { value, inner };
  }

  private load(module: string, from: string, cache: Map<string, Program | undefined>): Program | undefined {
    const { packages, workspace } = this.program;
    const name = packageName(module);
    const installed = this.analyse && !isBuiltin(module) && packages.installed(name, from);
    const entry = installed && entryFileOf(installed, module.slice(name.length), workspace.reader);
    if (!entry) return undefined;
    if (!cache.has(entry)) {
      const { cwd, reader } = workspace;
      const sources = sourcesFrom(entry, installed.folder, reader);
      const inner = sources.length > 0 ? this.analyse!({ root: installed.folder, cwd, reader, sources }) : undefined;
      cache.set(entry, inner?.files[0] && !inner.files[0].problem ? inner : undefined);
    }
    return cache.get(entry);
  }
}

function valueAfter(heap: Heap, value: Value, step: string): Value | undefined {
  if (!isThing(value)) return undefined;
  const isCall = step === "()" || step === "new";
  if (isCall && !value.callable) return undefined;
  const cell = isCall ? heap.union(value.callable!.returns) : heap.read(heap.holding(value), step);
  if (step === "new") heap.add(cell, heap.instanceOf(value));
  heap.solve();
  return onlyValueIn(cell);
}

function onlyValueIn({ values }: Cell): Value | undefined {
  const found = values.filter((value) => value !== "primitive" && value !== "assumed");
  return found.length === 1 ? found[0] : undefined;
}
