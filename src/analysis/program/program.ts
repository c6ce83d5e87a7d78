// Everything that is known of one workspace.
import type { Workspace } from "../../model/engine-io.js";
import { shapeOf } from "../../syntax/call-shape.js";
import { type File, fileOf, parseFile } from "../../syntax/file.js";
import {
  functionName,
  type FunctionNode,
  isMember,
  lastName,
  statementOf,
  stringValue,
  type ts,
} from "../../syntax/nodes.js";
import { append } from "../../syntax/scopes.js";
import { Flows } from "../flow/flows.js";
import { takesNoCallbacks } from "../flow/foreign.js";
import { valuesOf } from "../flow/query.js";
import type { Foreign } from "../flow/values.js";
import { Packages } from "../packages/packages.js";
import { programs } from "../program-of.js";
import { Types } from "../types/types.js";
import { Dependencies } from "./dependencies.js";

function isUnresolved(callee: ts.Expression): boolean {
  const values = valuesOf(callee);
  return values.includes("unknown") || values.every((value) => value === "primitive");
}

export class Program {
  readonly files: File[];
  readonly declarationFiles: File[];
  readonly packages: Packages;
  readonly flows: Flows;
  readonly dependencies: Dependencies;
  readonly types: Types;
  private unresolved?: Map<string, ts.CallExpression[]>;
  private taken?: Map<string, ts.PropertyAccessExpression[]>;
  private extensions?: Set<string | undefined>;
  private words?: Set<string>;
  private readonly searches = new Map<string, File[]>();

  /** `depth` counts how many dependencies lie between this program and the user's. */
  constructor(
    readonly workspace: Workspace,
    depth = 0,
  ) {
    const parsed = workspace.sources.map(parseFile);
    this.declarationFiles = parsed.filter((file) => file.tree.isDeclarationFile);
    this.files = parsed.filter((file) => !file.tree.isDeclarationFile);
    for (const file of parsed) programs.set(file, this);
    this.packages = new Packages(workspace, this.files);
    this.dependencies = new Dependencies(this, depth === 0 ? (inner) => new Program(inner, 1) : undefined);
    this.flows = new Flows(this.packages, workspace, this.files, depth === 0 ? this.dependencies : undefined);
    // A dependency's heap is read further whenever one of its members is asked for.
    if (depth === 0) this.flows.release();
    this.dependencies.releaseProbes();
    this.types = new Types(this);
  }

  /** The files in whose text the pattern occurs. It is asked for again and again, and searched for once. */
  filesMatching(pattern: RegExp): readonly File[] {
    const key = String(pattern);
    if (!this.searches.has(key))
      this.searches.set(
        key,
        this.files.filter(({ text }) => pattern.test(text)),
      );
    return this.searches.get(key)!;
  }

  /** Whether the package stubs or mocks the value, or what it is reached through. */
  isPatched(foreign: Foreign): boolean {
    const { module, path } = foreign;
    const { patchedForeign } = this.flows.heap;
    if (module === "mongoose" && this.modelMethods().has(path.at(-1)!)) return true;
    if (foreign.library?.builtIn && this.flows.patches.stubbed.has(path.at(-1)!)) return true;
    // A test double that still takes a callback says nothing of a library that takes none.
    if (takesNoCallbacks(foreign)) return false;
    const names = [path, ["promises", ...path]].flatMap((steps) =>
      steps.map((_, index) => [module, ...steps.slice(0, index + 1)].join(".")),
    );
    return [module, ...names].some((name) => patchedForeign.has(name));
  }

  /** The names that a schema's `statics`, `methods` and `query` give to models, over those of the library. */
  private modelMethods(): Set<string | undefined> {
    const isExtension = (node: ts.Node): boolean =>
      /^[\w$.]*\.(statics?|methods?|query)\b(\.[\w$]+)?\s*[=(]/.test(statementOf(node)?.getText() ?? "");
    const functions = (): FunctionNode[] =>
      this.filesMatching(/\.(statics?|methods?|query)\b/).flatMap(({ scopes }) => scopes.functions);
    return (this.extensions ??= new Set(
      functions()
        .filter(isExtension)
        .map((node) => functionName(node) ?? stringValue((node.parent as ts.CallExpression).arguments?.[0])),
    ));
  }

  /** Calls of a method of this name on objects that are out of sight, in code that may reach the file of `owner`. */
  unresolvedCalls(name: string, owner: ts.Node): readonly ts.CallExpression[] {
    if (!this.unresolved) {
      this.unresolved = new Map();
      for (const call of this.files.flatMap((file) => file.scopes.calls)) {
        const { callee } = shapeOf(call);
        if (isMember(callee) && isUnresolved(callee)) append(this.unresolved, lastName(callee)!, call);
      }
    }
    return this.flows.groups.reaching(this.unresolved.get(name) ?? [], fileOf(owner));
  }

  /** Places that take a member of this name as a value. */
  takenMembers(name: string, owner: ts.Node): readonly ts.PropertyAccessExpression[] {
    if (!this.taken) {
      this.taken = new Map();
      for (const file of this.files)
        for (const member of file.scopes.takenMembers) append(this.taken, member.name.text, member);
    }
    return this.flows.groups.reaching(this.taken.get(name) ?? [], fileOf(owner));
  }

  /** Whether a name that ends like a twin's stands anywhere in the workspace. */
  hasTwinName(name: string): boolean {
    this.words ??= new Set(
      [...this.files, ...this.declarationFiles].flatMap((file) =>
        /Async|Promise/.test(file.text)
          ? (file.text.match(/[\w$]+(?:Async|Promise)\d*\b|\bpromisifyAll\b/g) ?? [])
          : [],
      ),
    );
    return this.words.has(name);
  }
}
