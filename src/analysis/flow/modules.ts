// Connects imports to exports, and exposes the exports that code outside the analysis may use.
import { isBuiltin } from "node:module";
import { dirname, relative, resolve } from "node:path";
import type { Workspace } from "../../model/engine-io.js";
import type { File } from "../../syntax/file.js";
import {
  hasModifier,
  isIdentifier,
  isMember,
  isOperator,
  K,
  some,
  stringValue,
  ts,
  unwrap,
} from "../../syntax/nodes.js";
import { bindingOf } from "../../syntax/scopes.js";
import type { Packages } from "../packages/packages.js";
import { mayNamePackage, packageName } from "../packages/specifiers.js";
import { isNamedByGap, type Reach, reachOf } from "./computed-imports.js";
import type { Flows } from "./flows.js";
import { createForeign } from "./foreign.js";
import { importsOfUnread } from "./unseen-importers.js";
import { Cell, createThing, type Foreign, isThing, LOADABLE, type Thing } from "./values.js";

const MAX_ALTERNATIVES = 12;
/** What `require` loads once a compiler has registered itself. */
const COMPILED_ON_LOAD = /\.(coffee|litcoffee|es6?|ls|iced)$/;

interface Module {
  /** What importing the file gives. */
  exports: Cell;
  /** The namespace of an ES module, or the `exports` object that a CommonJS file starts with. */
  namespace: Thing;
  globals: { module: Cell; exports: Cell };
}

export class Modules {
  /** Each file that is imported, with the files that import it. */
  readonly imported = new Map<File, Set<File>>();
  /** Names of the built-ins and dependencies that the workspace imports. */
  readonly dependencies = new Map<string, Set<File>>();
  /** What importing each of them gives. */
  readonly libraries: Foreign[] = [];
  private readonly modules = new Map<File, Module>();
  private readonly foreigns = new Map<string, Cell>();
  private readonly unread = new Set<string>();
  private readonly choices = new Map<string, Cell>();
  private isAllExposed = false;

  constructor(
    private readonly flows: Flows,
    private readonly packages: Packages,
    private readonly workspace: Workspace,
    private readonly files: readonly File[],
  ) {}

  of(file: File): Module {
    let module = this.modules.get(file);
    if (module) return module;
    const { heap } = this.flows;
    const namespace = createThing("object", file.tree);
    const holder = createThing("object", file.tree);
    module = {
      exports: heap.property(holder, "exports"),
      namespace,
      globals: { module: heap.holding(holder), exports: new Cell() },
    };
    const replaced = replacedAtTop(file);
    if (!replaced.has("module")) heap.add(module.exports, namespace);
    if (!replaced.has("exports")) heap.add(module.globals.exports, namespace);
    this.modules.set(file, module);
    return module;
  }

  load(specifier: string, from: File): Cell {
    const { heap } = this.flows;
    const target = this.packages.resolve(specifier, from);
    if (!target || ("module" in target && !target.version && !isBuiltin(specifier)))
      this.exposeLookalikes(specifier, from);
    if (!target) return heap.unknown;
    if ("file" in target) {
      this.imported.set(target.file, (this.imported.get(target.file) ?? new Set<File>()).add(from));
      return this.of(target.file).exports;
    }
    this.dependencies.set(target.module, (this.dependencies.get(target.module) ?? new Set<File>()).add(from));
    // Two copies of one version can differ in what they depend on.
    const copy = isBuiltin(target.module) ? undefined : this.packages.installed(packageName(target.module), from.path);
    const key = `${target.module}@${copy?.folder ?? target.version}`;
    if (!this.foreigns.has(key)) {
      const foreign = createForeign(target.module, target.version, from, this.files);
      if (this.flows.source?.isInstalled(target.module, from)) foreign.source = this.flows.source;
      this.foreigns.set(key, heap.holding(foreign));
      this.libraries.push(foreign);
    }
    return this.foreigns.get(key)!;
  }

  loadComputed(argument: ts.Expression, from: File): Cell {
    const { heap } = this.flows;
    const reach = reachOf(argument, from);
    if (reach.kind === "file") {
      const specifier = `./${relative(dirname(from.path), reach.path)}`;
      return this.load(specifier, from);
    }
    const isAliased = reach.kind === "bare" && reach.start.includes("/") && this.packages.mayBeAlias(reach.start, from);
    if (reach.kind === "anything" || isAliased) {
      this.exposeAll();
      this.flows.groups.noteLoaderOfAnything(from);
    }
    if (reach.kind !== "folder") return heap.unknown;
    this.flows.groups.noteLoader(from, reach.prefix);
    const key = `${reach.prefix}\n${reach.suffix}`;
    if (!this.choices.has(key)) this.choices.set(key, this.loadFolder(reach));
    return this.choices.get(key)!;
  }

  /** Every file below the prefix is exposed, and the result is taken to be one that a plain name leads to. */
  private loadFolder(reach: Reach & { kind: "folder" }): Cell {
    const { heap } = this.flows;
    const below = this.files.filter(({ path }) => path.startsWith(reach.prefix));
    for (const file of below) heap.leak(this.of(file).exports, LOADABLE);
    const named = below.filter((file) => isNamedByGap(file, reach));
    const hasUnread = this.workspace.foreignTexts?.some(
      ({ path }) => path.startsWith(reach.prefix) && COMPILED_ON_LOAD.test(path),
    );
    if (named.length === 0 || named.length > MAX_ALTERNATIVES) return heap.unknown;
    const choice = heap.union(hasUnread ? heap.unknown : heap.assumed, ...named.map((file) => this.of(file).exports));
    heap.watch(choice, (value) => isThing(value) && (value.alternatives ??= choice));
    return choice;
  }

  private exposeAll(): void {
    if (!this.isAllExposed) for (const file of this.files) this.flows.heap.leak(this.of(file).exports, LOADABLE);
    this.isAllExposed = true;
  }

  /** A specifier that leads to no source may still mean one: through NODE_PATH, a custom loader or an unread file. */
  exposeLookalikes(specifier: string, from: File): void {
    if (specifier.startsWith(".") && this.fileFor(specifier, from)) return;
    // A module that was written by hand into `node_modules` may lead back into the package.
    const folder = specifier.startsWith(".") ? dirname(from.path) : resolve(this.workspace.root, "node_modules");
    const paths = importsOfUnread(resolve(folder, specifier), this.workspace.reader, this.unread);
    for (const path of paths) {
      if (this.fileFor(path, from)) this.replace(path, from, false);
      else paths.push(...importsOfUnread(path, this.workspace.reader, this.unread));
    }
    const lookalikes = this.packages.filesEndingIn(specifier);
    if (this.packages.mayBeAlias(specifier, from)) {
      lookalikes.push(...this.packages.filesBehindAlias(specifier));
      if (lookalikes.length === 0 && !mayNamePackage(specifier)) lookalikes.push(...this.files);
    }
    for (const file of lookalikes) this.flows.heap.leak(this.of(file).exports);
  }

  fileFor(specifier: string, from: File): File | undefined {
    const target = this.packages.resolve(specifier, from);
    return target && "file" in target ? target.file : undefined;
  }

  /** A module named to a test double or a loader: both its exports and what importers get are out of sight. */
  replace(specifier: string, from: File, isMocked: boolean): void {
    const { heap } = this.flows;
    const target = this.packages.resolve(specifier, from);
    if (!target) return;
    if ("module" in target) return void (isMocked && heap.patchedForeign.add(target.module));
    heap.leak(this.of(target.file).exports);
    if (isMocked) heap.add(this.of(target.file).exports, "unknown");
  }

  visitImport({ moduleSpecifier, importClause }: ts.ImportDeclaration, file: File): void {
    const { heap } = this.flows;
    const specifier = stringValue(moduleSpecifier) ?? "";
    const exports = this.load(specifier, file);
    const bindings = importClause?.namedBindings;
    if (importClause?.name) this.flows.assign(importClause.name, this.member(specifier, "default", file));
    if (bindings && ts.isNamespaceImport(bindings)) {
      this.flows.assign(bindings.name, exports);
      // The namespace of a CommonJS file has its exports once more, as `default`.
      const isCommonJs = this.fileFor(specifier, file)?.usesImports === false;
      if (isCommonJs && /\bdefault\b/.test(file.text) && bindingOf(bindings.name)!.references.some(mayTakeDefault))
        heap.leak(exports);
    } else
      for (const { name, propertyName } of bindings?.elements ?? [])
        heap.flow(this.member(specifier, (propertyName ?? name).text, file), this.flows.cellOf(bindingOf(name)!));
  }

  visitExport({ moduleSpecifier, exportClause }: ts.ExportDeclaration, file: File): void {
    const { heap } = this.flows;
    const { namespace } = this.of(file);
    const specifier = stringValue(moduleSpecifier);
    if (!exportClause) return heap.inherit(namespace, this.load(specifier ?? "", file));
    if (ts.isNamespaceExport(exportClause))
      return this.exportAs(exportClause.name.text, this.load(specifier ?? "", file), file);
    for (const { name, propertyName } of exportClause.elements) {
      const local = propertyName ?? name;
      this.exportAs(
        name.text,
        specifier === undefined ? this.flows.evaluate(local) : this.member(specifier, local.text, file),
        file,
      );
    }
  }

  exportAs(name: string, value: Cell, file: File): void {
    this.flows.heap.flow(value, this.flows.heap.property(this.of(file).namespace, name));
  }

  /** Exports a declaration that is marked `export`. Inside a namespace that is out of sight. */
  exportDeclared(statement: ts.Node, name: string | undefined, value: Cell, file: File): void {
    if (!hasModifier(statement, K.ExportKeyword)) return;
    if (statement.parent !== file.tree) return this.flows.heap.leak(value);
    this.exportAs(hasModifier(statement, K.DefaultKeyword) || !name ? "default" : name, value, file);
  }

  private member(specifier: string, name: string, from: File): Cell {
    const exports = this.load(specifier, from);
    const target = name === "default" ? this.fileFor(specifier, from) : undefined;
    const { heap } = this.flows;
    if (target && !hasDefaultExport(target)) return exports;
    // Node gives the whole of a CommonJS file's exports, where a compiler honours `__esModule`.
    const isNative = from.path.endsWith(".mjs") || this.packages.isModuleFolder(from.path);
    return target && !target.usesImports && isNative
      ? heap.union(exports, heap.read(exports, name))
      : heap.read(exports, name);
  }
}

function mayTakeDefault({ parent }: ts.Node): boolean {
  return !isMember(parent) || parent.name.text === "default";
}

function hasDefaultExport({ tree, usesImports }: File): boolean {
  const isAssigned = tree.statements.some((each) => ts.isExportAssignment(each) && each.isExportEquals);
  return usesImports ? !isAssigned : some(tree, (node) => (node as ts.Identifier).text === "__esModule", true);
}

/** Which of `module.exports` and `exports` the file's top level replaces for certain. */
function replacedAtTop(file: File): Set<string> {
  const replaced = new Set<string>();
  const visit = (value: ts.Expression | undefined): void => {
    const node = value && unwrap(value);
    if (!node || !isOperator(node, K.EqualsToken)) return;
    const { left, right } = node;
    const isSelf = isIdentifier(right) && right.text === "exports";
    if (isIdentifier(left) && left.text === "exports") replaced.add("exports");
    const owner = isMember(left) && left.name.text === "exports" ? left.expression : undefined;
    if (owner && isIdentifier(owner) && owner.text === "module" && !isSelf) replaced.add("module");
    visit(right);
  };
  for (const statement of file.tree.statements) {
    if (ts.isExpressionStatement(statement)) visit(statement.expression);
    else if (ts.isVariableStatement(statement))
      for (const each of statement.declarationList.declarations) visit(each.initializer);
    else if (ts.isExportAssignment(statement) && statement.isExportEquals) replaced.add("module");
  }
  return replaced;
}
