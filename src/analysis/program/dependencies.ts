// Reads a dependency's entry file, when a callee that it defines has to be judged.
import { join } from "node:path";
import type { FunctionNode } from "../../syntax/nodes.js";
import type { Workspace } from "../../model/engine-io.js";
import { functionIn } from "../flow/query.js";
import { type Cell, type Foreign, isThing, type Value } from "../flow/values.js";
import { packageName } from "../packages/packages.js";
import type { Program } from "./program.js";

/** A larger file is a bundle or a utility belt, and costs more to read than it tells. */
const MAX_CHARACTERS = 40_000;

export class Dependencies {
  private readonly loaded = new Map<string, Program | undefined>();

  constructor(
    private readonly program: Program,
    private readonly analyse: ((workspace: Workspace) => Program) | undefined,
  ) {}

  definitionOf(foreign: Foreign): FunctionNode | undefined {
    const value = this.valueOf(foreign);
    return value && functionIn(value);
  }

  valueOf({ module, importer, path }: Foreign): Value | undefined {
    const inner = this.load(module, importer.path);
    if (!inner) return undefined;
    const { heap, modules } = inner.flows;
    let cell: Cell = modules.of(inner.files[0]).exports;
    for (const name of path) {
      const [only] = cell.values;
      if (cell.values.length !== 1 || !isThing(only)) return undefined;
      cell = name === "()" ? heap.holding(heap.instanceOf(only)) : heap.read(cell, name);
      heap.solve();
    }
    return cell.values.length === 1 ? cell.values[0] : undefined;
  }

  private load(module: string, from: string): Program | undefined {
    const { packages, workspace } = this.program;
    const name = packageName(module);
    const installed = this.analyse && packages.installed(name, from);
    if (!installed) return undefined;
    const { main, exports } = installed.manifest;
    // With an `exports` map, `main` may not be what is loaded.
    const entry =
      module === name
        ? typeof exports === "string"
          ? exports
          : exports
            ? undefined
            : (main ?? "index")
        : module.slice(name.length);
    if (typeof entry !== "string") return undefined;
    const base = join(installed.folder, entry);
    if (!this.loaded.has(base)) {
      const path = [base, `${base}.js`, join(base, "index.js")].find((each) => workspace.reader.isFile(each));
      const text = path && workspace.reader.readText(path);
      const sources =
        text && text.length <= MAX_CHARACTERS ? [{ path, text, rewritable: false, namedAlone: true }] : undefined;
      const inner = sources && this.analyse!({ ...workspace, root: installed.folder, sources });
      this.loaded.set(base, inner?.files[0] && !inner.files[0].problem ? inner : undefined);
    }
    return this.loaded.get(base);
  }
}
