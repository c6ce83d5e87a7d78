// The imports, hoisted `promisify` calls and helpers that a file's new code needs.
import { programOf } from "../analysis/program-of.js";
import { moduleSystemOf } from "../placement/module-system.js";
import { endOfLine } from "../syntax/comments.js";
import type { File } from "../syntax/file.js";
import { helperOf } from "../syntax/helpers.js";
import { importOf } from "../syntax/imports.js";
import { isMember, lastName, ts } from "../syntax/nodes.js";
import { append, type Binding, bindingOf } from "../syntax/scopes.js";
import type { Need } from "../tree/code.js";
import { printLayout } from "./brackets.js";
import { declares, type HelperFiles } from "./helper-files.js";
import { helperSource, lacksProcess, withDependencies } from "./helper-source.js";
import { anchorOf } from "./import-places.js";
import { indentAt } from "./marks.js";
import type { Names } from "./names.js";
import { separatorAt } from "./statement-edges.js";
import { type Style, styleOf } from "./style.js";

const LINE_WIDTH = 80;

export class Imports {
  private readonly provided = new Map<string, string>();
  /** Members to import, by module specifier, as `name` or `name as local`. */
  private readonly members = new Map<string, string[]>();
  private readonly wholeModules: string[] = [];
  /** Lines that wrap a function, by the position after which they go. */
  private readonly hoisted = new Map<number, string[]>();
  private readonly inlineHelpers = new Map<string, string>();
  private readonly anchor: number;
  private readonly style: Style;
  private readonly usesImports: boolean;

  /** `firstUse` is where new code first runs while the file loads. */
  constructor(
    private readonly file: File,
    private readonly names: Names,
    private readonly helpers: HelperFiles,
    firstUse: number,
  ) {
    const { flavour } = moduleSystemOf(programOf(file), file);
    this.anchor = anchorOf(file, firstUse);
    this.style = styleOf(file);
    this.usesImports = flavour !== "commonjs";
  }

  provide(need: Need): string {
    if ("quoted" in need) return this.quoted(need.quoted);
    if ("type" in need) return this.type(need.type, need.from);
    const key =
      "helper" in need
        ? need.helper
        : "module" in need
          ? `${need.module}.${need.member}`
          : `(${need.promisified.getText()})`;
    if (!this.provided.has(key))
      this.provided.set(
        key,
        "helper" in need
          ? this.helper(need.helper)
          : "module" in need
            ? this.builtIn(need.module, need.member)
            : this.hoist(need.promisified),
      );
    return this.provided.get(key)!;
  }

  /** Text to insert, by position. Call it once everything is printed. */
  insertions(): [number, string][] {
    const { text } = this.file;
    const inserted: [number, string][] = [];
    const imports = [...this.wholeModules];
    for (const [specifier, members] of [...this.members].sort(
      ([a], [b]) => Number(a.startsWith(".")) - Number(b.startsWith(".")),
    )) {
      const list = this.listImporting(specifier);
      const separator =
        list && text.slice(list.pos, list.getStart()).includes("\n") ? `,\n${indentAt(text, list.getStart())}` : ", ";
      if (list)
        inserted.push([
          list.end,
          members.map((each) => separator + (ts.isBindingElement(list) ? each.replace(" as ", ": ") : each)).join(""),
        ]);
      else imports.push(this.importLine(specifier, members.sort()));
    }
    for (const [position, lines] of new Map(this.hoisted).set(this.anchor, [
      ...imports,
      ...(this.hoisted.get(this.anchor) ?? []),
    ])) {
      const isTop = position === this.anchor && (position === 0 || text[position - 1] === "\n");
      const joined = lines.join("\n") + separatorAt(this.file, position);
      if (lines.length > 0) inserted.push([position, isTop ? `${joined}\n\n` : `\n${joined}`]);
    }
    const end = text.trimEnd().length;
    if (this.inlineHelpers.size > 0)
      inserted.push([/^\r?\n/.test(text.slice(end)) ? end : text.length, `\n\n${this.inlineSources().join("\n\n")}`]);
    return inserted;
  }

  private inlineSources(): string[] {
    const { file, style } = this;
    const dialect = { style, isTypeScript: file.isTypeScript, hasProcess: !lacksProcess(file) };
    return withDependencies(this.inlineHelpers.keys())
      .filter((name) => !declares(file, name))
      .map((name) =>
        helperSource(name, dialect).replace(`function ${name}`, `function ${this.inlineHelpers.get(name) ?? name}`),
      );
  }

  private quoted(text: string): string {
    return this.style.quote + text + this.style.quote;
  }

  private isEarly(binding: Binding): boolean {
    return binding.kind === "import" || binding.kind === "function" || binding.declarations[0].end <= this.anchor;
  }

  /** A top-level name that is in place before any rewritten code runs, and that nothing shadows. */
  private existing(test: (binding: Binding) => boolean): string | undefined {
    const { top, identifiers } = this.file.scopes;
    const isAlone = (binding: Binding): boolean =>
      identifiers.every((each) => each.text !== binding.name || bindingOf(each) === binding);
    return [...top.bindings.values()].find((binding) => test(binding) && this.isEarly(binding) && isAlone(binding))
      ?.name;
  }

  /** The last name in braces that the file already takes from the module. */
  private listImporting(specifier: string): ts.BindingElement | ts.ImportSpecifier | undefined {
    const module = specifier.replace(/^node:/, "");
    const binding = [...this.file.scopes.top.bindings.values()].find(
      (each) => importOf(each)?.module === module && importOf(each)!.member && this.isEarly(each),
    );
    const element = binding?.declarations[0].parent;
    const last =
      element && (ts.isBindingElement(element) || ts.isImportSpecifier(element))
        ? element.parent.elements.at(-1)
        : undefined;
    return last && !ts.isOmittedExpression(last) && !(last as ts.BindingElement).dotDotDotToken ? last : undefined;
  }

  private builtIn(module: string, member: string | undefined): string {
    const find = (wanted: string | undefined): string | undefined =>
      this.existing((binding) => importOf(binding)?.module === module && importOf(binding)!.member === wanted);
    const whole = member && find(undefined);
    const found = find(member) ?? (whole && `${whole}.${member}`);
    if (found) return found;

    const wish = member ?? module;
    const name = this.names.reserve(wish, `${member ? module : "node"}${wish[0].toUpperCase()}${wish.slice(1)}`);
    const specifier = this.style.nodePrefix + module;
    const { declaration, semicolon } = this.style;
    if (member) append(this.members, specifier, name === member ? name : `${member} as ${name}`);
    else
      this.wholeModules.push(
        (this.usesImports
          ? `import * as ${name} from ${this.quoted(specifier)}`
          : `${declaration} ${name} = require(${this.quoted(specifier)})`) + semicolon,
      );
    return name;
  }

  private importLine(specifier: string, members: string[]): string {
    const { declaration, semicolon } = this.style;
    const source = this.quoted(specifier);
    const names = members.map((each) => (this.usesImports ? each : each.replace(" as ", ": ")));
    const around = this.usesImports ? `import {  } from ${source};` : `${declaration} {  } = require(${source});`;
    const braced = printLayout("{}", names, this.style, names.length > 1 ? LINE_WIDTH - around.length : Infinity);
    if (this.usesImports) return `import ${braced} from ${source}${semicolon}`;
    const [member, name = member] = members[0].split(" as ");
    return declaration === "var" && members.length === 1
      ? `${this.aligned(`var ${name}`)} = require(${source}).${member}${semicolon}`
      : `${this.aligned(`${declaration} ${braced}`)} = require(${source})${semicolon}`;
  }

  /** Pads the start of a line where the two above have their `=` in one column, and one of them is padded for that. */
  private aligned(start: string): string {
    const above = this.file.text.slice(0, this.anchor).split("\n").slice(-2);
    const [first, second] = above.map((line) => line.indexOf(" = require("));
    return first > 0 && first === second && above.some((line) => line[first - 1] === " ") ? start.padEnd(first) : start;
  }

  private hoist(callee: ts.Expression): string {
    const written = `${this.provide({ kind: "need", module: "util", member: "promisify" })}(${callee.getText()})`;
    const found = this.existing(
      (binding) =>
        binding.writes.length === 0 &&
        (binding.declarations[0].parent as ts.VariableDeclaration).initializer?.getText() === written,
    );
    if (found) return found;

    const source = bindingOf(isMember(callee) ? callee.expression : callee)!.declarations[0];
    const statement = this.file.tree.statements.find((each) => each.end >= source.end)!;
    const name = this.names.reserve(`${lastName(callee)}Async`);
    append(
      this.hoisted,
      ts.isImportDeclaration(statement) ? this.anchor : Math.max(this.anchor, endOfLine(statement)),
      `${this.usesImports ? "const" : this.style.declaration} ${name} = ${written}${this.style.semicolon}`,
    );
    return name;
  }

  private type(type: string, from: string): string {
    const key = `${from} type ${type}`;
    if (this.provided.has(key)) return this.provided.get(key)!;
    const name = this.names.reserve(type, `${type}Type`);
    const line = this.importLine(from, [name === type ? name : `${type} as ${name}`]);
    this.wholeModules.push(line.replace(/^import/, "import type"));
    this.provided.set(key, name);
    return name;
  }

  private helper(helper: string): string {
    const found = this.existing((binding) => helperOf(binding) === helper);
    if (found) return found;
    const name = this.names.reserve(helper);
    const specifier = this.helpers.specifierFor(this.file, helper);
    if (specifier) append(this.members, specifier, name === helper ? name : `${helper} as ${name}`);
    else this.inlineHelpers.set(helper, name);
    return name;
  }
}
