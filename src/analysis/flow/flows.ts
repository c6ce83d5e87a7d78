// Turns syntax into flows between cells: the call graph and what escapes both follow from them.
import type { Workspace } from "../../model/engine-io.js";
import { type File, identifiersIn, scopeAt } from "../../syntax/file.js";
import { forEachChild, K, propertyName, stringValue, ts, unwrap } from "../../syntax/nodes.js";
import { type Binding, bindingOf, type Scope } from "../../syntax/scopes.js";
import type { Packages } from "../packages/packages.js";
import { Calls } from "./calls.js";
import { Definitions } from "./definitions.js";
import { Exposure } from "./exposure.js";
import { compute } from "./expressions.js";
import { Extensions } from "./extensions.js";
import { operationAwaitedIn } from "./foreign.js";
import { HandedObjects } from "./handed-objects.js";
import { Heap } from "./heap.js";
import { ImportGroups } from "./import-groups.js";
import { keyOf } from "./keys.js";
import { yielded } from "./library-calls.js";
import { Modules } from "./modules.js";
import { Patches } from "./patches.js";
import { MAX_VALUES } from "./propagation.js";
import { Requests } from "./requests.js";
import { settleUnlikelyCalls } from "./unseen-arguments.js";
import { Cell, type DependencySource, isForeign, isThing, type Value, type WithCell } from "./values.js";

/** Where the code being visited runs. */
export interface Frame {
  file: File;
  receiver: Cell;
  returns?: Cell;
  /** What `super.name` and `super()` look at. */
  superMembers?: Cell;
  superClass?: Cell;
}

export class Flows {
  readonly extensions = new Extensions(this);
  readonly requests = new Requests(this);
  readonly patches = new Patches(this);
  readonly heap: Heap;
  readonly calls = new Calls(this);
  readonly definitions = new Definitions(this);
  readonly handed = new HandedObjects(this);
  readonly groups = new ImportGroups(this);
  readonly modules: Modules;
  readonly exposure: Exposure;
  frame!: Frame;

  constructor(
    readonly packages: Packages,
    workspace: Workspace,
    readonly files: readonly File[],
    readonly source?: DependencySource,
  ) {
    this.heap = new Heap(this, source ? MAX_VALUES.own : MAX_VALUES.dependency);
    this.modules = new Modules(this, packages, workspace, files);
    this.exposure = new Exposure(this, workspace);
    for (const file of files) {
      this.frame = { file, receiver: this.modules.of(file).globals.exports };
      for (const name of file.component?.markupNames ?? []) this.forgetNames(file.scopes.top, name);
      forEachChild(file.tree, this.visit);
      for (const node of file.scopes.dynamic) this.forgetNames(scopeAt(node));
    }
    this.exposure.exposeFiles();
    this.groups.connect();
    this.requests.open();
    do this.heap.solve();
    while (this.settle());
  }

  /** Draws the first conclusion that needs all flows so far. Those that add known values come before the unknown. */
  private settle(): boolean {
    return (
      settleUnlikelyCalls(this) ||
      this.extensions.settleMissing() ||
      this.heap.settleMissing() ||
      this.patches.settle() ||
      this.exposure.settleExports() ||
      this.definitions.settleUncalled() ||
      this.calls.settleUnresolved() ||
      this.handed.settle()
    );
  }

  /** Once nothing will be added, only the values matter, and they are the smaller part of the graph. */
  release(): void {
    this.heap.releaseWatchers();
    this.handed.release();
    this.patches.release();
  }

  cellOf(binding: Binding): Cell {
    return ((binding as WithCell).cell ??= new Cell());
  }

  /** Code that names variables in strings can read and replace them. */
  forgetNames(innermost: Scope, only?: string): void {
    for (let scope: Scope | undefined = innermost; scope; scope = scope.parent) {
      for (const binding of scope.bindings.values()) {
        if (only !== undefined && binding.name !== only) continue;
        this.heap.leak(this.cellOf(binding));
        this.heap.add(this.cellOf(binding), "unknown");
      }
    }
  }

  readonly visit = (node: ts.Node): void => {
    const { file } = this.frame;
    switch (node.kind) {
      case K.VariableDeclaration:
        return this.declare(node as ts.VariableDeclaration);
      case K.FunctionDeclaration:
      case K.ClassDeclaration: {
        const declaration = node as ts.FunctionDeclaration | ts.ClassDeclaration;
        if (ts.isFunctionDeclaration(declaration) && !declaration.body) return;
        const value = this.evaluate(declaration);
        return this.modules.exportDeclared(node, declaration.name?.text, value, file);
      }
      case K.ReturnStatement: {
        const { expression } = node as ts.ReturnStatement;
        const value = expression ? this.evaluate(expression) : this.heap.primitive;
        return this.frame.returns && this.heap.flow(value, this.frame.returns);
      }
      case K.ThrowStatement:
        return this.heap.leak(this.evaluate((node as ts.ThrowStatement).expression));
      case K.ForInStatement:
      case K.ForOfStatement:
        return this.iterate(node as ts.ForInStatement | ts.ForOfStatement);
      case K.ImportDeclaration:
        return this.modules.visitImport(node as ts.ImportDeclaration, file);
      case K.ImportEqualsDeclaration: {
        const { name, moduleReference } = node as ts.ImportEqualsDeclaration;
        const specifier = ts.isExternalModuleReference(moduleReference)
          ? stringValue(moduleReference.expression)
          : undefined;
        return this.assign(name, specifier === undefined ? this.heap.unknown : this.modules.load(specifier, file));
      }
      case K.ExportDeclaration:
        return this.modules.visitExport(node as ts.ExportDeclaration, file);
      case K.ExportAssignment: {
        const { expression, isExportEquals } = node as ts.ExportAssignment;
        const value = this.evaluate(expression);
        return isExportEquals
          ? this.heap.flow(value, this.modules.of(file).exports)
          : this.modules.exportAs("default", value, file);
      }
      case K.InterfaceDeclaration:
      case K.TypeAliasDeclaration:
        return;
      default:
        if (ts.isExpression(node)) this.evaluate(node);
        else forEachChild(node, this.visit);
    }
  };

  evaluate(node: ts.Node): Cell {
    const binding = bindingOf(node);
    return binding ? this.cellOf(binding) : ((node as WithCell).cell ??= compute(this, node));
  }

  assign(target: ts.Node, value: Cell, written?: ts.Expression): void {
    const node = unwrap(target as ts.Expression) as ts.Node;
    const binding = bindingOf(node);
    if (binding) return this.heap.flow(value, this.cellOf(binding));
    switch (node.kind) {
      case K.PropertyAccessExpression:
      case K.ElementAccessExpression: {
        const access = node as ts.AccessExpression;
        if (ts.isElementAccessExpression(access)) this.evaluate(access.argumentExpression);
        return this.heap.write(this.evaluate(access.expression), keyOf(access), value, written);
      }
      case K.ObjectBindingPattern:
      case K.ArrayBindingPattern:
        for (const element of (node as ts.BindingPattern).elements) {
          if (ts.isOmittedExpression(element)) continue;
          const key =
            node.kind === K.ObjectBindingPattern ? propertyName(element.propertyName ?? element.name) : undefined;
          this.assign(element.name, element.dotDotDotToken ? value : this.heap.read(value, key));
          if (element.initializer) this.assign(element.name, this.evaluate(element.initializer));
        }
        return;
      default:
        if ((node as ts.Identifier).text === "exports") return this.heap.flow(value, this.evaluate(node));
        // A global, or a destructuring assignment.
        this.heap.leak(value);
        this.heap.leak(this.evaluate(node));
        for (const each of identifiersIn(node)) if (bindingOf(each)) this.heap.add(this.evaluate(each), "unknown");
    }
  }

  markEnumerated(object: Cell, ownOnly: boolean): void {
    this.heap.watchOnce(object, ownOnly ? noteOwnKeysEnumerated : noteEnumerated);
  }

  private declare(node: ts.VariableDeclaration): void {
    if (node.parent.kind === K.CatchClause) this.assign(node.name, this.heap.unknown);
    this.assign(node.name, node.initializer ? this.evaluate(node.initializer) : this.heap.primitive);
    if (!(node.parent.parent as ts.VariableStatement).modifiers) return;
    for (const name of identifiersIn(node.name)) {
      this.modules.exportDeclared(node.parent.parent, name.text, this.evaluate(name), this.frame.file);
    }
  }

  private iterate(node: ts.ForInStatement | ts.ForOfStatement): void {
    const { initializer } = node;
    const collection = this.evaluate(node.expression);
    if (node.kind === K.ForInStatement) this.markEnumerated(collection, false);
    const target = ts.isVariableDeclarationList(initializer) ? initializer.declarations[0]?.name : initializer;
    if (target) this.assign(target, node.kind === K.ForInStatement ? this.heap.primitive : this.elementsOf(collection));
    this.visit(node.statement);
  }

  /** Iterating anything but an array runs code that is not followed. */
  elementsOf(collection: Cell): Cell {
    const elements = new Cell();
    this.heap.watch(collection, (value) => {
      if (isThing(value) && value.kind === "array") return this.heap.flow(value.rest, elements);
      this.heap.leak(this.heap.holding(value));
      this.heap.add(elements, "unknown");
    });
    return elements;
  }

  awaited(promised: Cell): Cell {
    const result = new Cell();
    this.heap.watch(promised, (value) => {
      const operation = isForeign(value) && operationAwaitedIn(value);
      if (operation) this.heap.flow(yielded(this, operation, operation.importer.tree), result);
      else if (isThing(value) && value.kind === "promise") this.heap.flow(value.rest, result);
      else this.heap.add(result, value);
    });
    return result;
  }
}

function noteEnumerated(value: Value): void {
  if (isThing(value)) value.enumerated = true;
}

function noteOwnKeysEnumerated(value: Value): void {
  if (isThing(value) && value.kind !== "instance") value.enumerated = true;
}
