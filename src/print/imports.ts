// The imports, hoisted `promisify` calls and helpers that a file's new code needs.
import type { Names } from "./names.js";
import type { Need } from "../tree/tree.js";
import { commentsIn } from "../syntax/comments.js";
import type { File } from "../syntax/file.js";
import { type HelperName, helperOf, importOf, isRequire } from "../syntax/imports.js";
import { isDirective, isInert, isMember, lastName, some, ts } from "../syntax/nodes.js";
import { type Binding, bindingOf } from "../syntax/scopes.js";
import { type HelperFiles, helperSource } from "./helper.js";
import type { Style } from "./style.js";

export class Imports {
  private readonly provided = new Map<string, string>();
  /** Lines to add, by the position after which they go. */
  private readonly lines = new Map<number, string[]>();
  private readonly helperImports = new Map<string, string[]>();
  private readonly inlineHelpers: string[] = [];
  private readonly anchor: number;

  constructor(
    private readonly file: File,
    private readonly style: Style,
    private readonly names: Names,
    private readonly helpers: HelperFiles,
    private readonly usesImports: boolean,
  ) {
    this.anchor = this.findAnchor();
  }

  provide(need: Need): string {
    if ("quoted" in need) return this.quoted(need.quoted);
    const key =
      "helper" in need
        ? need.helper
        : "module" in need
          ? `${need.module}.${need.member}`
          : `(${need.promisified.getText()})`;
    if (!this.provided.has(key)) {
      this.provided.set(
        key,
        "helper" in need
          ? this.helper(need.helper)
          : "module" in need
            ? this.builtIn(need.module, need.member)
            : this.hoist(need.promisified, need.isBound),
      );
    }
    return this.provided.get(key)!;
  }

  /** Text to insert, by position. Call it once everything is printed. */
  insertions(): [number, string][] {
    const { text } = this.file;
    const helperLines = [...this.helperImports].flatMap(([specifier, members]) =>
      this.importLines(specifier, members.sort()),
    );
    const all = new Map(this.lines).set(this.anchor, [...(this.lines.get(this.anchor) ?? []), ...helperLines]);
    const isTop = (position: number): boolean =>
      position === this.anchor && (position === 0 || text[position - 1] === "\n");
    const inserted = [...all]
      .filter(([, lines]) => lines.length > 0)
      .map(([position, lines]): [number, string] => [
        position,
        isTop(position) ? `${lines.join("\n")}\n\n` : `\n${lines.join("\n")}`,
      ]);
    const end = text.trimEnd().length;
    return this.inlineHelpers.length > 0
      ? [
          ...inserted,
          [
            text.startsWith("\r\n", end) || text[end] === "\n" ? end : text.length,
            `\n\n${this.inlineHelpers.join("\n\n")}`,
          ],
        ]
      : inserted;
  }

  private quoted(text: string): string {
    return this.style.quote + text + this.style.quote;
  }

  /** A top-level name that is in place before any rewritten code runs, and that nothing shadows. */
  private existing(test: (binding: Binding) => boolean): string | undefined {
    const { top, identifiers } = this.file.scopes;
    const isAlone = (binding: Binding): boolean =>
      identifiers.every((each) => each.text !== binding.name || bindingOf(each) === binding);
    const isEarly = (binding: Binding): boolean =>
      binding.kind === "import" || binding.kind === "function" || binding.declarations[0].end <= this.anchor;
    return [...top.bindings.values()].find((binding) => test(binding) && isEarly(binding) && isAlone(binding))?.name;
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
    const wholeLine = this.usesImports
      ? `import * as ${name} from ${this.quoted(specifier)}`
      : `${declaration} ${name} = require(${this.quoted(specifier)})`;
    this.add(
      this.anchor,
      ...(member
        ? this.importLines(specifier, [name === member ? name : `${member} as ${name}`])
        : [wholeLine + semicolon]),
    );
    return name;
  }

  private importLines(specifier: string, members: string[]): string[] {
    const { declaration, semicolon, bracePadding } = this.style;
    const braced = `{${bracePadding}${members.join(", ")}${bracePadding}}`;
    if (this.usesImports) return [`import ${braced} from ${this.quoted(specifier)}${semicolon}`];
    if (declaration === "const")
      return [`const ${braced.replaceAll(" as ", ": ")} = require(${this.quoted(specifier)})${semicolon}`];
    return members
      .map((each) => each.split(" as "))
      .map(([member, name = member]) => `var ${name} = require(${this.quoted(specifier)}).${member}${semicolon}`);
  }

  private hoist(callee: ts.Expression, isBound: boolean): string {
    const promisify = this.provide({ kind: "need", module: "util", member: "promisify" });
    const written = `${promisify}(${callee.getText()})${isBound && isMember(callee) ? `.bind(${callee.expression.getText()})` : ""}`;
    const found = this.existing(
      (binding) =>
        binding.writes.length === 0 &&
        (binding.declarations[0].parent as ts.VariableDeclaration).initializer?.getText() === written,
    );
    if (found) return found;
    const source = bindingOf(isMember(callee) ? callee.expression : callee)!.declarations[0];
    const statement = this.file.tree.statements.find((each) => each.end >= source.end)!;
    const name = this.names.reserve(`${lastName(callee)}Async`);
    this.add(
      ts.isFunctionDeclaration(statement) ? this.anchor : Math.max(this.anchor, this.lineEnd(statement)),
      `${this.usesImports ? "const" : this.style.declaration} ${name} = ${written}${this.style.semicolon}`,
    );
    return name;
  }

  private helper(helper: HelperName): string {
    const found = this.existing((binding) => helperOf(binding) === helper);
    if (found) return found;
    const name = this.names.reserve(helper);
    const specifier = this.helpers.specifierFor(this.file, helper);
    if (specifier)
      this.helperImports.set(specifier, [
        ...(this.helperImports.get(specifier) ?? []),
        name === helper ? name : `${helper} as ${name}`,
      ]);
    else this.inlineHelpers.push(helperSource(helper, name, this.file.isTypeScript, this.style));
    return name;
  }

  private add(position: number, ...lines: string[]): void {
    this.lines.set(position, [...(this.lines.get(position) ?? []), ...lines]);
  }

  /** After the statement and a comment that ends its line. A `;` that starts the next line belongs to that line. */
  private lineEnd(statement: ts.Statement): number {
    const { text } = this.file;
    const end = statement.end - (/\s*\n\s*;$/.exec(text.slice(statement.pos, statement.end))?.[0].length ?? 0);
    const isOwnSemicolon =
      end < statement.end && /^[ \t]*(\r?\n|$)/.test(text.slice(statement.end, statement.end + 80));
    const from = isOwnSemicolon ? statement.end : end;
    return (
      from + /^[ \t]*(\/\/[^\r\n]*|\/\*.*\*\/(?=[ \t]*\r?\n))?/.exec(text.slice(from, from + 2000))![0].trimEnd().length
    );
  }

  /** The end of the first run of imports, as long as nothing that runs code stands before it. */
  private findAnchor(): number {
    const { tree, text } = this.file;
    const isImport = (node: ts.Statement): boolean =>
      ts.isImportDeclaration(node) ||
      ts.isImportEqualsDeclaration(node) ||
      (ts.isVariableStatement(node) &&
        some(node, isRequire) &&
        !some(
          node,
          (each) =>
            (ts.isCallExpression(each) && !isRequire(each) && !some(each.expression, isRequire)) ||
            ts.isNewExpression(each),
        ));
    const isQuiet = (node: ts.Statement): boolean =>
      ts.isFunctionDeclaration(node) ||
      !some(node, (each) => ts.isCallExpression(each) || ts.isNewExpression(each)) ||
      isInert(node);
    const first = tree.statements.findIndex((each) => isImport(each) || !isQuiet(each));
    // Once the file has exported something, a circular import may call it, so new imports go before any such.
    const hasExported =
      first > 0 &&
      !this.usesImports &&
      tree.statements
        .slice(0, first)
        .some((each) => /\bexports\b/.test(each.getText()) && !ts.isFunctionDeclaration(each));
    const isSafe = (node: ts.Statement): boolean =>
      isImport(node) && !(hasExported && /require\(\s*["']\./.test(node.getText()));
    if (first >= 0 && isSafe(tree.statements[first])) {
      const end = tree.statements.findIndex((each, index) => index > first && !isSafe(each));
      return this.lineEnd(tree.statements[(end < 0 ? tree.statements.length : end) - 1]);
    }
    const code =
      hasExported && isImport(tree.statements[first])
        ? tree.statements[first]
        : tree.statements.find((each) => !isDirective(each))!;
    // Comments that touch the first statement describe it, unless they open the file or speak for all of it.
    let start = code.getStart();
    for (const comment of commentsIn(this.file, { pos: code.pos, end: start }).reverse()) {
      if (/\n\s*\n/.test(text.slice(comment.end, start)) || (comment.pos > 0 && text[comment.pos - 1] !== "\n")) break;
      if (/eslint|jshint|@ts-|@license|copyright|<reference|@flow|@jsx/i.test(comment.text)) break;
      start = comment.pos;
    }
    if (start === 0 && !/^\/\*\*[^]*@param/.test(text.slice(0, code.getStart()))) start = code.getStart();
    return start === 0 || text[start - 1] === "\n" ? start : Math.max(code.pos, /^#!.*/.exec(text)?.[0].length ?? 0);
  }
}
