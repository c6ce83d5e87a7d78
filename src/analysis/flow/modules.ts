// Connects imports to exports, and exposes the exports that code outside the analysis may use.
import { isBuiltin } from "node:module";
import { dirname, resolve } from "node:path";
import type { File } from "../../syntax/file.js";
import { hasModifier, isIdentifier, isMember, isOperator, K, stringValue, ts, unwrap } from "../../syntax/nodes.js";
import { bindingOf } from "../../syntax/scopes.js";
import type { FileReader } from "../../model/engine-io.js";
import { importsOfUnread, mayLoadAnyFile } from "./unseen-importers.js";
import type { Package, Packages } from "../packages/packages.js";
import type { Flows } from "./flows.js";
import { createForeign } from "./foreign.js";
import { Cell, createThing, ESCAPED, PUBLIC, type Thing } from "./values.js";

interface Module {
  /** What importing the file gives. */
  exports: Cell;
  /** The namespace of an ES module, or the `exports` object that a CommonJS file starts with. */
  namespace: Thing;
  globals: { module: Cell; exports: Cell };
}

export class Modules {
  readonly imported = new Set<File>();
  /** Names of the built-ins and dependencies that the workspace imports. */
  readonly dependencies = new Map<string, Set<File>>();
  private readonly modules = new Map<File, Module>();
  private readonly foreigns = new Map<string, Cell>();
  private readonly unread = new Set<string>();
  private readonly loadedPrefixes = new Set<string>();

  constructor(
    private readonly flows: Flows,
    private readonly packages: Packages,
    private readonly reader: FileReader,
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
      this.imported.add(target.file);
      return this.of(target.file).exports;
    }
    this.dependencies.set(target.module, (this.dependencies.get(target.module) ?? new Set<File>()).add(from));
    const key = `${target.module}@${target.version}`;
    if (!this.foreigns.has(key))
      this.foreigns.set(key, heap.holding(createForeign(target.module, target.version, from)));
    return this.foreigns.get(key)!;
  }

  /** A computed import may load any file that starts like its constant part. */
  loadComputed(argument: ts.Expression, from: File): Cell {
    let first = unwrap(argument);
    while (isOperator(first, K.PlusToken)) first = unwrap(first.left);
    const start = ts.isTemplateExpression(first) ? first.head.text : stringValue(first);
    if (start === undefined || start === "" || start.startsWith(".")) {
      const prefix = start ? resolve(dirname(from.path), start) : "";
      if (!this.loadedPrefixes.has(prefix)) {
        for (const file of this.files) if (file.path.startsWith(prefix)) this.flows.heap.leak(this.of(file).exports);
      }
      this.loadedPrefixes.add(prefix);
    }
    return this.flows.heap.unknown;
  }

  /** A specifier that leads to no source may still mean one: through NODE_PATH, a custom loader or an unread file. */
  exposeLookalikes(specifier: string, from: File): void {
    if (specifier.startsWith(".") && this.fileFor(specifier, from)) return;
    const paths = specifier.startsWith(".")
      ? importsOfUnread(resolve(dirname(from.path), specifier), this.reader, this.unread)
      : [];
    for (const path of paths) {
      if (this.fileFor(path, from)) this.replace(path, from, false);
      else paths.push(...importsOfUnread(path, this.reader, this.unread));
    }
    for (const file of this.packages.filesEndingIn(specifier)) this.flows.heap.leak(this.of(file).exports);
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
    if (bindings && ts.isNamespaceImport(bindings)) this.flows.assign(bindings.name, exports);
    else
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

  exposePublic(): void {
    const { heap } = this.flows;
    const entries = new Map<string, Set<File> | undefined>();
    const isPublished = (file: File, owner: Package): boolean => {
      if (!entries.has(owner.folder)) {
        const found = owner.manifest.private ? [] : this.packages.entriesOf(owner);
        entries.set(owner.folder, found && new Set(found));
        for (const swapped of this.packages.swappedFiles(owner)) this.replace(swapped.path, swapped, true);
      }
      return entries.get(owner.folder)?.has(file) ?? true;
    };
    const isLoadedUnseen = mayLoadAnyFile(this.files, this.dependencies.keys());
    const globalNames = new Set(this.files.flatMap((file) => [...file.scopes.unbound.keys()]));
    for (const file of this.files) {
      const owner = this.packages.ownerOf(file.path);
      const { exports } = this.of(file);
      if (!owner || isPublished(file, owner)) heap.leak(exports, PUBLIC);
      // Nothing imports it, so a framework or a platform may load it by its name.
      else if (isLoadedUnseen || !this.imported.has(file)) heap.leak(exports, ESCAPED);
      const isScript =
        !file.usesImports && !["require", "module", "exports"].some((name) => file.scopes.unbound.has(name));
      for (const binding of isScript ? file.scopes.top.bindings.values() : []) {
        if (globalNames.has(binding.name)) heap.leak(this.flows.cellOf(binding));
      }
    }
  }

  private member(specifier: string, name: string, from: File): Cell {
    const exports = this.load(specifier, from);
    const target = name === "default" ? this.fileFor(specifier, from) : undefined;
    const isWhole = target && !hasDefaultExport(target);
    return isWhole ? exports : this.flows.heap.read(exports, name);
  }
}

function hasDefaultExport({ tree, text, usesImports }: File): boolean {
  const isAssigned = tree.statements.some((each) => ts.isExportAssignment(each) && each.isExportEquals);
  return usesImports ? !isAssigned : /\b__esModule\b/.test(text);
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
    if (isMember(left) && left.name.text === "exports" && left.expression.getText() === "module" && !isSelf)
      replaced.add("module");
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
